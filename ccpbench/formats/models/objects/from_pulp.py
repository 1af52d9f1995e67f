"""Reads a PuLP problem."""

import math
from itertools import count
from typing import Any

import pulp

from ccpbench.core.support.errors import InputError
from ccpbench.formats.models.linear import ONLY_LINEAR, LinearModel, ModelDraft

MODEL_TYPES = (pulp.LpProblem,)


def convert(problem: Any) -> LinearModel:
    """The problem, under the names that PuLP's own objects report."""
    if problem.has_sos() if hasattr(problem, "has_sos") else problem.sos1 or problem.sos2:
        raise InputError(f"it has an SOS constraint. {ONLY_LINEAR}")
    draft = ModelDraft()
    identities: dict[str, int] = {}  # PuLP 4 makes a new object at each access, with one hash.

    def columns(terms: Any) -> list[int]:
        for variable, _ in terms.items():
            if variable.name not in identities:
                is_whole = variable.cat != pulp.LpContinuous
                draft.add_variable(variable.name, variable.lowBound, variable.upBound, is_whole)
            if identities.setdefault(variable.name, hash(variable)) != hash(variable):
                raise InputError(f"two variables are named '{variable.name}'. Rename one.")
        return [draft.columns[variable.name] for variable, _ in terms.items()]

    draft.maximize = problem.sense == pulp.LpMaximize
    if (objective := problem.objective) is not None:
        draft.add_cost(columns(objective), (value for _, value in objective.items()))
        draft.offset = float(objective.constant)
    for name, constraint in _constraints(problem):
        side = 0.0 - constraint.constant
        lower = -math.inf if constraint.sense == pulp.LpConstraintLE else side
        upper = math.inf if constraint.sense == pulp.LpConstraintGE else side
        values = [value for _, value in constraint.items()]
        draft.add_terms(draft.add_row(name, lower, upper), columns(constraint), values)
    return draft.finish()


def _constraints(problem: Any) -> list[tuple[str, Any]]:
    """Older versions of PuLP hold a dict. Newer ones return a list, in which some have no name."""
    if not callable(problem.constraints):
        return list(problem.constraints.items())
    serials = count(1)
    return [(row.name or f"_C{next(serials)}", row) for row in problem.constraints()]
