"""Kernels of the bounded simplex method on a condensed tableau.

The variables are the columns x and the rows' values r = Ax, each between two bounds. With room for
C columns, column j is variable j and row i is variable C + i. Each row of the tableau gives one
basic variable as a sum of multiples of the others, with no constant.

For example, minimise x + 2y with r = x + y >= 3 and x <= 1. At first r is basic: r = x + y, with
reduced costs (1, 2). It is 3 too low, and x raises it most cheaply, so the dual method pivots to
x = r - y, with reduced costs (1, 1). Now x is 2 too high. Only y can lower it: y = r - x = 2, with
reduced costs (2, -1). Those signs suit r at its lower bound and x at its upper, so 5 is optimal.
"""

import numpy as np

from ccpbench.core.support.arrays import Floats, Ints, Ranks
from ccpbench.core.support.jit import inner, kernel

# The rows of `numbers`, which has an entry for each variable.
LOWER, UPPER, COST, VALUE = range(4)
SOLVED, BLOCKED, FAILED = range(3)

_FEASIBLE = 2e-10
_PIVOT = 1e-9
_PERTURBATION = 1e-7


@kernel
def optimise(
    tableau: Floats, numbers: Floats, basic: Ints, others: Ints, multipliers: Floats, room: int
) -> tuple[int, int]:
    """The dual method until the bounds hold, then the primal one. Returns how, and the pivots.

    `multipliers` gets the rows' duals or, if BLOCKED, a sum of rows that no point can meet.
    """
    reduced = np.empty(len(others))
    _price(tableau, numbers[COST], basic, others, reduced)
    _start(tableau, numbers, basic, others, reduced)
    most, pivots = 200 + 5 * (len(basic) + len(others)), 0
    multipliers[:] = 0
    while True:
        row = _furthest_outside(tableau, numbers, basic, len(others))
        if row < 0:
            break
        leaving = basic[row]
        way = 1.0 if numbers[VALUE, leaving] < numbers[LOWER, leaving] else -1.0
        column = _dual_ratio(tableau[row], numbers, others, reduced, way)
        if column < 0:
            for j in range(len(others)):
                if others[j] >= room:
                    multipliers[others[j] - room] = -way * tableau[row, j]
            if leaving >= room:
                multipliers[leaving - room] = way
            return BLOCKED, pivots
        end = numbers[LOWER if way > 0 else UPPER, leaving]
        _exchange(tableau, numbers[VALUE], basic, others, reduced, row, column, end)
        pivots += 1
        if pivots > most:
            return FAILED, pivots
    _price(tableau, numbers[COST], basic, others, reduced)
    while True:
        column = _steepest(tableau, numbers, len(basic), others, reduced)
        if column < 0:
            break
        stepped = _primal_step(tableau, numbers, basic, others, reduced, column)
        pivots += 1
        if pivots > most or not stepped:
            return FAILED, pivots
    for j in range(len(others)):
        if others[j] >= room:
            multipliers[others[j] - room] = reduced[j]
    return SOLVED, pivots


@inner
def _price(tableau: Floats, cost: Floats, basic: Ints, others: Ints, reduced: Floats) -> None:
    for j in range(len(others)):
        reduced[j] = cost[others[j]]
    for i in range(len(basic)):
        own = cost[basic[i]]
        if own != 0:
            for j in range(len(others)):
                reduced[j] += own * tableau[i, j]


@inner
def _start(tableau: Floats, numbers: Floats, basic: Ints, others: Ints, reduced: Floats) -> None:
    """Put each non-basic variable at a bound, and give it a reduced cost that suits that bound.

    Those costs are also spread apart a little, so that the dual method meets no ties.
    """
    value = numbers[VALUE]
    for i in basic:
        value[i] = 0.0
    for j in range(len(others)):
        own = others[j]
        lower, upper = numbers[LOWER, own], numbers[UPPER, own]
        stays_high = value[own] == upper and reduced[j] <= _FEASIBLE
        high = upper < np.inf and (reduced[j] < -_FEASIBLE or stays_high or lower == -np.inf)
        nudge = _PERTURBATION * (1 + own * 0.618034 % 1) * (1 + abs(numbers[COST, own]))
        if high:
            value[own], reduced[j] = upper, min(reduced[j], 0.0) - nudge
        elif lower > -np.inf:
            value[own], reduced[j] = lower, max(reduced[j], 0.0) + nudge
        else:
            value[own], reduced[j] = 0.0, 0.0
        at = value[own]
        if at != 0:
            for i in range(len(basic)):
                value[basic[i]] += at * tableau[i, j]


