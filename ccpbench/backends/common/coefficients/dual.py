"""Parts of kernels: the dual simplex method for LPs with few variables and many rows.

Every constraint is a row a'x >= side. With p variables, row j is the lower bound of variable j and
row p + j its negated upper bound. A basis holds p rows tight, one in each *slot*, and x is a linear
function of their slacks. A pivot puts a violated row into a slot.

For example, minimise x + 2y with x + y >= 3, 0 <= x <= 1 and y >= 0. The slots start with both
lower bounds, at the prices 1 and 2, and the row is missed by 3. Slack in the first slot makes that
up most cheaply, but x can give only 1, so that slot *flips* to the upper bound. The second slot
gives the other 2, and the row takes its place. The cost has risen by 1 * 1 + 2 * 2 = 5.

The tableau is never trusted. It only proposes multipliers, from which `bound` works out a bound on
the rows' own numbers. That holds for any multipliers, wherever the method is stopped.
"""

from typing import NamedTuple, cast

import numpy as np

from ccpbench.core.support.arrays import Floats, Ints, Positions
from ccpbench.core.support.jit import lean

# A tableau has a column for each slot. Its lines are these, and then how each variable moves.
X, PRICE, SIDE, MOVES = range(4)
# A basis has the row in each slot, and the slot of each variable's bound, or -1 if it is in none.
ROW, SLOT = range(2)
# The lines of `DualLp.scratch`.
RATE, RATIO, GRADIENT, SIZE = range(4)
SOLVED, CUT_OFF, STUCK = range(3)
# For a plain 0, numba would compile each part once more.
ZERO = cast(int, np.int64(0))

# A variable starts here if it has no nearer bound. `bound` knows that this is no real one.
_FAR = 1e7
_NOISE, _PIVOT, _FLIPPED = 1e-9, 1e-9, -1.0


class DualLp(NamedTuple):
    """Compressed rows, and room to work in.

    Attributes:
        twin: The row that is each one's negation, or -1.
        scale: One over each row's length.
        activity: a'x for each row, as of the last scan.
        tally: In its one cell, about how many multiplications have been done.
    """

    start: Positions
    column: Positions
    entry: Floats
    twin: Ints
    scale: Floats
    activity: Floats
    shortlist: Ints
    scratch: Floats
    tally: Floats


@lean
def begin(side: Floats, t: Floats, b: Ints, cost: Floats) -> None:
    """Put each variable at the bound that its cost prefers."""
    p = len(cost)
    for j in range(p):
        rises = cost[j] > 0 or (cost[j] == 0 and abs(side[j]) <= abs(side[p + j]))
        row = j if rises else p + j
        at = max(side[row], min(0.0, -side[p + j if rises else j]) - _FAR * (cost[j] != 0))
        t[X, j], t[PRICE, j], t[SIDE, j] = at if rises else -at, abs(cost[j]), at
        b[ROW, j], b[SLOT, j] = row, j


@lean
def copy(t: Floats, b: Ints, to_t: Floats, to_b: Ints) -> None:
    """Only the variables that are at no bound have a line of moves."""
    p = b.shape[1]
    for j in range(p):
        to_b[ROW, j], to_b[SLOT, j] = b[ROW, j], b[SLOT, j]
    for line in range(MOVES + p):
        if line < MOVES or b[SLOT, line - MOVES] < 0:
            for e in range(p):
                to_t[line, e] = t[line, e]


@lean
def is_missed(side: float, activity: float) -> bool:
    return side - activity > _NOISE * (1 + abs(side))


@lean
def solve(
    lp: DualLp,
    side: Floats,
    t: Floats,
    b: Ints,
    cost: Floats,
    cutoff: float,
    rows: Ints,
    count: int,
) -> int:
    """Meet the bounds and `rows`, starting with the first `count` of the shortlist.

    CUT_OFF means that `bound` has confirmed that no point costs less than `cutoff`.
    """
    for _ in range(100 + 10 * len(cost)):
        row, miss = _most_missed(lp, side, t[X], count)
        if row < 0:
            count = _scan(lp, side, t[X], rows)
            if count == 0:
                return SOLVED
            continue
        gain, step, slot = ratio_test(lp, side, t, b, row, miss)
        if value(t, cost) + gain >= cutoff:  # noqa: SIM102
            if bound(lp, side, t, b, cost, row, side[row], step) >= cutoff:
                return CUT_OFF
        if slot < 0:
            break
        _pivot(lp, side, t, b, row, miss, slot)
    return STUCK


