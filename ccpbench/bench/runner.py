"""Running a suite from start to end."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from ccpbench.bench.processes.coordinator import Coordinator
from ccpbench.bench.processes.executors import Executor, LocalExecutor
from ccpbench.bench.processes.machine import usable_cores
from ccpbench.bench.results.crowding import crowding
from ccpbench.bench.results.earlier import set_aside
from ccpbench.bench.results.folder import Results
from ccpbench.bench.results.frame import load_results
from ccpbench.bench.results.store import Store, safe_name
from ccpbench.bench.suite.bundled import find_suite
from ccpbench.bench.suite.changes import Changes, find_changes
from ccpbench.bench.suite.planner import Planner
from ccpbench.core.contracts.events import RunEvent
from ccpbench.core.support.errors import InputError, note

if TYPE_CHECKING:
    import pandas as pd


def results_folder(planner: Planner, out: str | Path | None) -> Path:
    """The given folder, or results/<suite name>."""
    return Path(out) if out is not None else Path("results", safe_name(planner.plan.name))


def reconcile(planner: Planner, folder: Path, retry: bool, keep_stored: bool) -> Changes:
    """Compare the plan with the folder, and have it keep the runs of other code if asked to."""
    changes = find_changes(planner, Store(folder), retry)
    if keep_stored:
        changes.keep(planner.plan)
    return changes


@contextmanager
def coordinating(
    planner: Planner,
    folder: Path,
    jobs: int | None,
    scheduler: str | None,
    retry: bool,
    keep_stored: bool = False,
    tell: Callable[[str], None] = note,
) -> Iterator[Coordinator]:
    """Lock the folder, `tell` what has changed, write the plan, and offer a coordinator."""
    if jobs is not None and jobs < 1:
        raise InputError(f"The number of jobs must be at least 1, not {jobs}.")
    store = Store(folder)
    with store.locked(), closing(_executor(jobs, scheduler)) as executor:
        for key in list(store.stamps())[:1]:
            store.read_record(key)  # A newer format is refused before its plan is replaced.
        if changed := reconcile(planner, folder, retry, keep_stored).describe():
            tell(changed)
        if (earlier := set_aside(store, planner.plan)) and changed:
            tell(f"The results so far, with their plan and report, stay in {earlier}.")
        store.write_plan(planner.plan)
        coordinator = Coordinator(planner, Results(folder), executor, retry)
        for warning in [] if scheduler else local_crowding(planner, jobs, len(coordinator.waiting)):
            tell(warning)
        yield coordinator


def local_crowding(planner: Planner, jobs: int | None, to_do: int) -> list[str]:
    """A warning if this machine has too few cores for so many runs at once."""
    return crowding(min(jobs or 1, to_do), planner.plan.threads, usable_cores())


def _executor(jobs: int | None, scheduler: str | None) -> Executor:
    if not scheduler:
        return LocalExecutor(jobs or 1)
    from ccpbench.bench.processes.cluster import ClusterExecutor

    return ClusterExecutor(scheduler, jobs)


def run_suite(
    suite: str | Path,
    out: str | Path | None = None,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    retry_failed: bool = False,
    keep_stored: bool = False,
    on_event: Callable[[RunEvent], None] | None = None,
) -> "pd.DataFrame":
    """Do the suite's runs that the results folder lacks, and return `load_results` of it.

    Args:
        suite: A suite file, or the name of a bundled suite.
        out: The results folder. By default it is results/<suite name>.
        jobs: How many runs to do at once. By default one, or as many as the cluster has threads.
        scheduler: The address of a Dask scheduler to run on.
        retry_failed: Repeat the runs that crashed or ran out of memory.
        keep_stored: Count the stored runs that another version of the code did, instead of
            repeating them. Without it, an `InputNote` says beforehand how many are repeated.
    """
    planner = Planner(find_suite(suite))
    folder = results_folder(planner, out)
    with coordinating(planner, folder, jobs, scheduler, retry_failed, keep_stored) as coordinator:
        coordinator.observers += [on_event] if on_event else []
        coordinator.run()
    return load_results(folder)
