"""What each degree of reliability costs."""

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from ccpbench.core.contracts.limits import Limits
from ccpbench.core.contracts.result import Result, Status
from ccpbench.core.model.problem import Problem
from ccpbench.core.model.weights import exact_epsilon
from ccpbench.core.support.errors import InputError
from ccpbench.settings import DEFAULT_SETTING, Setting, SettingLike, resolve_setting
from ccpbench.solving import solve
from ccpbench.solving.interrupts import noticing_ctrl_c

if TYPE_CHECKING:
    import pandas as pd

    from ccpbench.planning.guarantee.outcome import Guarantee

Point = dict[str, Any]

_MAY_BE_MISSING = (
    "objective",
    "bound",
    "reliability",
    "lower_bound",
    "plain_objective",
    "reachable",
)


def frontier(
    problem: Problem | Callable[[Fraction], Problem],
    epsilons: Iterable[float | str | Fraction],
    setting: SettingLike = DEFAULT_SETTING,
    time_limit: float | None = None,
    *,
    gap: float | str | None = None,
    threads: int = 1,
    seed: int = 0,
    confidence: float | str | None = None,
    hold_out: str = "random",
) -> "pd.DataFrame":
    """Cost against reliability: one row for each epsilon, smallest first.

    Each solve starts from the last solution, which a larger epsilon allows too.
    Pass a function from epsilon to the problem if X depends on epsilon, as it does for ccls. After
    Ctrl-C the rows so far are returned.

    With a `confidence`, each row is what `guarantee` gives for its epsilon. The confidence holds
    for each row by itself, not for all at once. Too few scenarios for a row are its status.
    """
    import pandas as pd

    limits = Limits.given(time_limit, gap, threads, seed)
    instances = (
        problem(epsilon) if callable(problem) else problem.replace(epsilon=epsilon)
        for epsilon in sorted({exact_epsilon(epsilon) for epsilon in epsilons})
    )
    if confidence is not None:
        points = _guaranteed(instances, resolve_setting(setting), limits, confidence, hold_out)
    elif hold_out != "random":
        raise InputError("Scenarios are held out only for a guarantee. Give a confidence too.")
    else:
        points = _plain(instances, resolve_setting(setting), limits)
    rows = []
    with noticing_ctrl_c():
        for point in points:
            rows.append(point)
            if point["status"] == Status.INTERRUPTED:
                break
    if not rows:
        raise InputError("A frontier needs at least one epsilon.")
    return pd.DataFrame(rows).astype({name: float for name in _MAY_BE_MISSING if name in rows[0]})


def _plain(instances: Iterable[Problem], setting: Setting, limits: Limits) -> Iterator[Point]:
    last: dict[str, float] | None = None
    for instance in instances:
        result = solve(
            instance,
            setting,
            limits.seconds,
            gap=limits.gap,
            threads=limits.threads,
            start=last if last and tuple(last) == instance.variable_names else None,
            seed=limits.seed,
        )
        last = result.x or last
        yield _point(instance, result, bound=result.bound)


def _guaranteed(
    instances: Iterable[Problem],
    setting: Setting,
    limits: Limits,
    confidence: float | str,
    hold_out: str,
) -> Iterator[Point]:
    # Importing scipy.stats takes half a second, which a plain frontier is spared.
    from ccpbench.planning.guarantee import try_guarantee

    for instance in instances:
        found = try_guarantee(instance, confidence, setting, limits, hold_out)
        point = _point(
            instance, found, lower_bound=found.lower_bound, plain_objective=found.plain_objective
        )
        yield point | {
            "confidence": found.confidence,
            "reachable": found.reachable,
            "scenarios_needed": found.scenarios_needed,
            "stopped_early": any(not Status(end).is_answer for end in found.searches.values()),
            "doubts": " ".join(found.doubts),
        }


def _point(instance: Problem, found: "Result | Guarantee", **values: float | None) -> Point:
    risk = found.violation_probability
    return {
        "epsilon": float(instance.epsilon),
        "status": found.status.value,
        "objective": found.objective,
        **values,
        "reliability": None if risk is None else 1 - risk,
        "seconds": found.seconds,
        "verified": found.verified,
    }
