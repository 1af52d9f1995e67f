import gc
import os
import signal
import subprocess
import sys

import pytest

from ccpbench.cli import main

# The tests must not depend on whatever plugins happen to be installed.
os.environ["CCPBENCH_PLUGINS"] = "none"

# A script's background job inherits an ignored SIGINT, and `nohup` an ignored SIGHUP. Tests send
# both, so they and the processes that they start need the usual handling. SIGHUP gets a handler
# that does nothing: this process stays deaf to it, and its children start with the default.
signal.signal(signal.SIGINT, signal.default_int_handler)
if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) == signal.SIG_IGN:
    signal.signal(signal.SIGHUP, lambda *_: None)

# With every solver and modelling library loaded, frequent collections are costly.
gc.set_threshold(20_000)

COMMAND = [sys.executable, "-m", "ccpbench"]


@pytest.fixture
def cli(capfd, tmp_path, monkeypatch):
    """Runs a command in this process, from an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        capfd.readouterr()
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        return subprocess.CompletedProcess(arguments, ended.value.code, *capfd.readouterr())

    return run


@pytest.fixture
def write(tmp_path):
    """Writes a file into the test's folder."""

    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write
