"""The standard form that backends solve, and the way back to the user's terms."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ccpbench.core.arrays import Floats
from ccpbench.core.problem import Problem

# Solvers' absolute tolerances suit coefficients near 1 and demands of about 2**7.
_DEMAND_EXPONENT = 7
# A model this close to that, in powers of two, is left as its author wrote it.
_HARMLESS_EXPONENT = 8
_PASSES = 30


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
        """A solution in the user's units."""
        return x * self.variable_units

    def objective(self, value: float | None) -> float | None:
        """An objective value or bound in the user's terms, or None if it is not finite."""
        if value is None or not math.isfinite(value):
            return None
        return float(value * self.objective_unit + self.offset)


def standard_form(problem: Problem) -> StandardForm:
    """Negate what is maximised or "<=", and rescale what is badly scaled."""
    row_factors, units = equilibrate(problem)
    random_factors, factors = np.split(row_factors, [len(problem.senses)])
    cost = problem.cost * units
    objective_unit = _objective_unit(cost) * (-1.0 if problem.maximize else 1.0)
    in_units = sparse.diags_array(units)
    technology = sparse.diags_array(random_factors * problem.row_signs) @ problem.technology
    unscaled = (random_factors == 1).all()
    standard = problem.replace(
        cost=cost / objective_unit,
        offset=0.0,
        maximize=False,
        senses=">=",
        technology=technology @ in_units,
        scenarios=problem.demands if unscaled else problem.demands * random_factors,
        constraints=sparse.diags_array(factors) @ problem.constraints @ in_units,
        constraint_lower=problem.constraint_lower * factors,
        constraint_upper=problem.constraint_upper * factors,
        lower=problem.lower / units,
        upper=problem.upper / units,
    )
    return StandardForm(
        standard, units, problem.row_signs / random_factors, objective_unit, problem.offset
    )


def _objective_unit(cost: Floats) -> float:
    """Brings the smallest cost up to where solvers see it, as far as the largest allows."""
    sizes = np.log2(np.abs(cost[cost != 0]))
    if not len(sizes) or (sizes.min() >= -_HARMLESS_EXPONENT and sizes.max() <= 20):
        return 1.0
    return 2.0 ** round(max(sizes.min(), sizes.max() - 30))


def equilibrate(problem: Problem) -> tuple[Floats, Floats]:
    """Row factors and variable units that bring the logarithms of all entries near zero.

    This is a least-squares fit by alternating means. The demands act as one more column. Like the
    columns of integer variables it cannot be rescaled, which anchors the rest.
    """
    sample = np.abs(problem.scenarios[:: max(1, len(problem.scenarios) // 2000)])
    typical = np.array(
        [np.median(column[column > 0]) if column.any() else 0 for column in sample.T]
    )
    anchor = sparse.csr_array(typical[:, None] / 2.0**_DEMAND_EXPONENT)
    entries = sparse.block_array(
        [[problem.technology, anchor], [problem.constraints, None]]
    ).tocoo()
    sizes, (height, width) = np.log2(np.abs(entries.data)), entries.shape
    scalable = np.append(~problem.integer, False)
    per_row = np.maximum(np.bincount(entries.row, minlength=height), 1)
    per_column = np.maximum(np.bincount(entries.col, minlength=width), 1)

    def row_shifts(columns: Floats) -> Floats:
        return -np.bincount(entries.row, sizes + columns[entries.col], height) / per_row

    columns = np.zeros(width)
    for _ in range(_PASSES):
        residual = sizes + row_shifts(columns)[entries.row]
        columns = -np.bincount(entries.col, residual, width) / per_column
        # Letting the anchor move, then shifting everything back, converges much sooner.
        columns = (columns - columns[-1]) * scalable
    rows = row_shifts(columns)
    if max(np.abs(rows).max(), np.abs(columns).max()) <= _HARMLESS_EXPONENT:
        return np.ones(height), np.ones(width - 1)
    return 2.0 ** np.rint(rows), 2.0 ** np.rint(columns[:-1])
