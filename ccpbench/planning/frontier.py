"""What each degree of reliability costs."""

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from ccpbench.core.contracts.limits import Limits
from ccpbench.core.contracts.result import Result, Status
from ccpbench.core.model.problem import Problem
from ccpbench.core.model.weights import exact_epsilon
from ccpbench.core.support.errors import InputError, suggest
from ccpbench.core.support.wording import some
from ccpbench.settings import DEFAULT_SETTING, Setting, SettingLike, resolve_setting
from ccpbench.solving import solve
from ccpbench.solving.interrupts import noticing_ctrl_c

if TYPE_CHECKING:
    import pandas as pd

    from ccpbench.planning.guarantee.outcome import Guarantee

FrontierRow = dict[str, Any]
Instances = Iterable[tuple[Fraction, Problem]]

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
    vary: str | Iterable[str] | None = None,
) -> "pd.DataFrame":
    """Cost against reliability: one row for each epsilon, smallest first.

    Each solve starts from the last solution, which a larger epsilon allows too.
    Pass a function from epsilon to the problem if X depends on epsilon, as it does for ccls. After
    Ctrl-C the rows so far are returned.

    With several chance constraints, those named in `vary` get each epsilon, and the others keep
    theirs. If all have one epsilon, it may be left out to vary them all. `reliability` is then the
    least among those at the row's epsilon, and the column `reliabilities` has each one's.

    With a `confidence`, each row is what `guarantee` gives for its epsilon. The confidence holds
    for each row by itself, not for all at once. Too few scenarios for a row are its status.
    """
    import pandas as pd

    limits = Limits.given(time_limit, gap, threads, seed)
    if callable(problem) and vary is not None:
        raise InputError("A function says by itself what varies. Leave `vary` out.")
    at = problem if callable(problem) else varying(problem, vary)
    instances = ((risk, at(risk)) for risk in sorted(set(map(exact_epsilon, epsilons))))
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


def varying(problem: Problem, vary: str | Iterable[str] | None) -> Callable[[Fraction], Problem]:
    """From an epsilon to the problem in which the constraints named in `vary` have it."""
    names = [part.name for part in problem.chance]
    if vary is None and problem.common_epsilon is None:
        raise InputError(
            "The chance constraints have different epsilons. Say with `vary` which of them the "
            f"frontier changes. They are {some(names, 10)}."
        )
    varied = set(names if vary is None else [vary] if isinstance(vary, str) else vary)
    if not varied:
        raise InputError("`vary` must name at least one chance constraint.")
    for name in varied.difference(names):
        raise InputError(f"No chance constraint is named '{name}'. {suggest(str(name), names)}")
    return lambda risk: problem.replace(
        chance=[p.replace(epsilon=risk) if p.name in varied else p for p in problem.chance]
    )


def _plain(instances: Instances, setting: Setting, limits: Limits) -> Iterator[FrontierRow]:
    last: dict[str, float] | None = None
    for epsilon, instance in instances:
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
        yield _point(epsilon, instance, result, bound=result.bound)


def _guaranteed(
    instances: Instances,
    setting: Setting,
    limits: Limits,
    confidence: float | str,
    hold_out: str,
) -> Iterator[FrontierRow]:
    # Importing scipy.stats takes half a second, which a plain frontier is spared.
    from ccpbench.planning.guarantee import try_guarantee

    for epsilon, instance in instances:
        found = try_guarantee(instance, confidence, setting, limits, hold_out)
        point = _point(
            epsilon,
            instance,
            found,
            lower_bound=found.lower_bound,
            plain_objective=found.plain_objective,
        )
        yield point | {
            "confidence": found.confidence,
            "reachable": found.reachable,
            "scenarios_needed": found.scenarios_needed,
            "stopped_early": any(not Status(end).is_answer for end in found.searches.values()),
            "doubts": " ".join(found.doubts),
        }


def _point(
    epsilon: Fraction, instance: Problem, found: "Result | Guarantee", **values: float | None
) -> FrontierRow:
    risk, each = found.violation_probability, found.reliabilities
    point = {
        "epsilon": float(instance.chance[0].epsilon if len(instance.chance) == 1 else epsilon),
        "status": found.status.value,
        "objective": found.objective,
        **values,
        "reliability": None if risk is None else 1 - risk,
        "seconds": found.seconds,
        "verified": found.verified,
    }
    if len(instance.chance) == 1:
        return point
    varied = (one.achieved for one in each if one.required == float(1 - epsilon))
    least = min(varied, default=None if risk is None else 1 - risk)
    return point | {"reliability": least, "reliabilities": [one.to_dict() for one in each]}
