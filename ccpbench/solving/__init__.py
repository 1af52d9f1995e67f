"""One solve from end to end: presolve, backend, the independent checks, and any repair."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

import highspy
import numpy as np

from ccpbench.core.contracts.kinds import kinds_of
from ccpbench.core.contracts.limits import Limits
from ccpbench.core.contracts.result import Progress, Result, Status
from ccpbench.core.model.problem import Problem
from ccpbench.core.model.tolerance import CLEAN
from ccpbench.core.model.verify import verify_with
from ccpbench.core.support.arrays import Floats
from ccpbench.core.support.errors import InputError, suggest
from ccpbench.presolve.individual import without_individual_constraints
from ccpbench.settings import DEFAULT_SETTING, Setting, SettingLike, resolve_setting
from ccpbench.solving.effort import Effort
from ccpbench.solving.interrupts import noticing_ctrl_c
from ccpbench.solving.repair import Repair
from ccpbench.solving.tracking import Tracker


def solve(
    problem: Problem,
    setting: SettingLike = DEFAULT_SETTING,
    time_limit: float | None = None,
    *,
    gap: float | str | None = None,
    threads: int = 1,
    start: Mapping[str, float] | None = None,
    seed: int = 0,
    on_progress: Callable[[Progress], None] | None = None,
    stand_ins: bool = True,
) -> Result:
    """Solve a problem, check the answer, and repair it if it fails.

    Ctrl-C ends the search and returns what it has, with the status "interrupted".

    Args:
        setting: A preset's name, or a mapping such as
            `{"backend": "scip", "branching": "dominance", "fixing": "approximate"}`.
        time_limit: In seconds. None for no limit.
        gap: Stop with the status "gap_limit" once the gap is at most this, like 0.005 or "0.5%".
        threads: How many cores to use. A setting that cannot use more than one is refused.
        start: A solution to improve on, such as another result's `x`. Variables that it leaves out
            are zero. If it is not feasible, it is not used.
        seed: For the solver's random choices.
        on_progress: Called a few times a second, possibly from another thread. The first call
            marks the start of the clock.
        stand_ins: Whether another solver may replace an answer that fails the checks. Turn it off
            to compare settings, as suites do.

    Raises:
        InputError: Also if the numbers lie too far apart for any answer to pass the checks.
    """
    limits = Limits.given(time_limit, gap, threads, seed)
    began = time.perf_counter()
    resolved = resolve_setting(setting)
    resolved.check_limits(limits.gap, threads)
    resolved.check_problem(problem)
    known = None if start is None else _feasible(problem, start)
    warm_up(resolved, problem)
    tracker, warm_up_seconds = Tracker(on_progress), time.perf_counter() - began
    with noticing_ctrl_c() as interrupt, _releasing_highs():
        effort = Effort(problem, limits, tracker, interrupt, known)
        if on_progress:
            on_progress(Progress(0.0))
        repair = Repair(without_individual_constraints(problem), effort, resolved, stand_ins)
        checked = repair.answer()
        with effort.checking():
            checked = checked.against(problem, repair.model.problem)
        seconds = effort.seconds

    def named(values: Floats | None) -> dict[str, float] | None:
        names = problem.variable_names
        return None if values is None else dict(zip(names, (values + 0.0).tolist(), strict=True))

    claim, unbounded = checked.claim, checked.claim.status == Status.UNBOUNDED
    value = checked.verification.objective if checked.verification else None
    objective, bound = None if unbounded else value, effort.in_users_terms(claim.bound)
    statistics = effort.statistics() | ({"repairs": len(repair.notes)} if repair.notes else {})
    fixings = int(statistics.get("fixings", 0))
    last = Progress(seconds, objective, bound, effort.nodes, fixings, tracker.stage)
    tracker.record(last, final=True)
    return Result(
        claim.status,
        objective,
        bound,
        seconds,
        effort.nodes,
        resolved.name,
        warm_up_seconds=warm_up_seconds,
        x=None if value is None else named(claim.x),
        verification=checked.verification,
        statistics=statistics,
        trace=tuple(tracker.trace),
        check_seconds=effort.check_seconds,
        ray=named(repair.model.ray_from(claim.x)) if unbounded and value is not None else None,
        repairs=tuple(repair.notes),
    )


def warm_up(setting: Setting, problem: Problem | None = None) -> None:
    """Import the setting's solver and load its kernels, compiling them if this is the first use."""
    for part in setting.create():
        if hook := getattr(part, "warm_up", None):
            hook()
        if problem and (hook := getattr(part, "warm_up_for", None)):
            for kind in sorted(kinds_of(problem)):
                hook(kind)


def _feasible(problem: Problem, start: Mapping[str, float]) -> Floats | None:
    for name in sorted(start.keys() - set(problem.variable_names)):
        hint = suggest(str(name), problem.variable_names)
        raise InputError(f"The start has a value for '{name}', which is no variable. {hint}")
    x = np.array([start.get(name, 0.0) for name in problem.variable_names], dtype=np.float64)
    return x if verify_with(problem, x, CLEAN).ok else None


@contextmanager
def _releasing_highs() -> Iterator[None]:
    """HiGHS keeps the thread count of its first run in a thread, and refuses any other after it."""
    try:
        yield
    finally:
        highspy.Highs.resetGlobalScheduler(True)
