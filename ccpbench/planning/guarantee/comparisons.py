"""The two solves that put a guaranteed plan in scale."""

from dataclasses import replace
from fractions import Fraction

from ccpbench.core.contracts.result import Status
from ccpbench.core.model.chance import ChanceConstraint
from ccpbench.core.model.problem import Problem
from ccpbench.core.model.verify import objective_tolerance
from ccpbench.core.support.errors import note
from ccpbench.planning.guarantee.counts import confidence_each, likely_misses
from ccpbench.planning.guarantee.fitting import as_array
from ccpbench.planning.guarantee.outcome import Guarantee, estimated_saving
from ccpbench.planning.guarantee.series import Series

_CROSSED = (
    "The plan is better than the bound, so one of the two promises has failed. The held-out "
    "scenarios may be milder than the others."
)


def with_comparisons(found: Guarantee, problem: Problem, series: Series) -> Guarantee:
    """Add the plain objective and the bound of Luedtke and Ahmed (2008)."""
    plain = series.solve(problem, "solving plainly", 1 / 2, found.x)
    found = replace(
        found,
        plain_objective=plain.objective,
        searches=found.searches | {"plain": plain.status.value},
    )
    if not (misses := _lenient(problem, found.confidence)):
        return found
    relaxed = plain
    if any(misses.get(part) != part.budget for part in problem.chance):
        parts = [p.replace(epsilon=Fraction(most, len(p.scenarios))) for p, most in misses.items()]
        relaxed = series.solve(problem.replace(chance=parts), "bounding", 1, plain.x or found.x)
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


def _lenient(problem: Problem, confidence: float) -> dict[ChanceConstraint, int]:
    """How many scenarios each constraint may miss. One that may miss them all is left out.

    The best truly reliable plan does not depend on the scenarios. With the given confidence it
    misses no more than this in any constraint, and then it is feasible in the relaxed problem.
    """
    each = confidence_each(confidence, len(problem.chance))
    misses = {p: likely_misses(len(p.scenarios), p.epsilon, each) for p in problem.chance}
    return {part: count for part, count in misses.items() if count < len(part.scenarios)}
