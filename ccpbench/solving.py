"""One solve from end to end: standard form, backend, and the independent check."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from ccpbench.core.arrays import Floats
from ccpbench.core.backend import Outcome, Task
from ccpbench.core.errors import InputError
from ccpbench.core.problem import Problem
from ccpbench.core.result import Progress, Result, Status
from ccpbench.core.standard import standard_form
from ccpbench.core.tracking import Tracker
from ccpbench.core.verify import TOLERANCE, Verification, verify
from ccpbench.settings import DEFAULT_SETTING, Setting, SettingLike, resolve_setting

_LARGEST_SEED = 2**31 - 1


def solve(
    problem: Problem,
    setting: SettingLike = DEFAULT_SETTING,
    time_limit: float | None = None,
    *,
    seed: int = 0,
    on_progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Solve a problem and verify the answer.

    Ctrl-C ends the search and returns what it has, with the status "interrupted".

    Args:
        setting: A preset's name, or a mapping such as
            `{"backend": "scip", "branching": "dominance", "fixing": "approximate"}`.
        time_limit: In seconds. None for no limit.
        seed: For the solver's random choices.
        on_progress: Called a few times a second, possibly from another thread. The first call
            marks the start of the clock.
    """
    if time_limit is not None and not time_limit > 0:
        raise InputError(f"The time limit must be a positive number of seconds, not {time_limit}.")
    if not 0 <= seed <= _LARGEST_SEED:
        raise InputError(f"The seed must be between 0 and {_LARGEST_SEED}, not {seed}.")
    began = time.perf_counter()
    resolved = resolve_setting(setting)
    warm_up(resolved)
    backend, branching, fixing = resolved.create()
    with _noticing_ctrl_c() as interrupt:
        started = time.perf_counter()
        if on_progress:
            on_progress(Progress(0.0))
        form = standard_form(problem)
        tracker = Tracker(form, on_progress)
        task = Task(
            form.problem,
            branching,
            fixing,
            seed=seed,
            time_limit=time_limit or math.inf,
            gap_offset=form.offset / form.objective_unit,
            started=started,
            listener=tracker,
            interrupt=interrupt,
        )
        outcome = Outcome(Status.INFEASIBLE) if _lacks_integers(problem) else backend.solve(task)
        if outcome.status == Status.UNBOUNDED:
            outcome = _settle_unbounded(resolved, task)
        seconds = time.perf_counter() - started

    status = Status(outcome.status)
    bound = form.objective(outcome.bound) if status != Status.INFEASIBLE else None
    x = None if outcome.x is None else np.asarray(outcome.x, dtype=np.float64)
    if x is not None and x.shape == problem.cost.shape:
        x = form.solution(x) + 0.0
    checked, bound = _check_claims(problem, status, x, bound, abs(form.objective_unit))
    objective = checked.objective if checked and status != Status.UNBOUNDED else None
    named = None
    if x is not None and checked and checked.objective is not None:
        named = dict(zip(problem.variable_names, x.tolist(), strict=True))
    counters = {**outcome.statistics, **outcome.late_statistics()}
    statistics = {key: float(value) for key, value in counters.items() if math.isfinite(value)}
    nodes, fixings = int(outcome.nodes), int(statistics.get("fixings", 0))
    tracker.record(Progress(seconds, objective, bound, nodes, fixings), final=True)
    return Result(
        status,
        objective,
        bound,
        seconds,
        nodes,
        resolved.name,
        warm_up_seconds=started - began,
        x=named,
        verification=checked,
        statistics=statistics,
        trace=tuple(tracker.trace),
    )


def warm_up(setting: Setting) -> None:
    """Import the setting's solver and load its kernels, compiling them if this is the first use."""
    for part in setting.create():
        if hook := getattr(part, "warm_up", None):
            hook()


@contextmanager
def _noticing_ctrl_c() -> Iterator[threading.Event]:
    """The first Ctrl-C asks the backend to stop. A second one raises as usual."""
    interrupt = threading.Event()
    usual = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(usual):
        yield interrupt
        return

    def notice(*_: object) -> None:
        interrupt.set()
        signal.signal(signal.SIGINT, usual)

    signal.signal(signal.SIGINT, notice)
    try:
        yield interrupt
    finally:
        signal.signal(signal.SIGINT, usual)


def _lacks_integers(problem: Problem) -> bool:
    """Whether the bounds of an integer variable hold no integer. Solvers refuse such a model."""
    return bool((problem.integer & (np.ceil(problem.lower - 1e-9) > problem.upper + 1e-9)).any())


def _settle_unbounded(setting: Setting, task: Task) -> Outcome:
    """All scenarios share one recession cone, so any feasible point proves the claim."""
    backend, branching, fixing = setting.create()
    costless = task.problem.replace(cost=np.zeros_like(task.problem.cost))
    outcome = backend.solve(
        replace(task, problem=costless, branching=branching, fixing=fixing, listener=None)
    )
    status = outcome.status if outcome.x is None else Status.UNBOUNDED
    return replace(outcome, status=status, bound=-math.inf)


def _check_claims(
    problem: Problem, status: Status, x: Floats | None, bound: float | None, unit: float
) -> tuple[Verification | None, float | None]:
    """Verify x, and that the status and the bound fit it. Also rid the bound of rounding noise."""
    if x is None:
        unproven = status in (Status.OPTIMAL, Status.UNBOUNDED)
        return Verification((f"'{status}' came with no solution.",)) if unproven else None, bound
    checked = verify(problem, x)
    if checked.objective is None:
        return checked, bound
    faults = list(checked.faults)
    if status == Status.INFEASIBLE:
        faults.append("'infeasible' came with a solution.")
    if bound is not None:
        noise = 1e-9 * float(np.abs(problem.cost) @ np.abs(x)) + 1e-8 * unit
        allowed = TOLERANCE * abs(checked.objective) + noise
        gap = (checked.objective - bound) * (-1 if problem.maximize else 1)
        against = f"The bound {bound:.10g} and the objective {checked.objective:.10g}"
        if gap < -allowed:
            faults.append(f"{against} have crossed.")
        elif status == Status.OPTIMAL and gap > allowed:
            faults.append(f"{against} are too far apart for 'optimal'.")
        elif gap <= noise:
            bound = checked.objective
    elif status == Status.OPTIMAL:
        faults.append("'optimal' came with no bound.")
    return replace(checked, faults=tuple(faults)), bound
