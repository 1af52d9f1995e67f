"""Checks a solution against the original data, with no solver and no reduction involved."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ccpbench.core.arrays import Floats, Ints, Mask
from ccpbench.core.problem import Problem
from ccpbench.core.standard import equilibrate

TOLERANCE = 1e-6
_ROUNDING = 1e-9
_INTEGER_SHARE = 1e-3


@dataclass(frozen=True, eq=False)
class Verification:
    """What the checks found.

    Attributes:
        faults: One sentence for each check that failed.
        objective: The solution's value, recomputed.
        violation_probability: The probability of the scenarios that it does not cover.
        given_up: Their indices.
    """

    faults: tuple[str, ...]
    objective: float | None = None
    violation_probability: float | None = None
    given_up: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64), repr=False)

    @property
    def ok(self) -> bool:
        """Whether every check passed."""
        return not self.faults


def verify(problem: Problem, x: ArrayLike) -> Verification:
    """Check bounds, integrality, constraints and the chance constraint.

    A row may be missed by 1e-6 of the size of its terms. The weight given up is compared with
    the budget in exact integers.
    """
    point = np.asarray(x, dtype=np.float64)
    if point.shape != problem.cost.shape or not np.isfinite(point).all():
        return Verification((f"The solution is not {len(problem.cost)} finite numbers.",))
    faults = []
    whole = np.where(problem.integer, np.rint(point), point)
    if (fractional := np.abs(point - whole) > TOLERANCE).any():
        at = int(fractional.argmax())
        faults.append(f"Variable '{problem.variable_names[at]}' is {point[at]:.10g}, not whole.")
    # Rows see rounded integers, so that 1e-7 cannot switch on a big-M term.
    sizes, names = _sizes(problem, whole), problem.variable_names
    faults += _outside("Variable", names, whole, sizes, problem.lower, problem.upper)
    faults += _outside(
        "Constraint",
        problem.constraint_names,
        problem.constraints @ whole,
        abs(problem.constraints) @ sizes,
        problem.constraint_lower,
        problem.constraint_upper,
    )

    # The full tolerance is used only if it is needed, so that near misses count as given up.
    missed = _missed(problem, whole, _ROUNDING * sizes)
    if problem.weights[missed].sum() > problem.budget:
        missed = _missed(problem, whole, TOLERANCE * sizes)
    weight = int(problem.weights[missed].sum())
    probability = weight / int(problem.weights.sum())
    if weight > problem.budget:
        faults.append(
            f"It gives up probability {probability:.10g}, above epsilon {float(problem.epsilon):g}."
        )
    objective = float(problem.cost @ point + problem.offset)
    return Verification(tuple(faults), objective, probability, np.flatnonzero(missed))


def uncovered(problem: Problem, x: Floats) -> Mask:
    """Which scenarios x fails to cover by more than rounding."""
    return _missed(problem, x, _ROUNDING * _sizes(problem, x))


def _missed(problem: Problem, x: Floats, errors: Floats) -> Mask:
    """Which scenarios x fails to cover, even if each variable is off by its error."""
    reach = problem.row_signs * (problem.technology @ x) + abs(problem.technology) @ errors
    return np.asarray((problem.demands > reach).any(axis=1))


def _sizes(problem: Problem, x: Floats) -> Floats:
    """What each variable's error is measured against.

    A continuous one carries noise even at zero, in proportion to its natural unit. An integer one
    is exact, and only its products are rounded.
    """
    units = equilibrate(problem)[1]
    return np.where(problem.integer, _INTEGER_SHARE * np.abs(x), np.maximum(np.abs(x), units))


def _outside(
    kind: str, names: tuple[str, ...], values: Floats, sizes: Floats, lower: Floats, upper: Floats
) -> list[str]:
    outside = np.maximum(lower - values, values - upper) > TOLERANCE * sizes
    if not outside.any():
        return []
    at = int(outside.argmax())
    others = f" So are {outside.sum() - 1} more." if outside.sum() > 1 else ""
    limits = f"[{lower[at]:.10g}, {upper[at]:.10g}]"
    return [f"{kind} '{names[at]}' is {values[at]:.10g}, outside {limits}.{others}"]
