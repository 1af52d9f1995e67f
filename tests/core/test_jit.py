import os
import subprocess
import sys

CODE = """
from ccpbench.core.support.jit import kernel
@kernel
def double(x): return 2 * x
print(double(21), len(double.stats.cache_hits))
"""


def test_a_damaged_cache_is_replaced(write, tmp_path):
    command = [sys.executable, write("kernels.py", CODE)]

    def run():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        return subprocess.check_output(command, env=environment, text=True)

    assert run() == "42 0\n"
    (index,), (code,) = (list(tmp_path.rglob(f"*.{ending}")) for ending in ("nbi", "nbc"))
    index.write_bytes(b"")
    assert run() == "42 0\n"
    # This still unpickles, and only the machine code inside is spoilt.
    code.write_bytes(code.read_bytes()[:600] + bytes(1000) + code.read_bytes()[1600:])
    assert [run(), run()] == ["42 0\n", "42 1\n"]
