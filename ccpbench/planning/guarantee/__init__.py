"""A plan that is reliable on the distribution behind the scenarios. See docs/guarantee.md."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from ccpbench.core.contracts.limits import Limits
from ccpbench.core.contracts.result import Progress
from ccpbench.core.model.problem import Problem
from ccpbench.core.support.errors import InputError, note
from ccpbench.planning.guarantee.counts import as_confidence
from ccpbench.planning.guarantee.doubts import doubts_about
from ccpbench.planning.guarantee.outcome import Guarantee, GuaranteeStatus
from ccpbench.planning.guarantee.series import Series
from ccpbench.planning.guarantee.split import as_hold_out, least_epsilon, scenarios_needed, split
from ccpbench.planning.guarantee.steps import with_comparisons, with_plan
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
    _refuse_weights(problem)
    _refuse_too_few(len(problem.scenarios), problem.epsilon, as_confidence(confidence))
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
    way, count = as_hold_out(hold_out), len(problem.scenarios)
    _refuse_weights(problem)
    setting.check_limits(limits.gap, limits.threads)
    warm_up(setting)
    warm_up(resolve_setting(DEFAULT_SETTING))  # The walk uses it.
    series = Series(setting, limits, on_progress)
    found = asked = Guarantee(
        status=GuaranteeStatus.TOO_FEW_SCENARIOS,
        epsilon=float(problem.epsilon),
        confidence=confidence,
        scenarios_needed=scenarios_needed(problem.epsilon, confidence),
        doubts=doubts_about(problem, way),
        hold_out=way,
        setting=setting.name,
        seed=limits.seed,
    )
    for doubt in found.doubts:
        note(doubt)
    with noticing_ctrl_c():
        if found.scenarios_needed is not None and count >= found.scenarios_needed:
            parts = split(count, problem.epsilon, confidence, way, limits.seed)
            found = with_plan(found, problem, parts, series)
        if found.status not in (GuaranteeStatus.INFEASIBLE, GuaranteeStatus.UNBOUNDED):
            found = with_comparisons(found, problem, series)
    if series.faults:  # Nothing that such a solver said is passed on.
        found = replace(asked, status=GuaranteeStatus.ERROR, faults=tuple(series.faults))
    elif series.interrupted:
        found = replace(found, status=GuaranteeStatus.INTERRUPTED)
    return replace(found, seconds=series.seconds, nodes=series.nodes)


def _refuse_weights(problem: Problem) -> None:
    if (problem.weights != 1).any():
        raise InputError(
            "A guarantee needs equally likely scenarios, since it counts each as one independent "
            "draw. These have unequal probabilities, which say nothing of how much was observed. "
            "Give one line for each observation, or solve without a confidence."
        )


def _refuse_too_few(count: int, epsilon: Fraction, confidence: float) -> None:
    needed = scenarios_needed(epsilon, confidence)
    if needed is None:
        raise InputError(
            "No number of scenarios can guarantee an epsilon of 0, since the next one may always "
            "be worse than all before it. Allow some risk, or solve without a confidence."
        )
    if count >= needed:
        return
    remedy = "Give more scenarios, or ask for less."
    if (risk := least_epsilon(count, confidence)) is not None:
        remedy = f"Give more, or allow an epsilon of at least {risk:g}."
    raise InputError(
        f"A guarantee at epsilon {float(epsilon):g} and confidence {confidence:g} needs at least "
        f"{needed:,} scenarios, and there are {count:,}. {remedy}"
    )
