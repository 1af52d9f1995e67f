"""The truth about tiny problems in rational arithmetic, with no floating-point solver.

A number means the decimal that it prints as, so 0.1 + 0.2 is 0.3 here, as on paper.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, product

import numpy as np

from ccpbench.core.contracts.result import Status
from ccpbench.core.model.chance import ChanceConstraint
from ccpbench.core.model.problem import Problem
from ccpbench.testing.rational import Inequality, Tableau, Undecided, least_with_whole

_MOST_NODES, _MOST_CHOICES = 1500, 2000

Vector = Sequence[Fraction]


def exact(value: float) -> Fraction:
    """The shortest decimal that rounds to this float."""
    return Fraction(repr(float(value)))


def exact_optimum(problem: Problem) -> tuple[Status, Fraction | None]:
    """The true status and optimal value of a problem with a few variables, rows and scenarios.

    Raises:
        Undecided: If branching on its integers does not end soon, or there are too many choices.
    """
    columns = _Columns(problem)
    sign = -1 if problem.maximize else 1
    cost, constant = columns.rewritten([sign * exact(value) for value in problem.cost])
    options = [list(_ways_to_meet(part, columns)) for part in problem.chance]

    if problem.has_random_coefficients and math.prod(map(len, options)) > _MOST_CHOICES:
        raise Undecided

    def choices(tableau: Tableau, at: int) -> Iterator[Tableau]:
        """Every feasible way to meet the chance constraints from this one on."""
        if at == len(options):
            yield tableau
            return
        for rows in options[at]:
            if narrower := tableau.with_rows(rows):
                yield from choices(narrower, at + 1)

    common = [row for part in problem.chance for row in _common_rows(part, columns)]
    root = Tableau(cost).with_rows([*columns.ranges, *_sides(problem, columns), *common])
    if root is None:
        return Status.INFEASIBLE, None
    root.minimise()
    bounded, endless = list[Tableau](), list[Tableau]()
    for choice in choices(root, 0):
        (bounded if choice.minimise() else endless).append(choice)
    # With rational data, a relaxation's rays are those of its whole points, if it has any.
    for choice in endless:
        choice.forget_cost()
    rows = [row for part in problem.chance for matrix in matrices(part) for row in matrix]
    forms = columns.whole_forms(list(dict.fromkeys(map(tuple, rows))))
    if least_with_whole(endless, forms, _MOST_NODES) is not None:
        return Status.UNBOUNDED, None
    if (value := least_with_whole(bounded, forms, _MOST_NODES)) is None:
        return Status.INFEASIBLE, None
    return Status.OPTIMAL, sign * (value + constant) + exact(problem.offset)


def matrices(part: ChanceConstraint) -> list[list[list[Fraction]]]:
    """T in each scenario, with its "<=" rows negated."""
    tables = np.tile(part.technology.toarray(), (len(part.weights), 1, 1))
    if random := part.coefficients:
        tables[:, random.rows, random.columns] = random.values
    signed = tables * part.row_signs[:, None]
    if not random:
        return [[[exact(value) for value in row] for row in signed[0]]] * len(signed)
    return [[[exact(value) for value in row] for row in matrix] for matrix in signed]


def least_kept_sets(part: ChanceConstraint) -> Iterator[tuple[int, ...]]:
    """The sets of scenarios that weigh enough, and would not without any one of them."""
    weights = part.weights.tolist()
    needed = (1 - part.epsilon) * sum(weights)
    for size in range(1, len(weights) + 1):
        for kept in combinations(range(len(weights)), size):
            own = [weights[at] for at in kept]
            if sum(own) >= needed > sum(own) - min(own):
                yield kept


def _ways_to_meet(part: ChanceConstraint, columns: "_Columns") -> Iterator[list[Inequality]]:
    tables = matrices(part)
    if not part.coefficients:
        yield from (_covering(tables[0], demand, columns) for demand in _least_demands(part))
        return
    demands = [[exact(value) for value in line] for line in part.scenarios * part.row_signs]
    rows = [_covering(*pair, columns) for pair in zip(tables, demands, strict=True)]
    yield from ([row for at in kept for row in rows[at]] for kept in least_kept_sets(part))


def _common_rows(part: ChanceConstraint, columns: "_Columns") -> list[Inequality]:
    """What every way to meet it has, which spares them all the same pivots."""
    if part.coefficients:
        return []
    lowest = [min(values) for values in zip(*_least_demands(part), strict=True)]
    return _covering(matrices(part)[0], lowest, columns)


def _covering(matrix: Sequence[Vector], demand: Vector, columns: "_Columns") -> list[Inequality]:
    pairs = zip(matrix, demand, strict=True)
    return [columns.at_most([-value for value in row], -side) for row, side in pairs]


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