@lean
def value(t: Floats, cost: Floats) -> float:
    total = 0.0
    for j in range(len(cost)):
        total += cost[j] * t[X, j]
    return total


@lean
def activity_of(start: Positions, column: Positions, entry: Floats, row: int, x: Floats) -> float:
    total = 0.0
    for e in range(start[row], start[row + 1]):
        total += entry[e] * x[column[e]]
    return total


@lean
def _most_missed(lp: DualLp, side: Floats, x: Floats, count: int) -> tuple[int, float]:
    start, column, entry, p = lp.start, lp.column, lp.entry, len(x)
    worst, its_miss, most = -1, 0.0, 0.0
    for at in range(2 * p + count):
        if at < 2 * p:
            row, activity = at, x[at] if at < p else -x[at - p]
        else:
            row = lp.shortlist[at - 2 * p]
            activity = activity_of(start, column, entry, row, x)
        if is_missed(side[row], activity) and (side[row] - activity) * lp.scale[row] > most:
            worst, its_miss = row, side[row] - activity
            most = its_miss * lp.scale[row]
    lp.tally[0] += (4 + count) * p
    return worst, its_miss


@lean
def _scan(lp: DualLp, side: Floats, x: Floats, rows: Ints) -> int:
    """Note the activity of each row, and shortlist those that are missed."""
    start, column, entry, activity, count, terms = lp.start, lp.column, lp.entry, lp.activity, 0, 0
    for row in rows:
        activity[row] = activity_of(start, column, entry, row, x)
        terms += 4 + int(start[row + 1] - start[row])
        if is_missed(side[row], activity[row]):
            lp.shortlist[count] = row
            count += 1
    lp.tally[0] += terms
    return count


@lean
def _width(lp: DualLp, side: Floats, t: Floats, b: Ints, slot: int) -> float:
    """How much slack a slot's row can have."""
    twin = lp.twin[b[ROW, slot]]
    return np.inf if twin < 0 else max(-side[twin] - t[SIDE, slot], 0.0)


@lean
def _find_rates(lp: DualLp, t: Floats, b: Ints, row: int) -> float:
    """How much a unit of slack in each slot raises the row. Returns the largest in size."""
    rate, p, lines = lp.scratch[RATE], b.shape[1], 4
    for slot in range(p):
        rate[slot] = 0.0
    for e in range(lp.start[row], lp.start[row + 1]):
        j, entry = lp.column[e], lp.entry[e]
        own = b[SLOT, j]
        if own >= 0:
            rate[own] += entry if b[ROW, own] < p else -entry
        else:
            lines += 1
            for slot in range(p):
                rate[slot] += entry * t[MOVES + j, slot]
    lp.tally[0] += lines * p + 50
    largest = 0.0
    for slot in range(p):
        largest = max(largest, abs(rate[slot]))
    return largest


@lean
def ratio_test(
    lp: DualLp, side: Floats, t: Floats, b: Ints, row: int, miss: float
) -> tuple[float, float, int]:
    """Make up a row's `miss` from the cheapest slots, flipping those that run out.

    Returns the rise in cost, the row's multiplier, and the slot that it would take. If the slots
    cannot make it up, those are infinity, infinity and -1.
    """
    least = max(_PIVOT * _find_rates(lp, t, b, row), 1e-13 / lp.scale[row])
    rate, ratio, p = lp.scratch[RATE], lp.scratch[RATIO], b.shape[1]
    for slot in range(p):
        ratio[slot] = np.inf
        if rate[slot] > least:  # Among equal prices, the addition favours a large rate.
            ratio[slot] = (t[PRICE, slot] + 1e-11) / rate[slot]
        elif rate[slot] < -least and t[PRICE, slot] == 0 and t[SIDE, slot] > side[b[ROW, slot]]:
            ratio[slot] = 0.0  # It is at no real bound, so it can move either way.
    gain, step, tolerance = 0.0, 0.0, 1e-12 * miss
    while True:
        best, lowest = -1, np.inf
        for slot in range(p):
            if _FLIPPED < ratio[slot] < lowest:
                best, lowest = slot, ratio[slot]
        lp.tally[0] += p
        if best < 0:
            return np.inf, np.inf, -1
        further = max(step, t[PRICE, best] / abs(rate[best]))
        gain, step = gain + (further - step) * miss, further
        miss -= rate[best] * _width(lp, side, t, b, best) if rate[best] > 0 else np.inf
        if miss <= tolerance + 1e-11:
            return gain, step, best
        ratio[best] = _FLIPPED