@inner
def _furthest_outside(tableau: Floats, numbers: Floats, basic: Ints, width: int) -> int:
    """The row whose miss is largest beside its length, or -1."""
    best, most = -1, 0.0
    for i in range(len(basic)):
        value = numbers[VALUE, basic[i]]
        miss = max(numbers[LOWER, basic[i]] - value, value - numbers[UPPER, basic[i]])
        if miss > _FEASIBLE + 1e-13 * abs(value) and miss * miss > most:
            length = 1.0
            for j in range(width):
                length += tableau[i, j] * tableau[i, j]
            if miss * miss > most * length:
                best, most = i, miss * miss / length
    return best


@inner
def _dual_ratio(row: Floats, numbers: Floats, others: Ints, reduced: Floats, way: float) -> int:
    """Harris's test: of the columns that nearly tie for the least ratio, the largest pivot."""
    best, limit, largest = -1, np.inf, 0.0
    for choosing in (False, True):
        for j in range(len(others)):
            size, own = abs(row[j]), others[j]
            rises = way * row[j] > 0
            if size > _PIVOT and numbers[VALUE, own] != numbers[UPPER if rises else LOWER, own]:
                cost = max(reduced[j] if rises else -reduced[j], 0.0)
                if not choosing:
                    limit = min(limit, (cost + _FEASIBLE) / size)
                elif cost <= limit * size and size > largest:
                    best, largest = j, size
    return best


@inner
def _steepest(tableau: Floats, numbers: Floats, height: int, others: Ints, reduced: Floats) -> int:
    """The column that gains most for the length of its edge, or -1."""
    best, most = -1, 0.0
    for j in range(len(others)):
        own, gain = others[j], reduced[j] * reduced[j]
        can_move = numbers[VALUE, own] != numbers[UPPER if reduced[j] < 0 else LOWER, own]
        if can_move and abs(reduced[j]) > _FEASIBLE and gain > most:
            length = 1.0
            for i in range(height):
                length += tableau[i, j] * tableau[i, j]
            if gain > most * length:
                best, most = j, gain / length
    return best


@inner
def _primal_step(
    tableau: Floats, numbers: Floats, basic: Ints, others: Ints, reduced: Floats, column: int
) -> bool:
    """Move a column as far as the bounds allow, by Harris's test. False if nothing stops it."""
    way, own, value = -np.sign(reduced[column]), others[column], numbers[VALUE]
    far = numbers[UPPER if way > 0 else LOWER, own]
    best, limit, largest, end = -1, abs(far - value[own]), 0.0, 0.0
    for choosing in (False, True):
        for i in range(len(basic)):
            rate = way * tableau[i, column]
            size = abs(rate)
            if size > _PIVOT:
                bound = numbers[UPPER if rate > 0 else LOWER, basic[i]]
                distance = (bound - value[basic[i]]) * np.sign(rate)
                if not choosing:
                    limit = min(limit, max(distance + _FEASIBLE, 0.0) / size)
                elif distance <= limit * size and distance < np.inf and size > largest:
                    best, largest, end = i, size, bound
    if best >= 0:
        _exchange(tableau, value, basic, others, reduced, int(best), column, end)
    elif limit < np.inf:
        for i in range(len(basic)):
            value[basic[i]] += (far - value[own]) * tableau[i, column]
        value[own] = far
    return limit < np.inf


@inner
def _exchange(
    tableau: Floats,
    value: Floats,
    basic: Ints,
    others: Ints,
    reduced: Floats,
    row: int,
    column: int,
    end: float,
) -> None:
    """Move a column until the row's variable is at `end`, and let the two change places."""
    step = (end - value[basic[row]]) / tableau[row, column]
    for i in range(len(basic)):
        value[basic[i]] += step * tableau[i, column]
    value[others[column]] += step
    value[basic[row]] = end
    _pivot(tableau, basic, others, row, column)
    factor, reduced[column] = reduced[column], 0.0
    for j in range(len(others)):
        reduced[j] += factor * tableau[row, j]


@inner
def _pivot(tableau: Floats, basic: Ints, others: Ints, row: int, column: int) -> None:
    width, factor = len(others), -1 / tableau[row, column]
    tableau[row, column] = -1.0
    solved = np.empty(width)
    for j in range(width):
        entry = tableau[row, j] * factor
        solved[j] = tableau[row, j] = entry if abs(entry) > 1e-14 else 0.0
    for i in range(len(basic)):
        factor = tableau[i, column]
        if i != row and factor != 0:
            target = tableau[i]
            target[column] = 0.0
            if abs(factor) > 1e-14:
                for j in range(width):
                    target[j] += factor * solved[j]
    basic[row], others[column] = others[column], basic[row]


