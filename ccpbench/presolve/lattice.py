"""A row over integer variables takes only multiples of one step, so its sides can move to those."""

from typing import Any

import numpy as np
from scipy import sparse

from ccpbench.core.model.chance import ChanceConstraint
from ccpbench.core.model.problem import Problem
from ccpbench.core.support.arrays import Floats, Mask

# Coefficients with more decimal places are likely rounded, and are left to the tolerances.
_PLACES = 6
_ROUNDING = 2e-13


def on_lattice(problem: Problem) -> Problem | None:
    """The problem with those sides and cells moved inward. None if a row has no value left.

    That settles 2x - 2y = 1, on which branching never ends.
    """
    if not problem.integer.any():
        return problem
    if (problem.integer & (np.ceil(problem.lower - 1e-9) > problem.upper + 1e-9)).any():
        return None
    steps = _steps(problem.constraints, problem.integer)
    lower = _raised(problem.constraint_lower, steps)
    upper = -_raised(-problem.constraint_upper, steps)
    if (lower > upper).any():
        return None
    changes: dict[str, Any] = {}
    if (lower != problem.constraint_lower).any() or (upper != problem.constraint_upper).any():
        changes |= {"constraint_lower": lower, "constraint_upper": upper}
    chance = tuple(_with_raised_cells(part, problem.integer) for part in problem.chance)
    if chance != problem.chance:
        changes["chance"] = chance
    return problem.replace(**changes) if changes else problem


def _with_raised_cells(part: ChanceConstraint, integer: Mask) -> ChanceConstraint:
    if not part.coefficients and (steps := _steps(part.technology, integer)).any():
        demands = _raised(part.demands, steps)
        if (demands != part.demands).any():
            return part.replace(scenarios=demands * part.row_signs + 0.0)
    return part


def _steps(matrix: sparse.csr_array, integer: Mask) -> Floats:
    """The greatest common divisor of each row in millionths, or 0 where there is none to use."""
    steps = np.zeros(matrix.shape[0])
    filled = np.flatnonzero(np.diff(matrix.indptr))
    if len(filled):
        scaled = np.abs(matrix.data) * 10**_PLACES
        whole = np.rint(scaled)
        usable = integer[matrix.indices] & (np.abs(scaled - whole) <= 1e-15 * scaled)
        usable &= whole < 2**53
        starts = matrix.indptr[filled]
        divisors = np.gcd.reduceat(np.where(usable, whole, 0).astype(np.int64), starts)
        steps[filled] = divisors * np.logical_and.reduceat(usable, starts)
    return steps


def _raised(sides: Floats, steps: Floats) -> Floats:
    """Each side goes up to a multiple of its step, or down if only rounding puts it above one."""
    usable = np.isfinite(sides) & (steps > 0)
    step = np.maximum(steps, 1) / 10**_PLACES
    multiples = np.where(usable, sides, 0) / step
    slack = np.minimum(_ROUNDING * np.abs(multiples), 1e-6) + 1e-12 / np.maximum(step, 1)
    whole = np.ceil(multiples - slack - 2e-15 * np.abs(multiples))
    return np.where(usable & (np.abs(multiples) < 1e12), whole * steps / 10**_PLACES, sides)
