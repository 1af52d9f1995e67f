"""The standard form that backends solve, and the way back to the user's terms."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ccpbench.core.model.chance import ChanceConstraint
from ccpbench.core.model.problem import Problem
from ccpbench.core.model.scaling import Scaling, equilibrate
from ccpbench.core.support.arrays import Floats

_NOISE = 1e-11


@dataclass(frozen=True, eq=False)
class StandardForm:
    """`problem` minimises, has only ">=" random rows and no offset, and is well scaled.

    All factors are powers of two, so nothing is rounded.
    """

    problem: Problem
    variable_units: Floats
    row_units: Floats
    objective_unit: float
    offset: float

    def solution(self, x: Floats) -> Floats:
        """A solution in the user's units. Noise is dropped first, as those could magnify it."""
        return np.where(np.abs(x) < _NOISE, 0, x) * self.variable_units

    def objective(self, value: float | None) -> float | None:
        """An objective value or bound in the user's terms, or None if it is not finite."""
        if value is None or not math.isfinite(value):
            return None
        return float(value * self.objective_unit + self.offset)


def standard_form(problem: Problem, scaling: Scaling | None = None) -> StandardForm:
    """Negate what is maximised or "<=", and rescale what is badly scaled."""
    scaling = scaling or equilibrate(problem)
    units = scaling.units
    random_factors, factors = np.split(scaling.row_factors, [len(problem.senses)])
    cost = problem.cost * units
    objective_unit = scaling.objective_unit * (-1.0 if problem.maximize else 1.0)
    in_units = sparse.diags_array(units)
    pairs = zip(problem.chance, problem.row_slices, strict=True)
    standard = problem.replace(
        cost=cost / objective_unit,
        offset=0.0,
        maximize=False,
        chance=[_rescaled(part, random_factors[rows], units) for part, rows in pairs],
        constraints=sparse.diags_array(factors) @ problem.constraints @ in_units,
        constraint_lower=problem.constraint_lower * factors,
        constraint_upper=problem.constraint_upper * factors,
        lower=problem.lower / units,
        upper=problem.upper / units,
    )
    return StandardForm(
        standard, units, problem.row_signs / random_factors, objective_unit, problem.offset
    )


def _rescaled(part: ChanceConstraint, factors: Floats, units: Floats) -> ChanceConstraint:
    rows = factors * part.row_signs
    return part if (rows == 1).all() and (units == 1).all() else part.rescaled(rows, units)
