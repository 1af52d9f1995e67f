"""The truth about tiny problems in rational arithmetic, with no floating-point solver.

A number means the decimal that it prints as, so 0.1 + 0.2 is 0.3 here, as on paper.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, product

from ccpbench.core.contracts.result import Status
from ccpbench.core.model.chance import ChanceConstraint
from ccpbench.core.model.problem import Problem
from ccpbench.testing.rational import Inequality, Tableau, least_with_whole

_MOST_NODES = 1500

Vector = Sequence[Fraction]


def exact(value: float) -> Fraction:
    """The shortest decimal that rounds to this float."""
    return Fraction(repr(float(value)))


def exact_optimum(problem: Problem) -> tuple[Status, Fraction | None]:
    """The true status and optimal value of a problem with a few variables, rows and scenarios.

    Raises:
        Undecided: If branching on its integers does not end soon.
    """
    columns = _Columns(problem)
    sign = -1 if problem.maximize else 1
    cost, constant = columns.rewritten([sign * exact(value) for value in problem.cost])
    covers = [
        [-int(direction) * exact(value) for value in row]
        for row, direction in zip(problem.technology.toarray(), problem.row_signs, strict=True)
    ]

    def covering(demand: Vector, rows: slice = slice(None)) -> list[Inequality]:
        pairs = zip(covers[rows], demand, strict=True)
        return [columns.at_most(row, -value) for row, value in pairs]

    def choices(tableau: Tableau, at: int) -> Iterator[Tableau]:
        """Every feasible way to meet the chance constraints from this one on."""
        if at == len(demands):
            yield tableau
            return
        for demand in demands[at]:
            if narrower := tableau.with_rows(covering(demand, problem.row_slices[at])):
                yield from choices(narrower, at + 1)

    demands = [_least_demands(part) for part in problem.chance]
    lowest = [min(values) for vectors in demands for values in zip(*vectors, strict=True)]
    root = Tableau(cost).with_rows([*columns.ranges, *_sides(problem, columns), *covering(lowest)])
    if root is None:
        return Status.INFEASIBLE, None
    # With rational data, the relaxation's rays are those of every choice that has a point.
    if not (bounded := root.minimise()):
        root.forget_cost()
    value = least_with_whole(choices(root, 0), columns.whole_forms(covers), _MOST_NODES)
    if value is None or not bounded:
        return Status.INFEASIBLE if value is None else Status.UNBOUNDED, None
    return Status.OPTIMAL, sign * (value + constant) + exact(problem.offset)


class _Columns:
    """Writes x as a start plus or minus p >= 0. A free variable is a difference of two p."""

    def __init__(self, problem: Problem) -> None:
        self._integer = problem.integer.tolist()
        self._starts: list[Fraction] = []
        self._parts: list[tuple[int, int]] = []
        self._spans: list[Fraction | float] = []
        for j, (low, high) in enumerate(zip(problem.lower, problem.upper, strict=True)):
            if self._integer[j]:
                low, high = -_floored(-low), _floored(high)
            ends = [exact(end) for end in (low, high) if math.isfinite(end)]
            self._starts.append(ends[0] if ends else Fraction(0))
            self._spans.append(ends[1] - ends[0] if len(ends) == 2 else math.inf)
            self._parts += [(j, 1)] if low > -math.inf else [(j, -1)] if ends else [(j, 1), (j, -1)]
        largest = abs(problem.constraints.toarray()).max(axis=0, initial=0)
        self._urgency = [(s > 1, -size) for s, size in zip(self._spans, largest, strict=True)]
        self.ranges: list[Inequality] = [
            ([int(j == owner) for owner, _ in self._parts], span)
            for j, span in enumerate(self._spans)
            if isinstance(span, Fraction)
        ]

    def rewritten(self, row: Vector) -> tuple[list[Fraction], Fraction]:
        """row'x as coefficients of p and a constant."""
        constant = sum((a * b for a, b in zip(row, self._starts, strict=True) if b), Fraction(0))
        return [row[j] * direction for j, direction in self._parts], constant

    def at_most(self, row: Vector, side: Fraction) -> Inequality:
        """row'x <= side. Over integers alone, the side drops to a value that can occur."""
        if any(row) and all(self._integer[j] for j, value in enumerate(row) if value):
            scale = math.lcm(*(value.denominator for value in row))
            step = Fraction(math.gcd(*(int(value * scale) for value in row)), scale)
            side = side // step * step
        coefficients, constant = self.rewritten(row)
        return coefficients, side - constant

    def whole_forms(self, rows: Sequence[Vector]) -> list[list[int]]:
        """Sums of p that must be whole, in the order in which to branch on them.

        Two integers that these rows see only as a sum or a difference can move together without
        end, so that comes first. Then come binaries, and others by their largest coefficient.
        """
        integers = [j for j, whole in enumerate(self._integer) if whole]
        sums = [
            {j: 1, k: sign}
            for j, k in combinations(integers, 2)
            for sign in (1, -1)
            if all(row[j] == sign * row[k] for row in rows)
        ]
        sums += [{j: 1} for j in sorted(integers, key=self._urgency.__getitem__)]
        return [[terms.get(j, 0) * sign for j, sign in self._parts] for terms in sums]


def _floored(value: float) -> float:
    return value // 1 if value < math.inf else value


def _sides(problem: Problem, columns: _Columns) -> Iterator[Inequality]:
    for row, low, high in zip(
        problem.constraints.toarray(),
        problem.constraint_lower,
        problem.constraint_upper,
        strict=True,
    ):
        for sign, side in ((1, high), (-1, low)):
            if math.isfinite(side):
                yield columns.at_most([sign * exact(value) for value in row], sign * exact(side))


def _least_demands(part: ChanceConstraint) -> list[list[Fraction]]:
    """The minimal vectors that cover enough of the scenarios. Each entry is some scenario's."""
    table, weights = (part.scenarios * part.row_signs).tolist(), part.weights.tolist()
    needed = (1 - part.epsilon) * sum(weights)
    found: list[tuple[float, ...]] = []
    # In lexicographic order, whatever lies below a vector comes before it.
    for head in product(*(sorted(set(column)) for column in list(zip(*table, strict=True))[:-1])):
        covered = 0
        for last, weight, row in sorted(zip((r[-1] for r in table), weights, table, strict=True)):
            covered += weight * all(a <= b for a, b in zip(row, head, strict=False))
            if covered >= needed:
                vector = (*head, last)
                if not any(all(map(float.__le__, known, vector)) for known in found):
                    found.append(vector)
                break
    return [[exact(value) for value in vector] for vector in found]
