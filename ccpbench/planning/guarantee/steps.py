"""From a problem to a plan with a guarantee, or to the reason why there is none."""

from dataclasses import astuple, replace

import numpy as np

from ccpbench.core.contracts.result import Status
from ccpbench.core.model.problem import Problem
from ccpbench.core.model.rows import with_fixed_demands
from ccpbench.core.model.verify import Reliability, uncovered
from ccpbench.core.support.arrays import Floats
from ccpbench.planning.guarantee.calibration import (
    calibrated_demands,
    misses_at_end,
    order_statistic,
)
from ccpbench.planning.guarantee.counts import confidence_each, proven_reliability
from ccpbench.planning.guarantee.fitting import as_array, fit
from ccpbench.planning.guarantee.outcome import Calibration, Guarantee, GuaranteeStatus
from ccpbench.planning.guarantee.series import Series
from ccpbench.planning.guarantee.split import Parts, follows_path
from ccpbench.planning.guarantee.walk import Walk
from ccpbench.planning.infeasibility import without_random_rows


def with_plan(asked: Guarantee, problem: Problem, splits: list[Parts], series: Series) -> Guarantee:
    """Add the plan, or the reason why there is none.

    This must be the first use of the series. Not even the time that is left for the path may
    depend on the held-out scenarios.
    """
    walk, demands, calibrations = _walk(problem, splits, series), [], []
    for part, rows, parts in zip(problem.chance, problem.row_slices, splits, strict=True):
        held_out = part.demands[parts.held_out]
        calibration = Calibration(part.name, len(held_out), parts.allowed)
        if walk is None or not follows_path(problem, part):
            demands.append(order_statistic(held_out, parts.allowed))
        elif (own := calibrated_demands(walk, held_out, parts.allowed, rows)) is not None:
            demands.append(own)
        elif (misses := misses_at_end(walk, held_out, rows)) is not None:
            # The path's end was fixed without them too, so the plain binomial bound holds for it.
            each = confidence_each(asked.confidence, len(splits))
            reachable = proven_reliability(misses, len(held_out), each)
            calibration = replace(calibration, reachable=reachable)
        calibrations.append(calibration)
    found = replace(asked, calibrations=tuple(calibrations))
    if len(calibrations) == 1:
        _, size, allowed, within = astuple(calibrations[0])
        found = replace(found, held_out=size, allowed_misses=allowed, reachable=within)
    if len(demands) < len(splits):
        return replace(found, status=GuaranteeStatus.OUT_OF_REACH)
    return _covering(found, problem, np.concatenate(demands), walk, series)


def _walk(problem: Problem, splits: list[Parts], series: Series) -> Walk | None:
    """Constraints of one row rise along it too, so that the others leave room for them."""
    if not any(follows_path(problem, part) for part in problem.chance):
        return None
    pairs = zip(problem.chance, splits, strict=True)
    fitting = problem.replace(chance=[part.among(parts.fitting) for part, parts in pairs])
    return Walk(fitting, *fit(fitting, series), series)


def _covering(
    found: Guarantee, problem: Problem, demands: Floats, walk: Walk | None, series: Series
) -> Guarantee:
    fixed, start = with_fixed_demands(problem, demands), None
    if walk and walk.witness is not None and not uncovered(fixed, walk.witness)[0].any():
        start = dict(zip(problem.variable_names, walk.witness, strict=True))
    result = series.solve(fixed, "planning", 1 / 2 if start else 1, start)
    named = dict(zip(fixed.row_names, fixed.scenarios[0].tolist(), strict=True))
    found = replace(found, demands=named, searches={"plan": result.status.value})
    if result.status == Status.INFEASIBLE:
        return replace(found, status=_why_uncovered(problem, walk, series))
    if result.x is None or result.status == Status.UNBOUNDED:
        return replace(found, status=GuaranteeStatus(result.status))
    x = as_array(result.x)
    # Verification forgives a millionth. Where demands tie, that could be much of the probability.
    if uncovered(fixed, x)[0].any():
        series.faults.append("The plan meets the calibrated demands only within the tolerance.")
        return replace(found, status=GuaranteeStatus.ERROR)
    masks = uncovered(problem, x)
    missed = max(masks, key=np.mean)
    reliabilities = (
        Reliability(part.name, float(1 - part.epsilon), float((~mask).mean()), np.flatnonzero(mask))
        for part, mask in zip(problem.chance, masks, strict=True)
    )
    return replace(
        found,
        status=GuaranteeStatus.GUARANTEED,
        x=result.x,
        objective=result.objective,
        plan_gap=result.gap,
        given_up=tuple(np.flatnonzero(missed).tolist()),
        violation_probability=float(missed.mean()),
        reliabilities=tuple(reliabilities),
    )


def _why_uncovered(problem: Problem, walk: Walk | None, series: Series) -> GuaranteeStatus:
    if walk and walk.gave_up in (Status.TIME_LIMIT, Status.MEMORY_LIMIT):  # A bend might help.
        return GuaranteeStatus(walk.gave_up)
    if walk is None or walk.witness is None:
        bare = series.solve(without_random_rows(problem), "checking the model", 1 / 2)
        if bare.status == Status.INFEASIBLE:
            return GuaranteeStatus.INFEASIBLE
    return GuaranteeStatus.OUT_OF_REACH