@kernel
def rebuild(matrix: Floats, tableau: Floats, basic: Ints, others: Ints, is_basic: Floats) -> None:
    """Work the tableau out afresh, for a basis of as many as possible of the variables marked 1."""
    room = matrix.shape[1]
    for i in range(len(basic)):
        basic[i] = room + i
        for j in range(len(others)):
            tableau[i, j] = matrix[i, j]
    for j in range(len(others)):
        others[j] = j
    for j in range(len(others)):
        best, largest = -1, 1e-7
        for i in range(len(basic) if is_basic[j] else 0):
            if not is_basic[basic[i]] and abs(tableau[i, j]) > largest:
                best, largest = i, abs(tableau[i, j])
        if best >= 0:
            _pivot(tableau, basic, others, int(best), j)


@kernel
def append_columns(
    matrix: Floats, tableau: Floats, basic: Ints, others: Ints, entries: Floats
) -> None:
    """Fill in the last columns, which are non-basic.

    A new column adds to the rows that it has entries in. Where such a row is non-basic, the rest
    of the row has to fall by as much, and the tableau knows what that does.
    """
    room, known = matrix.shape[1], len(others) - len(entries)
    for at in range(len(entries)):
        new = known + at
        others[new] = new
        for i in range(len(basic)):
            matrix[i, new] = tableau[i, new] = 0.0
        for i in range(entries.shape[1]):
            matrix[i, new] = entries[at, i]
        for i in range(len(basic)):
            if basic[i] >= room:
                tableau[i, new] = matrix[basic[i] - room, new]
        for j in range(known):
            entry = matrix[others[j] - room, new] if others[j] >= room else 0.0
            if entry != 0:
                for i in range(len(basic)):
                    tableau[i, new] -= entry * tableau[i, j]


@kernel
def append_rows(
    matrix: Floats,
    tableau: Floats,
    basic: Ints,
    others: Ints,
    starts: Ranks,
    columns: Ranks,
    entries: Floats,
) -> None:
    """Fill in the last rows, which are basic."""
    room, known, width = matrix.shape[1], len(basic) - len(starts), len(others)
    for at in range(len(starts)):
        new, basic[known + at] = known + at, room + known + at
        matrix[new] = 0.0
        for e in range(starts[at], starts[at + 1] if at + 1 < len(starts) else len(entries)):
            matrix[new, columns[e]] = entries[e]
        for j in range(width):
            tableau[new, j] = matrix[new, others[j]] if others[j] < room else 0.0
        for i in range(known):
            entry = matrix[new, basic[i]] if basic[i] < room else 0.0
            if entry != 0:
                for j in range(width):
                    tableau[new, j] += entry * tableau[i, j]


@kernel
def remove(
    matrix: Floats, tableau: Floats, numbers: Floats, basic: Ints, others: Ints, gone: Ints
) -> None:
    """Delete non-basic columns and basic rows, given as variables, and number the rest anew."""
    room, height, width = matrix.shape[1], len(basic), len(others)
    renamed = np.zeros(numbers.shape[1], dtype=np.int64)
    for variable in gone:
        renamed[variable] = -1
    for first, count in ((0, width), (room, height)):
        kept = first
        for variable in range(first, first + count):
            if renamed[variable] == 0:
                renamed[variable] = kept
                for kind in range(len(numbers)):
                    numbers[kind, kept] = numbers[kind, variable]
                kept += 1
    _compact(matrix, renamed[room : room + height], renamed[:width])
    for variables in (basic, others):
        for at in range(len(variables)):
            variables[at] = renamed[variables[at]]
    _compact(tableau, basic, others)
    for variables in (basic, others):
        kept = 0
        for variable in variables:
            variables[kept] = variable
            kept += variable >= 0


@inner
def _compact(table: Floats, rows: Ints, columns: Ints) -> None:
    """Close the table up over the rows and columns that are marked with a negative number."""
    first = 0
    while first < len(columns) and columns[first] >= 0:
        first += 1
    to_row = 0
    for i in range(len(rows)):
        if rows[i] >= 0:
            to_column = first if to_row == i else 0
            for j in range(to_column, len(columns)):
                table[to_row, to_column] = table[i, j]
                to_column += columns[j] >= 0
            to_row += 1
