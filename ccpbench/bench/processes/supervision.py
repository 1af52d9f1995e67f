"""Has one run done by a supervisor process, and passes on what it says."""

import os
import pickle
import selectors
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from ccpbench.bench.processes.descendants import kill_worker
from ccpbench.bench.processes.machine import machine, usable_megabytes
from ccpbench.bench.processes.messages import Decoder, Emit, Ended, Launched, Message
from ccpbench.bench.processes.supervisor import JOB_FILE
from ccpbench.bench.processes.watching import how_it_ended
from ccpbench.bench.suite.job import Job
from ccpbench.core.contracts.result import Status

_POLL_SECONDS = 0.05
_RUNS_THREADS = ("OMP_NUM_THREADS", "NUMBA_NUM_THREADS")
# BLAS would start that many again in each of a backend's threads or processes, unasked.
_ONE_THREAD = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def supervise(job: Job, emit: Emit, cancelled: Callable[[], bool], jobs: int) -> Ended:
    """Do one run, and return how it ended. `jobs` runs share this machine's memory."""
    # Without a limit of its own, a run may still not take the machine down.
    megabytes = job.memory_limit or 0.9 * usable_megabytes() / jobs
    with ExitStack() as stack:
        scratch = tempfile.mkdtemp(prefix="ccpbench-")
        stack.callback(shutil.rmtree, scratch, ignore_errors=True)
        # A file, unlike a pipe, lets the worker start even if this process is suspended just now.
        with Path(scratch, JOB_FILE).open("wb") as file:
            pickle.dump(job, file, protocol=5)
        process = stack.enter_context(_launch(scratch, job, megabytes))
        stack.callback(process.terminate)  # In case `emit` raises.
        ending = _relay(process, emit, cancelled)
    return replace(ending, provenance=machine() | {"jobs": jobs})


def _launch(scratch: str, job: Job, megabytes: float) -> subprocess.Popen[bytes]:
    command = [sys.executable, "-P", "-m", "ccpbench.bench.processes.supervisor"]
    threads = dict.fromkeys(_RUNS_THREADS, str(job.threads)) | dict.fromkeys(_ONE_THREAD, "1")
    return subprocess.Popen(
        [*command, scratch, str(job.time_limit), str(megabytes)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,  # Ctrl-Z and a closing terminal reach only their own session.
        bufsize=0,
        env=os.environ | threads,
    )


def _relay(process: subprocess.Popen[bytes], emit: Emit, cancelled: Callable[[], bool]) -> Ended:
    worker = None
    for message in _messages(process, cancelled):
        if isinstance(message, Ended):
            return message
        if isinstance(message, Launched):
            worker = message.pid
        emit(message)
    if worker is not None:
        kill_worker(worker)
    assert process.stderr
    complaint = process.stderr.read().decode(errors="replace").strip().rpartition("\n")[2]
    # Whatever took the supervisor away says nothing about the solver.
    cause = f"Its supervisor ended {how_it_ended(process.wait())}. {complaint}"
    return Ended(Status.INTERRUPTED, cause.strip())


def _messages(process: subprocess.Popen[bytes], cancelled: Callable[[], bool]) -> Iterator[Message]:
    assert process.stdout
    decoder = Decoder()
    with selectors.DefaultSelector() as selector:
        selector.register(process.stdout, selectors.EVENT_READ)
        while True:
            if cancelled():
                process.terminate()
            if selector.select(_POLL_SECONDS):
                if not (chunk := process.stdout.read(1 << 20)):
                    return
                yield from decoder.feed(chunk)
