"""From a problem to a guarantee: the plan first, and then the two solves that put it in scale."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from ccpbench.core.contracts.result import Status
from ccpbench.core.model.problem import Problem
from ccpbench.core.model.verify import objective_tolerance, uncovered
from ccpbench.core.support.arrays import Floats
from ccpbench.core.support.errors import note
from ccpbench.planning.guarantee.calibration import calibrated_demands, misses_at_end
from ccpbench.planning.guarantee.counts import likely_misses, proven_reliability
from ccpbench.planning.guarantee.fitting import as_array, fit
from ccpbench.planning.guarantee.outcome import Guarantee, GuaranteeStatus, estimated_saving
from ccpbench.planning.guarantee.series import Series
from ccpbench.planning.guarantee.split import Parts
from ccpbench.planning.guarantee.walk import Walk
from ccpbench.planning.infeasibility import without_random_rows

_CROSSED = (
    "The plan is better than the bound, so one of the two promises has failed. The held-out "
    "scenarios may be milder than the others."
)


def with_plan(asked: Guarantee, problem: Problem, parts: Parts, series: Series) -> Guarantee:
    """Add the plan, or the reason why there is none.

    This must be the first use of the series. Not even the time that is left for the path may
    depend on the held-out scenarios.
    """
    fitting = problem.replace(scenarios=problem.scenarios[parts.fitting], scenario_labels=None)
    walk = Walk(fitting, *fit(fitting, series), series)
    held_out = problem.demands[parts.held_out]
    found = replace(asked, held_out=len(held_out), allowed_misses=parts.allowed)
    if (demands := calibrated_demands(walk, held_out, parts.allowed)) is None:
        # The path's end was fixed without them too, so the plain binomial bound holds for it.
        misses = misses_at_end(walk, held_out)
        if misses is not None:
            reachable = proven_reliability(misses, len(held_out), asked.confidence)
            found = replace(found, reachable=reachable)
        return replace(found, status=GuaranteeStatus.OUT_OF_REACH)
    return _covering(found, problem, demands, walk, series)


def _covering(
    found: Guarantee, problem: Problem, demands: Floats, walk: Walk, series: Series
) -> Guarantee:
    sides = demands * problem.row_signs + 0.0
    fixed = problem.replace(scenarios=[sides], epsilon=0, scenario_labels=None)
    start = None
    if walk.witness is not None and not uncovered(fixed, walk.witness)[0].any():
        start = dict(zip(problem.variable_names, walk.witness, strict=True))
    result = series.solve(fixed, "planning", 1 / 2 if start else 1, start)
    named = dict(zip(problem.row_names, sides.tolist(), strict=True))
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
    (missed,) = uncovered(problem, x)
    return replace(
        found,
        status=GuaranteeStatus.GUARANTEED,
        x=result.x,
        objective=result.objective,
        plan_gap=result.gap,
        given_up=tuple(np.flatnonzero(missed).tolist()),
        violation_probability=float(missed.mean()),
    )


def _why_uncovered(problem: Problem, walk: Walk, series: Series) -> GuaranteeStatus:
    if walk.gave_up in (Status.TIME_LIMIT, Status.MEMORY_LIMIT):  # A bend might have helped.
        return GuaranteeStatus(walk.gave_up)
    if walk.witness is None:
        bare = series.solve(without_random_rows(problem), "checking the model", 1 / 2)
        if bare.status == Status.INFEASIBLE:
            return GuaranteeStatus.INFEASIBLE
    return GuaranteeStatus.OUT_OF_REACH


def with_comparisons(found: Guarantee, problem: Problem, series: Series) -> Guarantee:
    """Add the plain objective and the bound of Luedtke and Ahmed (2008)."""
    plain = series.solve(problem, "solving plainly", 1 / 2, found.x)
    found = replace(
        found,
        plain_objective=plain.objective,
        searches=found.searches | {"plain": plain.status.value},
    )
    # The best truly reliable plan does not depend on the scenarios. With the given confidence it
    # misses no more of them than this, and then it is feasible in the relaxed problem.
    count = len(problem.scenarios)
    misses = likely_misses(count, problem.epsilon, found.confidence)
    if misses == count:
        return found
    relaxed = plain
    if misses != problem.budget:
        lenient = problem.replace(epsilon=Fraction(misses, count))
        relaxed = series.solve(lenient, "bounding", 1, plain.x or found.x)
    # Only the solver's bound will do: a search that stopped early may have missed better plans.
    searches = found.searches | {"bound": relaxed.status.value}
    found = replace(found, lower_bound=relaxed.bound, searches=searches)
    if found.x is None or found.objective is None:
        return found
    if relaxed.bound is not None:
        beyond = (relaxed.bound - found.objective) * (-1 if problem.maximize else 1)
        if beyond > objective_tolerance(problem, as_array(found.x)):
            note(_CROSSED)
            return replace(found, doubts=(*found.doubts, _CROSSED))
    # After a search that was cut short, the distance says more about the solver than the data.
    finished = all(Status(searches[name]).is_finished for name in ("plan", "bound"))
    if finished and relaxed.objective is not None:
        return replace(found, saving=estimated_saving(found.objective, relaxed.objective))
    return found
