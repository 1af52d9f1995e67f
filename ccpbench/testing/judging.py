"""Holds a result against the exact optimum. It uses nothing of `verify` or of any solver."""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import repeat
from typing import Any

from ccpbench.core.contracts.result import Result, Status
from ccpbench.core.model.chance import ChanceConstraint
from ccpbench.core.model.problem import Problem
from ccpbench.testing.oracle import exact, matrices

_PROMISED = Fraction(1, 10**6)
_ROUNDING = Fraction(1, 10**9)


def contradiction(
    problem: Problem, result: Result, status: Status, optimum: Fraction | None
) -> str | None:
    """What is wrong with a result, given the truth. None if nothing is.

    No floating-point solver can tell a row that is met from one that is missed in the tenth digit.
    So a result may be better than the truth, but only if its solution misses no row by more.
    """
    truth = f"the problem is {status}" + ("" if optimum is None else f" at {float(optimum):.12g}")
    if result.verified is False:
        assert result.verification
        return f"Bad answer: {' '.join(result.verification.faults)}"
    if result.x is None:
        false = result.status.is_answer and (result.status, status) != (Status.INFEASIBLE,) * 2
        return f"False claim: it says {result.status}, but {truth}." if false else None
    x = [exact(value) for value in result.x.values()]
    if not _is_feasible(problem, x, _PROMISED):
        return "Bad answer: its solution is not feasible."
    if {result.status, status} == {Status.OPTIMAL, Status.UNBOUNDED}:
        return f"False claim: it says {result.status}, but {truth}."
    better = status == Status.INFEASIBLE
    if optimum is not None and result.objective is not None:
        sign = -1 if problem.maximize else 1
        terms = [exact(cost) * value for cost, value in zip(problem.cost, x, strict=True)]
        cheapest = min((abs(exact(cost)) for cost in problem.cost if cost), default=1)
        allowed = _PROMISED * abs(optimum) + _ROUNDING * (sum(map(abs, terms)) + 10 * cheapest)
        value = sum(terms) + exact(problem.offset)
        if abs(value - exact(result.objective)) > allowed:
            return f"Bad answer: its solution has the value {float(value):.12g}."
        if result.status == Status.OPTIMAL and sign * (value - optimum) > allowed:
            return f"False claim: it says optimal at {result.objective:.12g}, but {truth}."
        if result.bound is not None and sign * (exact(result.bound) - optimum) > allowed:
            return f"False bound: it reported {result.bound:.12g}, but {truth}."
        better = sign * (optimum - value) > allowed
    if better and not _is_feasible(problem, x, _ROUNDING):
        return f"False claim: its solution of {result.objective} leans on a tolerance, as {truth}."
    return None


def _is_feasible(problem: Problem, x: Sequence[Fraction], share: Fraction) -> bool:
    def holds(row: Sequence[Any], low: float, high: float) -> bool:
        terms = {j: exact(a) * x[j] for j, a in enumerate(row) if a}
        total, largest = sum(terms.values(), Fraction(0)), max(map(abs, row))
        unit = exact(min((abs(a) for a in row if abs(a) > 1e-9 * min(largest, 1)), default=1))
        # However large the terms, a miss must be small beside the side, or below a float's spacing.
        allowed = min(share * sum(map(abs, terms.values())), (abs(total) + unit) / 500)
        allowed += _ROUNDING * unit
        allowed += Fraction(sum(abs(t) for j, t in terms.items() if not problem.integer[j]), 2**48)
        return (low == -math.inf or total >= exact(low) - allowed) and (
            high == math.inf or total <= exact(high) + allowed
        )

    def is_reliable(part: ChanceConstraint) -> bool:
        lines = zip(part.weights, matrices(part), part.scenarios * part.row_signs, strict=True)
        given_up = sum(
            int(weight)
            for weight, technology, cells in lines
            if not all(map(holds, technology, cells, repeat(math.inf)))
        )
        return given_up <= part.epsilon * int(part.weights.sum())

    width = len(x)
    rows = [[float(j == k) for k in range(width)] for j in range(width)]
    rows += problem.constraints.toarray().tolist()
    lower = [*problem.lower, *problem.constraint_lower]
    upper = [*problem.upper, *problem.constraint_upper]
    return (
        all(map(holds, rows, lower, upper))
        and all(abs(x[j] - round(x[j])) <= share for j in range(width) if problem.integer[j])
        and all(map(is_reliable, problem.chance))
    )
