"""Seeded tiny problems with the numbers that real models have and generated ones lack.

Each trait is a function that changes a draft. A problem gets one to four of them.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from copy import deepcopy

from ccpbench.core.model.problem import Problem
from ccpbench.testing.draft import DraftColumn, DraftRow, ProblemDraft
from ccpbench.testing.oracle import exact_optimum
from ccpbench.testing.problems import divided, with_random_coefficients
from ccpbench.testing.rational import Undecided

_LARGEST = 1e19
TRAITS: list[Callable[[ProblemDraft], None]] = []


def awkward_problem(seed: int, constraints: int = 1, random_coefficients: bool = False) -> Problem:
    """A problem that is the same for the same arguments. `constraints` counts the chance ones.

    Its name lists its traits.
    """
    draft = ProblemDraft(seed, more_rows=constraints - 1)
    chosen = sorted(draft.sample(TRAITS, draft.randint(1, 4)), key=TRAITS.index)
    for change in chosen:
        change(draft)
    for column in draft.columns:
        column.cost = max(-_LARGEST, min(column.cost, _LARGEST))
    for row in draft.random_rows:
        row.cells = [max(-_LARGEST, min(cell, _LARGEST)) for cell in row.cells]
    problem = draft.problem(f"awkward-{seed} ({', '.join(t.__name__ for t in chosen)})")
    if constraints > 1:
        problem = divided(problem, seed, constraints)
    if random_coefficients:
        problem = with_random_coefficients(problem, seed)
    if optimum_near_zero in chosen:
        with suppress(Undecided):
            value = float(exact_optimum(problem)[1] or 0) - problem.offset
            if abs(value) < _LARGEST:
                return problem.replace(offset=-float(f"{value:.{draft.choice([4, 7, 15])}g}"))
    return problem


def trait(change: Callable[[ProblemDraft], None]) -> Callable[[ProblemDraft], None]:
    """Register a trait. They are applied in the order of this file."""
    TRAITS.append(change)
    return change


# The structure of the model


@trait
def free_variables(d: ProblemDraft) -> None:
    for column in d.sample(d.columns, d.randint(1, 2)):
        column.lower = d.choice([-math.inf, -math.inf, -d.randint(1, 50)])


@trait
def equalities(d: ProblemDraft) -> None:
    side = d.choice([0, d.randint(-20, 100), d.decimal(1, 100)])
    d.rows.append(DraftRow(d.some_terms(0.4), side, side))


@trait
def ranged_and_repeated_rows(d: ProblemDraft) -> None:
    row = DraftRow(d.some_terms(0.3), low := d.randint(-20, 60), low + d.randint(0, 80))
    d.rows += [row, deepcopy(row)]


@trait
def unbounded_integers(d: ProblemDraft) -> None:
    step = d.randint(1, 4)
    pair = [
        d.add(DraftColumn(d.choice([0, 0, 1]), d.choice([0, -math.inf]), integer=True))
        for _ in "ab"
    ]
    for row in d.random_rows:
        sign = d.choice([-1, 1])
        row.terms |= {pair[0]: sign * step, pair[1]: -sign * step}
    if d.random() < 0.3:
        side = d.randint(0, 9)
        d.rows.append(DraftRow({pair[0]: 2, pair[1]: -d.choice([2, 3, 4])}, side, side))


@trait
def profits(d: ProblemDraft) -> None:
    for column in d.sample(d.columns, d.randint(1, 2)):
        column.cost = -abs(column.cost)
    if d.random() < 0.8:
        d.rows.append(DraftRow(dict.fromkeys(range(len(d.columns)), 1), upper=d.randint(50, 500)))


@trait
def costless_variables(d: ProblemDraft) -> None:
    for column in d.sample(d.columns, d.randint(1, len(d.columns))):
        column.cost = 0


@trait
def fixed_and_unused_variables(d: ProblemDraft) -> None:
    column = d.choice(d.columns)
    column.lower = column.upper = d.randint(0, 30)
    d.add(DraftColumn(d.choice([0, 3, -2]), upper=d.choice([1, 50, 1e6]), integer=d.random() < 0.3))


@trait
def fractional_bounds_on_integers(d: ProblemDraft) -> None:
    column = d.choice(d.columns)
    column.integer, column.lower = True, d.decimal(0, 5)
    column.upper = column.lower + d.choice([0.4, 2.5, 60.5])


@trait
def twin_variables(d: ProblemDraft) -> None:
    original = d.any_index()
    twin = d.add(deepcopy(d.columns[original]))
    d.columns[twin].cost *= d.choice([1, 1 + 1e-4, 1 - 1e-9])
    for row in d.random_rows + d.rows:
        row.terms[twin] = row.terms.get(original, 0)


@trait
def big_m(d: ProblemDraft) -> None:
    size = d.choice([d.power(5, 12), d.power(9, 10), 9999999999])
    for j in d.sample(range(len(d.columns)), d.randint(1, 2)):
        cost = d.decimal(10, 600) * d.choice([1, 1, 1, d.power(3, 7)])
        switch = d.add(DraftColumn(cost, upper=d.choice([1, 1, 1, math.inf]), integer=True))
        d.rows.append(DraftRow({j: 1, switch: -size}, upper=0))


@trait
def either_or(d: ProblemDraft) -> None:
    size, switch = d.power(6, 11), d.add(DraftColumn(d.choice([0, 40]), upper=1, integer=True))
    first, second = d.sample(range(switch), 2)
    d.rows.append(DraftRow({first: 1, switch: -size}, upper=d.randint(0, 10)))
    d.rows.append(DraftRow({second: 1, switch: size}, upper=size + d.randint(0, 10)))


@trait
def emergency_supply(d: ProblemDraft) -> None:
    switch = d.add(DraftColumn(d.decimal(50, 900), upper=1, integer=True))
    d.choice(d.random_rows).terms[switch] = d.power(4, 11)


@trait
def penalty_costs(d: ProblemDraft) -> None:
    penalty = d.power(5, 12)
    for row in d.random_rows:
        row.terms[d.add(DraftColumn(penalty))] = 1
    if d.random() < 0.5:
        d.rows.append(DraftRow(d.some_terms(0), upper=d.randint(5, 100)))


@trait
def conversions(d: ProblemDraft) -> None:
    """Such as tonnes to kilograms to grams, with the cost on the last."""
    j = d.any_index()
    for _ in range(d.randint(1, 3)):
        factor = d.choice([1e3, 3600, 1e-3, 0.04])
        converted = d.add(DraftColumn(d.columns[j].cost / factor, -math.inf))
        d.rows.append(DraftRow({j: factor, converted: -1}, 0, 0))
        d.columns[j].cost, j = 0, converted


@trait
def independent_block(d: ProblemDraft) -> None:
    size, sign = d.choice([1, 1, d.power(-4, 8)]), d.choice([1, -1])
    upper = d.choice([math.inf, math.inf, 20 * size])
    block = [
        d.add(DraftColumn(sign * d.decimal(1, 20), upper=upper, integer=d.random() < 0.2))
        for _ in range(d.randint(1, 2))
    ]
    d.rows.append(
        DraftRow({j: sign * d.randint(1, 5) for j in block}, sign * size * d.randint(10, 99))
    )


@trait
def empty_rows(d: ProblemDraft) -> None:
    row = d.choice(d.random_rows)
    row.terms, row.cells = {}, [cell - 90 for cell in row.cells]
    d.rows.append(DraftRow({}, upper=d.choice([0, 5])))


# The table


@trait
def negative_and_equal_demands(d: ProblemDraft) -> None:
    row = d.choice(d.random_rows)
    row.cells = [d.choice([0, -cell, cell, row.cells[0]]) for cell in row.cells]


@trait
def large_or_small_demands(d: ProblemDraft) -> None:
    factor = d.choice([d.power(2, 8), d.power(-6, -2)])
    for row in d.sample(d.random_rows, d.randint(1, len(d.random_rows))):
        row.cells = [cell * factor for cell in row.cells]
    if factor > 1 and d.random() < 0.8:
        for column in d.columns:
            column.upper *= factor if column.upper > 1 else 1
        for row in d.rows:
            row.upper *= factor if row.upper > 0 else 1


@trait
def base_load(d: ProblemDraft) -> None:
    """The demands differ only in their last digits."""
    row, base = d.choice(d.random_rows), d.power(5, 9)
    row.cells = [cell + base for cell in row.cells]
    row.terms[d.add(DraftColumn(d.choice([0, 1]), d.choice([0, base]), base))] = 1


@trait
def near_ties(d: ProblemDraft) -> None:
    for row in d.random_rows:
        half = len(row.cells) // 2
        for at in range(half):
            row.cells[half + at] = row.cells[at] + d.choice([-1, 1]) * d.power(-12, -6)


@trait
def extreme_scenarios(d: ProblemDraft) -> None:
    for _ in range(d.randint(1, 3)):
        cells = d.choice(d.random_rows).cells
        cells[d.randrange(len(cells))] = d.choice([1, 1, 1, -1]) * d.power(5, 15)


@trait
def no_limit_cells(d: ProblemDraft) -> None:
    """Capacities, most of which are a huge number that stands for none."""
    none = d.choice([1e9, 1e12, 1e15, 1e15])
    for row in d.random_rows:
        row.terms = {j: -abs(value) for j, value in row.terms.items()}
        row.cells = [-none if d.random() < 0.6 else -abs(cell) for cell in row.cells]
    for column in d.columns:
        column.cost *= -1 if any(d.columns.index(column) in r.terms for r in d.random_rows) else 1
    if d.random() < 0.7:
        d.rows.append(DraftRow(dict.fromkeys(range(len(d.columns)), 1), upper=d.randint(50, 500)))


@trait
def noise_for_zero(d: ProblemDraft) -> None:
    noise = d.choice([1e-17, 1e-17, 2.2e-16, 1e-12, 1e-10])
    for row in d.random_rows:
        row.cells = [d.choice([1, 1, -3]) * noise if d.random() < 0.6 else c for c in row.cells]


@trait
def tiny_probabilities(d: ProblemDraft) -> None:
    large = int(d.power(5, 12))
    d.weights = [d.choice([0, 1, 1, large * w, large * w, large * w]) for w in d.weights]
    d.weights[0] = large


@trait
def extreme_epsilon(d: ProblemDraft) -> None:
    d.epsilon = d.choice(["0", "0", "1e-9", "0.9", "0.999999"])


# The numbers of the model


@trait
def costs_of_all_sizes(d: ProblemDraft) -> None:
    for column in d.columns:
        column.cost *= d.power(-6, 6)


@trait
def huge_for_infinite(d: ProblemDraft) -> None:
    huge = d.choice([1e9, 99999999999, 1e15])
    for column in d.columns:
        column.lower, column.upper = max(column.lower, -huge), min(column.upper, huge)
    d.rows.append(DraftRow(d.some_terms(0.2), upper=huge))


@trait
def noise_in_the_matrix(d: ProblemDraft) -> None:
    """Such as the cosine of a right angle."""
    j = d.add(DraftColumn(d.decimal(1, 20), upper=d.randint(1, 100)))
    d.choice(d.random_rows).terms[j] = 1
    d.choice(d.random_rows + d.rows).terms.setdefault(j, d.choice([6.1e-17, -1e-13, 1e-10]))


@trait
def other_units(d: ProblemDraft) -> None:
    units = [1 if column.integer else d.power(-4, 4) for column in d.columns]
    money = d.power(-5, 3)
    for column, unit in zip(d.columns, units, strict=True):
        column.cost *= unit * money
        column.lower, column.upper = column.lower / unit, column.upper / unit
    for row in d.random_rows + d.rows:
        factor = d.power(-4, 3)
        row.terms = {j: value * units[j] * factor for j, value in row.terms.items()}
        row.lower, row.upper = row.lower * factor, row.upper * factor
        row.cells = [cell * factor for cell in row.cells]


@trait
def large_offset(d: ProblemDraft) -> None:
    d.offset = d.choice([-1, 1]) * d.decimal(1, 9) * d.power(4, 12)


@trait
def optimum_near_zero(d: ProblemDraft) -> None:
    """The offset will cancel most digits of the optimum, once that is known."""