@lean
def _flip(lp: DualLp, side: Floats, t: Floats, b: Ints, slot: int) -> float:
    """Move a slot to its row's twin. Returns by how much that raises the row of the ratio test."""
    width, rate, p = _width(lp, side, t, b, slot), lp.scratch[RATE], b.shape[1]
    row = b[ROW, slot] = lp.twin[b[ROW, slot]]
    for j in range(p):
        if b[SLOT, j] < 0:
            t[X, j] += width * t[MOVES + j, slot]
            t[MOVES + j, slot] *= -1
    t[SIDE, slot], t[PRICE, slot], rate[slot] = side[row], -t[PRICE, slot], -rate[slot]
    if row < 2 * p:
        t[X, row % p] = side[row] if row < p else -side[row]
    return -rate[slot] * width


@lean
def _pivot(lp: DualLp, side: Floats, t: Floats, b: Ints, row: int, miss: float, slot: int) -> None:
    rate, p = lp.scratch[RATE], b.shape[1]
    for other in range(p):
        if lp.scratch[RATIO, other] == _FLIPPED:
            miss -= _flip(lp, side, t, b, other)
    leaving = b[ROW, slot]
    if leaving < 2 * p:
        for other in range(p):
            t[MOVES + leaving % p, other] = 0.0
        t[MOVES + leaving % p, slot], b[SLOT, leaving % p] = 1.0 if leaving < p else -1.0, -1
    for j in range(p):
        if b[SLOT, j] < 0 and t[MOVES + j, slot] != 0:
            factor = t[MOVES + j, slot] / rate[slot]
            t[X, j] += factor * miss
            for other in range(p):
                t[MOVES + j, other] -= factor * rate[other]
            t[MOVES + j, slot] = factor
            lp.tally[0] += p
    step = max(t[PRICE, slot] / rate[slot], 0.0)
    for other in range(p):
        t[PRICE, other] = max(t[PRICE, other] - step * rate[other], 0.0)
    t[PRICE, slot], t[SIDE, slot], b[ROW, slot] = step, side[row], row
    if row < 2 * p:
        t[X, row % p], b[SLOT, row % p] = side[row] if row < p else -side[row], slot


@lean
def bound(
    lp: DualLp,
    side: Floats,
    t: Floats,
    b: Ints,
    cost: Floats,
    row: int,
    row_side: float,
    step: float,
) -> float:
    """No point costs less. With a `step`, that is after the ratio test of a row at `row_side`.

    For multipliers y >= 0, it is y'side plus the least of (cost - y'A)x within the bounds. That
    gradient stays in the scratch. After an infinite step the cost is left out, and a positive
    result shows that there is no point at all.
    """
    rate, gradient, size = lp.scratch[RATE], lp.scratch[GRADIENT], lp.scratch[SIZE]
    weight, step, p = (0.0, 1.0, len(cost)) if step == np.inf else (1.0, step, len(cost))
    for j in range(p):
        gradient[j], size[j] = weight * cost[j], weight * abs(cost[j])
    total = terms = 0.0
    for slot in range(p + 1):
        if slot == p:
            own, y, at = row, step, row_side
        else:
            own = b[ROW, slot]
            y = (weight * t[PRICE, slot] - (step * rate[slot] if step else 0.0)) * (own >= 2 * p)
            at = side[own] if y > 0 else -side[lp.twin[own]] if lp.twin[own] >= 0 else np.inf
        if y != 0 and abs(at) < np.inf:
            total, terms = total + y * at, terms + abs(y * at)
            for e in range(lp.start[own], lp.start[own + 1]):
                gradient[lp.column[e]] -= y * lp.entry[e]
                size[lp.column[e]] += abs(y * lp.entry[e])
            lp.tally[0] += 2 * p
    for j in range(p):
        end = side[j] if gradient[j] > 0 else -side[p + j]
        if abs(end) > _FAR and abs(gradient[j]) <= 1e-11 * size[j]:  # Noise must not meet it.
            end = t[X, j]
        total += gradient[j] * end
        terms += abs(gradient[j] * end) + size[j] * abs(t[X, j])
    total -= 1e-14 * terms
    return total if weight else (np.inf if total > 1e-11 else -np.inf)
