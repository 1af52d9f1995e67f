"""The kernel that finds how low a row can be in a solution.

Each scenario by itself keeps the row above some value. Not all of the scenarios with the highest
values can be given up, so the weighted quantile of those values holds in every solution.
"""

from typing import NamedTuple

import numpy as np

from ccpbench.backends.common.coefficients import dual
from ccpbench.backends.common.coefficients.dual import (
    DualLp,
    activity_of,
    begin,
    bound,
    copy,
    solve,
)
from ccpbench.core.support.arrays import Floats, Ints, Mask
from ccpbench.core.support.jit import inner, kernel, lean


class ScenarioRows(NamedTuple):
    """Scenario i has the rows from `start[i]` up to the next, and asks `need` of them.

    Attributes:
        wanted: Which of them may be tried.
        values: What each keeps the last row above.
    """

    need: Floats
    start: Ints
    weights: Ints
    owner: Ints
    budgets: Ints
    wanted: Mask
    values: Floats


@kernel
def raise_sides(
    lp: DualLp, side: Floats, s: ScenarioRows, firm: Ints, rows: Ints, breadth: float, most: float
) -> int:
    """Raise the side of each of `rows`. Returns how many it did before the tally was `most`.

    The LPs have the `firm` rows. The scenarios tried weigh about `breadth` times their budget.

    A scenario's row that reaches its need anyway is dropped: its side and need become minus
    infinity. So no later row is dropped for its sake, and two rows never stand in for each other.
    """
    p = lp.scratch.shape[1]
    tableaus, bases = np.empty((2, dual.MOVES + p, p)), np.empty((2, 2, p), dtype=np.int64)
    cost, listed = np.empty(p), np.empty(len(firm) + len(side), dtype=np.int64)
    for at in range(len(firm)):
        listed[at] = firm[at]
    for done in range(len(rows)):
        if lp.tally[0] > most:
            return done
        row = rows[done]
        for j in range(p):
            cost[j] = 0.0
        for e in range(lp.start[row], lp.start[row + 1]):
            cost[lp.column[e]] = lp.entry[e]
        before, need = side[row], s.need[row]
        if row >= s.start[0]:
            side[row] = s.need[row] = -np.inf
        enough = need - 1e-13 * (1 + abs(need)) if need < np.inf else need
        found = _quantile(lp, side, s, listed, len(firm), tableaus, bases, cost, enough, breadth)
        if row < s.start[0]:
            side[row] = max(before, found if found == np.inf else found - 1e-4 * (1 + abs(found)))
        elif found < enough:
            # A big-M that is all but zero would be lost in a solver's tolerance.
            highest = need - 1e-5 * (abs(need) + 1 / lp.scale[row])
            side[row], s.need[row] = max(before, min(found - 1e-9 * abs(found), highest)), need
    return len(rows)


@inner
def _quantile(
    lp: DualLp,
    side: Floats,
    s: ScenarioRows,
    listed: Ints,
    firm: int,
    tableaus: Floats,
    bases: Ints,
    cost: Floats,
    enough: float,
    breadth: float,
) -> float:
    """Only a scenario that the lowest point misses can raise it, so the most missed are tried."""
    t, b = tableaus[0], bases[0]
    begin(side, t, b, cost)
    found = _least(lp, side, t, b, cost, enough, listed[:firm], dual.ZERO)
    for i in range(len(s.values)):
        s.values[i] = found
    if found >= enough or breadth == 0:
        return found
    misses, tried = _misses(lp, s, t[dual.X]), np.zeros(len(s.budgets))
    proven, saved = np.zeros(len(s.budgets)), np.empty(len(side))
    for _ in range(len(misses)):
        i = _take_largest(misses, 0.0)
        if i < 0:
            break
        owner, first, count = s.owner[i], s.start[i], s.start[i + 1] - s.start[i]
        lp.tally[0] += len(misses)
        if tried[owner] > breadth * (s.budgets[owner] + 1):
            if len(s.budgets) == 1:
                break
            continue
        for at in range(count):
            row = listed[firm + at] = lp.shortlist[at] = first + at
            saved[at], side[row] = side[row], s.need[row]
        copy(t, b, tableaus[1], bases[1])
        own = _least(lp, side, tableaus[1], bases[1], cost, enough, listed[: firm + count], count)
        for at in range(count):
            side[first + at] = saved[at]
        s.values[i] = max(own, found)
        tried[owner] += s.weights[i]
        proven[owner] += s.weights[i] * (own >= enough)
        if proven[owner] > s.budgets[owner]:
            return enough
    return _highest_unaffordable(s, found)


@lean
def _least(
    lp: DualLp,
    side: Floats,
    t: Floats,
    b: Ints,
    cost: Floats,
    enough: float,
    rows: Ints,
    count: int,
) -> float:
    if solve(lp, side, t, b, cost, enough, rows, count) == dual.CUT_OFF:
        return enough
    return min(enough, bound(lp, side, t, b, cost, dual.ZERO, 0.0, 0.0))


@inner
def _misses(lp: DualLp, s: ScenarioRows, x: Floats) -> Floats:
    misses, start, column, entry = np.zeros(len(s.weights)), lp.start, lp.column, lp.entry
    for i in range(len(misses)):
        for row in range(s.start[i], s.start[i + 1] if s.wanted[i] else 0):
            if s.need[row] > -np.inf:
                miss = s.need[row] - activity_of(start, column, entry, row, x)
                misses[i] = max(misses[i], miss * lp.scale[row])
                lp.tally[0] += 4 + start[row + 1] - start[row]
    return misses


@inner
def _highest_unaffordable(s: ScenarioRows, lowest: float) -> float:
    values, spent = s.values.copy(), np.zeros(len(s.budgets))
    for _ in range(len(values)):
        i = _take_largest(values, lowest)
        if i < 0:
            break
        spent[s.owner[i]] += s.weights[i]
        if spent[s.owner[i]] > s.budgets[s.owner[i]]:
            return s.values[i]
    return lowest


@lean
def _take_largest(values: Floats, floor: float) -> int:
    """The position of the largest value above `floor`, which then drops to it. Or else -1."""
    best, most = -1, floor
    for at in range(len(values)):
        if values[at] > most:
            best, most = at, values[at]
    if best >= 0:
        values[best] = floor
    return best
