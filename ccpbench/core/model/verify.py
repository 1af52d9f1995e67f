"""Checks a solution or a ray against the original data, with no solver, scaling or reduction."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ccpbench.core.model.problem import Problem
from ccpbench.core.model.tolerance import CLEAN, TOLERANCE, VERIFIED, Allowance, RowSums
from ccpbench.core.support.arrays import Floats, Ints, Mask

# A ray is followed without end, so any miss beyond rounding would grow without end too.
_RAY_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Reliability:
    """How one chance constraint fares under a solution.

    Attributes:
        required: 1 - epsilon.
        achieved: The probability of the scenarios that are covered.
        given_up: The indices of the others.
    """

    name: str
    required: float
    achieved: float
    given_up: Ints = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The name and the two probabilities."""
        return {"name": self.name, "required": self.required, "achieved": self.achieved}


@dataclass(frozen=True, eq=False)
class Verification:
    """What the checks found.

    Attributes:
        faults: One sentence for each check that failed.
        objective: The solution's value, recomputed.
        violation_probability: The probability of the scenarios that it does not cover. With
            several chance constraints, that of the one where it is largest.
        given_up: The indices of those scenarios.
        reliabilities: One for each chance constraint.
    """

    faults: tuple[str, ...]
    objective: float | None = None
    violation_probability: float | None = None
    given_up: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64), repr=False)
    reliabilities: tuple[Reliability, ...] = field(default=(), repr=False)

    @property
    def ok(self) -> bool:
        """Whether every check passed."""
        return not self.faults


def verify(problem: Problem, x: ArrayLike) -> Verification:
    """Check bounds, integrality, constraints and the chance constraints.

    A row may be missed by about 1e-6 of its right-hand side, and by less if its variables are
    integer. The weight given up is compared with the budget in exact integers.
    """
    return verify_with(problem, x, VERIFIED)


def verify_with(problem: Problem, x: ArrayLike, allowed: Allowance) -> Verification:
    """`verify` with another tolerance."""
    point = np.asarray(x, dtype=np.float64)
    if point.shape != problem.cost.shape or not np.isfinite(point).all():
        return Verification((f"The solution is not {len(problem.cost)} finite numbers.",))
    faults = []
    whole = np.where(problem.integer, np.rint(point), point)
    if (fractional := np.abs(point - whole) > TOLERANCE).any():
        at = int(fractional.argmax())
        faults.append(f"Variable '{problem.variable_names[at]}' is {point[at]:.10g}, not whole.")
    # Rows see rounded integers, so that 1e-7 cannot switch on a big-M term.
    alone = RowSums(None, whole, problem.integer)
    faults += _outside(
        "Variable", problem.variable_names, alone, problem.lower, problem.upper, allowed
    )
    faults += _outside(
        "Constraint",
        problem.constraint_names,
        RowSums(problem.constraints, whole, problem.integer),
        problem.constraint_lower,
        problem.constraint_upper,
        allowed,
    )

    strict, lenient = (_reach(problem, whole, way) for way in (min(allowed, CLEAN), allowed))
    reliabilities, risks = [], []
    for part, *reaches in zip(problem.chance, strict, lenient, strict=True):
        # The full tolerance is used only if it is needed, so that near misses count as given up.
        for reach in reaches:
            given_up = np.flatnonzero((part.demands > reach).any(axis=1))
            if (weight := int(part.weights[given_up].sum())) <= part.budget:
                break
        total = int(part.weights.sum())
        risks.append(weight / total)
        achieved = (total - weight) / total
        reliabilities.append(Reliability(part.name, float(1 - part.epsilon), achieved, given_up))
        if weight > part.budget:
            place = f" in '{part.name}'" if len(problem.chance) > 1 else ""
            faults.append(
                f"It gives up probability {risks[-1]:.10g}{place}, "
                f"above epsilon {float(part.epsilon):g}."
            )
    objective, worst = float(problem.cost @ point + problem.offset), int(np.argmax(risks))
    return Verification(
        tuple(faults), objective, risks[worst], reliabilities[worst].given_up, tuple(reliabilities)
    )


def uncovered(problem: Problem, x: Floats, allowed: Allowance = CLEAN) -> list[Mask]:
    """For each chance constraint, which scenarios x fails to cover by more than rounding."""
    pairs = zip(problem.chance, _reach(problem, x, allowed), strict=True)
    return [np.asarray((part.demands > reach).any(axis=1)) for part, reach in pairs]


def _reach(problem: Problem, x: Floats, allowed: Allowance) -> list[Floats]:
    """For each chance constraint, the largest demands that x covers."""
    # All at once, as there may be thousands of constraints.
    fixed = RowSums(problem.technology, x, problem.integer).reach(problem.row_signs, allowed)
    return [
        RowSums.of(part, x, problem.integer).reach(part.row_signs, allowed)
        if part.coefficients
        else fixed[rows]
        for part, rows in zip(problem.chance, problem.row_slices, strict=True)
    ]


def is_improving_ray(problem: Problem, ray: Floats, kept: Sequence[Mask] | None = None) -> bool:
    """Whether a solution can move along `ray` for ever, keep what it covers, and improve.

    With random coefficients that depends on the scenarios: all of some weight, or those `kept`.
    """
    gain = problem.cost * ray * (1 if problem.maximize else -1)
    for matrix, has_lower, has_upper in (
        (sparse.eye_array(len(ray)), problem.lower > -np.inf, problem.upper < np.inf),
        (
            problem.constraints,
            problem.constraint_lower > -np.inf,
            problem.constraint_upper < np.inf,
        ),
    ):
        change, rounding = matrix @ ray, _RAY_ROUNDING * (abs(matrix) @ np.abs(ray))
        if (has_lower & (change < -rounding) | has_upper & (change > rounding)).any():
            return False
    for at, part in enumerate(problem.chance):
        lost = RowSums.of(part, ray, problem.integer).falls(part.row_signs, _RAY_ROUNDING)
        if (lost.any(axis=-1) & (part.weights > 0 if kept is None else kept[at])).any():
            return False
    return bool(gain.sum() > 10 * _RAY_ROUNDING * np.abs(gain).sum())


def objective_tolerance(problem: Problem, x: Floats) -> float:
    """How far a bound or another solution may be from x's objective without contradicting it."""
    return TOLERANCE * abs(float(problem.cost @ x + problem.offset)) + objective_noise(problem, x)


def objective_noise(problem: Problem, x: Floats) -> float:
    """The part of that tolerance that remains when the objective is zero."""
    costs = np.abs(problem.cost)
    smallest = costs[costs > 0].min() if costs.any() else 1.0
    return float(1e-9 * (costs @ np.abs(x)) + 1e-8 * smallest)


def _outside(
    kind: str,
    names: tuple[str, ...],
    rows: RowSums,
    lower: Floats,
    upper: Floats,
    allowed: Allowance,
) -> list[str]:
    outside = (lower > rows.reach(1, allowed)) | (-upper > rows.reach(-1, allowed))
    if not outside.any():
        return []
    at = int(outside.argmax())
    others = f" So are {outside.sum() - 1} more." if outside.sum() > 1 else ""
    limits = f"[{lower[at]:.12g}, {upper[at]:.12g}]"
    return [f"{kind} '{names[at]}' is {rows.values[at]:.12g}, outside {limits}.{others}"]
