"""The process that does one run. It reads a pickled `Job` and writes messages."""

import faulthandler
import math
import os
import pickle
import resource
import sys
import threading
import traceback
from dataclasses import fields, replace
from pathlib import Path

from ccpbench.bench.processes.announcing import announce_searches
from ccpbench.bench.processes.messages import (
    Emit,
    Ended,
    Message,
    encode,
)
from ccpbench.bench.processes.shuffling import shuffled
from ccpbench.bench.suite.job import Job
from ccpbench.bench.suite.versions import versions
from ccpbench.core.contracts.result import Progress, Result, Status, progress_line
from ccpbench.core.model.verify import verify
from ccpbench.core.support.errors import InputError
from ccpbench.core.support.wording import readable
from ccpbench.registry import get_registry
from ccpbench.settings import Setting, resolve_setting
from ccpbench.solving import solve


def main() -> None:
    """The arguments are the descriptor to write to, and a scratch folder."""
    faulthandler.enable()
    channel, lock = os.fdopen(int(sys.argv[1]), "wb"), threading.Lock()
    os.set_inheritable(channel.fileno(), False)

    def emit(message: Message) -> None:
        with lock:
            channel.write(encode(message))
            channel.flush()

    try:
        ending = run(pickle.load(sys.stdin.buffer), emit, Path(sys.argv[2]))
    except MemoryError:
        ending = Ended(Status.MEMORY_LIMIT)
    except BaseException as error:
        traceback.print_exc()
        cause = error if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        ending = Ended(Status.ERROR, readable(str(cause)))
    emit(replace(ending, peak_megabytes=_peak_megabytes()))
    os._exit(0)  # A plugin's stray threads must not keep the process alive.


def run(job: Job, emit: Emit, scratch: Path) -> Ended:
    """Solve the job's problem with its setting."""
    paths = [parcel.unpack(scratch / str(at)) for at, parcel in enumerate(job.plugin_files)]
    try:
        setting = _planned_setting(job, paths)
    except (InputError, OSError):
        in_place = (parcel for parcel in job.plugin_files if parcel.path in paths)
        if all(parcel.is_on_disk() for parcel in in_place):
            raise
        # The next start takes the parcel's copy.
        return Ended(Status.INTERRUPTED, "A plugin's file changed while it was being loaded.")
    logged, stages = -math.inf, {""}

    def on_progress(progress: Progress) -> None:
        nonlocal logged
        emit(progress)
        if progress.seconds >= 1.2 * logged + 1 or progress.stage not in stages:
            logged = progress.seconds
            stages.add(progress.stage)
            print(progress_line(progress))

    print(f"{str(job.problem).strip('<>')}\nSetting {setting.name}")
    problem = shuffled(job.problem, job.permutation)
    announce_searches(setting.parts["backend"].entry.value, emit)
    result = solve(
        problem,
        setting,
        job.time_limit,
        gap=job.gap,
        threads=job.threads,
        seed=job.seed,
        on_progress=on_progress,
        stand_ins=False,
    )
    for repair in result.repairs:
        print(repair)
    print(f"{progress_line(result.trace[-1])}\nStatus: {result.status}")
    if result.x is not None and result.verified and problem is not job.problem:
        original = verify(job.problem, [result.x[name] for name in job.problem.variable_names])
        result = replace(result, verification=original)
    return _ending(result)


def _planned_setting(job: Job, plugin_files: list[Path]) -> Setting:
    setting = resolve_setting(job.setting, get_registry(plugin_files))
    for name, found in versions(setting).items():
        if found != job.versions.get(name):
            raise InputError(
                f"This worker has {name} {found}, but the run was planned for "
                f"{job.versions.get(name)}. Install the same code everywhere, and run again."
            )
    return setting


def _ending(result: Result) -> Ended:
    wanted = {field.name for field in fields(Ended)}
    ending = Ended(**{name: value for name, value in result.to_dict().items() if name in wanted})
    return replace(
        ending,
        status=result.status,
        x=result.x and {name: value for name, value in result.x.items() if value},
        trace=[(point.seconds, point.objective, point.bound) for point in result.trace],
    )


def _peak_megabytes() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss  # Samples miss a brief one.
    # On Linux, getrusage would count the memory of the process that started this one.
    if (status := Path("/proc/self/status")).exists():
        return max(int(status.read_text().partition("VmHWM:")[2].split()[0]), children) / 2**10
    return max(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, children) / 2**20


if __name__ == "__main__":
    main()
