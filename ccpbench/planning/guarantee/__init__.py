"""A plan that is reliable on the distribution behind the scenarios. See docs/guarantee.md."""

import math
from collections.abc import Callable
from dataclasses import replace

from ccpbench.core.contracts.limits import Limits
from ccpbench.core.contracts.result import Progress
from ccpbench.core.model.problem import Problem
from ccpbench.core.support.errors import note
from ccpbench.planning.guarantee.comparisons import with_comparisons
from ccpbench.planning.guarantee.counts import as_confidence
from ccpbench.planning.guarantee.doubts import doubts_about
from ccpbench.planning.guarantee.outcome import Guarantee, GuaranteeStatus
from ccpbench.planning.guarantee.refusals import refuse_too_few, refuse_unsuited
from ccpbench.planning.guarantee.series import Series
from ccpbench.planning.guarantee.split import as_hold_out, needs, splits
from ccpbench.planning.guarantee.steps import with_plan
from ccpbench.settings import DEFAULT_SETTING, Setting, SettingLike, resolve_setting
from ccpbench.solving import warm_up
from ccpbench.solving.interrupts import noticing_ctrl_c


def guarantee(
    problem: Problem,
    confidence: float | str = 0.95,
    setting: SettingLike = DEFAULT_SETTING,
    time_limit: float | None = None,
    *,
    gap: float | str | None = None,
    threads: int = 1,
    seed: int = 0,
    hold_out: str = "random",
    on_progress: Callable[[Progress], None] | None = None,
) -> Guarantee:
    """A plan whose true reliability is at least 1 - epsilon, with the given confidence.

    The scenarios must be independent draws from the distribution that the plan will meet, and the
    rest of the problem must not have been built from them. Signs to the contrary give an
    `InputNote`. Ctrl-C returns what is known by then.

    With several chance constraints, the confidence is that all hold at once. Tables of one length
    may line up, line by line. Any others must be independent of each other.

    Args:
        confidence: From 0.5 up to but not including 1, like 0.95 or "95%".
        time_limit: In seconds, for all the solves together.
        seed: Chooses the held-out scenarios, and is the solver's seed. Trying several and keeping
            the cheapest plan voids the promise.
        hold_out: "random", or "last" to calibrate on the last part of the table.

    The other arguments are those of `solve`.

    Raises:
        InputError: Also if the scenarios are too few, or have unequal probabilities.
    """
    limits = Limits.given(time_limit, gap, threads, seed)
    refuse_unsuited(problem)
    refuse_too_few(problem, as_confidence(confidence))
    return try_guarantee(
        problem, confidence, resolve_setting(setting), limits, hold_out, on_progress
    )


def try_guarantee(
    problem: Problem,
    confidence: float | str,
    setting: Setting,
    limits: Limits,
    hold_out: str,
    on_progress: Callable[[Progress], None] | None = None,
) -> Guarantee:
    """`guarantee`, but too few scenarios are a status, and still get their bound."""
    confidence = as_confidence(confidence)
    way, epsilon = as_hold_out(hold_out), problem.common_epsilon
    refuse_unsuited(problem)
    setting.check_problem(problem)
    needed = [count or math.inf for count in needs(problem, confidence)]
    setting.check_limits(limits.gap, limits.threads)
    warm_up(setting)
    warm_up(resolve_setting(DEFAULT_SETTING))  # The walk uses it.
    series = Series(setting, limits, on_progress)
    found = asked = Guarantee(
        status=GuaranteeStatus.TOO_FEW_SCENARIOS,
        epsilon=None if epsilon is None else float(epsilon),
        confidence=confidence,
        scenarios_needed=None if math.inf in needed else int(max(needed)),
        doubts=doubts_about(problem, way),
        hold_out=way,
        setting=setting.name,
        seed=limits.seed,
    )
    for doubt in found.doubts:
        note(doubt)
    with noticing_ctrl_c():
        if all(len(p.scenarios) >= least for p, least in zip(problem.chance, needed, strict=True)):
            parts = splits(problem, confidence, way, limits.seed)
            found = with_plan(found, problem, parts, series)
        if found.status not in (GuaranteeStatus.INFEASIBLE, GuaranteeStatus.UNBOUNDED):
            found = with_comparisons(found, problem, series)
    if series.faults:  # Nothing that such a solver said is passed on.
        found = replace(asked, status=GuaranteeStatus.ERROR, faults=tuple(series.faults))
    elif series.interrupted:
        found = replace(found, status=GuaranteeStatus.INTERRUPTED)
    return replace(found, seconds=series.seconds, nodes=series.nodes)
