"""The master's columns, in the LP's order."""

import numpy as np

from ccpbench.backends.boxcut.mixture import Mixture
from ccpbench.backends.boxcut.prices import Prices
from ccpbench.core.scenarios.stack import Stack
from ccpbench.core.support.arrays import Floats, Ints, Mask
from ccpbench.core.support.jit import inner, kernel

_USED = 1e-9
# What a row of the table holds before its depths.
_OWNER, _MASS, _DEPTHS = range(3)


class ColumnPool:
    """A column is the part of a depth vector in one chance constraint, its owner.

    Attributes:
        active: Which may be used at the current node.
    """

    def __init__(self, stack: Stack, per_mass: Floats) -> None:
        """`per_mass` turns each constraint's weights into the LP's units."""
        self._stack, self._per_mass = stack, per_mass
        self._row_start = np.array([0, *(rows.stop for rows in stack.rows)])
        self._ladders = stack.levels.values, stack.levels.start, self._row_start
        self._table = np.zeros((0, _DEPTHS + len(stack.floor)), dtype=np.int64)
        self.active = self._marks = np.zeros(0, dtype=np.bool_)
        # Open nodes keep depth vectors, and they are most of a long search's memory.
        self._smallest_type = np.min_scalar_type(-1 - stack.levels.deepest.max())

    def __len__(self) -> int:
        return len(self.active)

    def insert(self, depths: Ints, masses: Ints) -> tuple[int, Floats]:
        """Activate the parts of some depth vectors.

        Returns how many were not active, and the LP's entries for those that are new.
        """
        known = len(self)
        if (most := known + masses.size) > len(self._table):
            self._table = np.pad(self._table, ((0, most), (0, 0)))
            self._marks = np.pad(self._marks, (0, most))
        count, changed = _insert(self._table, self._marks, known, self._row_start, depths, masses)
        self.active = self._marks[:count]
        return changed, _entries(self._table[known:count], *self._ladders, self._per_mass)

    def keep(self, kept: Mask) -> None:
        """Forget the others."""
        positions = kept.nonzero()[0]
        self._table[: len(positions)] = self._table[positions]
        self._marks[: len(positions)] = self._marks[positions]
        self.active = self._marks[: len(positions)]

    def mixtures(self, shares: Floats) -> list[Mixture]:
        """For each chance constraint, the columns that these shares use."""
        used = ((shares > _USED) & self.active[: len(shares)]).nonzero()[0]
        found = []
        for own, rows in zip(self._by_owner(used), self._stack.rows, strict=True):
            part = shares[own]
            found.append(Mixture(self._table[own, _DEPTHS:][:, rows], part / part.sum()))
        return found

    def cheapest(self, prices: Prices, each: float, more: int) -> Mask:
        """For each chance constraint, its best active columns: `each` for every row, and `more`."""
        table, quota = self._table[: len(self)], float(each) * np.diff(self._row_start) + more
        return _cheapest(table, self.active, *self._ladders, prices.rows, prices.weights, quota)

    def side_by_side(self, chosen: Mask) -> Ints:
        """Whole depth vectors made of these columns. A shorter list starts again as it must."""
        lists = self._by_owner(chosen.nonzero()[0])
        depths = np.empty((max(map(len, lists)), len(self._stack.floor)), self._smallest_type)
        for own, rows in zip(lists, self._stack.rows, strict=True):
            repeated = own if len(own) == len(depths) else np.resize(own, len(depths))
            depths[:, rows] = self._table[repeated, _DEPTHS:][:, rows]
        return depths

    def _by_owner(self, positions: Ints) -> list[Ints]:
        if len(self._stack.parts) == 1:
            return [positions]
        owners = self._table[positions, _OWNER]
        return [positions[owners == owner] for owner in range(len(self._stack.parts))]


@kernel
def _insert(
    table: Ints, active: Mask, count: int, row_start: Ints, depths: Ints, masses: Ints
) -> tuple[int, int]:
    changed = 0
    for owner in range(len(row_start) - 1):
        for new in range(len(depths)):
            # It is written past the end, where the search for its equal is sure to stop.
            table[count, _OWNER], table[count, _MASS] = owner, masses[new, owner]
            active[count] = False
            for k in range(row_start[owner], row_start[owner + 1]):
                table[count, _DEPTHS + k] = depths[new, k]
            at = 0
            while not _equal(table[at], table[count], row_start[owner], row_start[owner + 1]):
                at += 1
            count, changed = count + (at == count), changed + (not active[at])
            active[at] = True
    return count, changed


@inner
def _equal(one: Ints, other: Ints, first: int, last: int) -> bool:
    if one[_OWNER] != other[_OWNER] or one[_MASS] != other[_MASS]:
        return False
    while first < last and one[_DEPTHS + first] == other[_DEPTHS + first]:
        first += 1
    return first == last


@kernel
def _entries(table: Ints, values: Floats, start: Ints, row_start: Ints, per_mass: Floats) -> Floats:
    """Each column's floor less its demand, then its mass in its budget row, and a 1 for its sum."""
    height, count = row_start[-1], len(per_mass)
    entries = np.zeros((len(table), height + 2 * count))
    for at in range(len(table)):
        owner = table[at, _OWNER]
        for k in range(row_start[owner], row_start[owner + 1]):
            entries[at, k] = values[start[k + 1] - 1] - values[start[k] + table[at, _DEPTHS + k]]
        entries[at, height + owner] = table[at, _MASS] * per_mass[owner]
        entries[at, height + count + owner] = 1.0
    return entries


@kernel
def _cheapest(
    table: Ints,
    active: Mask,
    values: Floats,
    start: Ints,
    row_start: Ints,
    prices: Floats,
    weight_prices: Floats,
    quota: Floats,
) -> Mask:
    costs, chosen = np.empty(len(table)), active.copy()
    for at in range(len(table)):
        owner = table[at, _OWNER]
        costs[at] = weight_prices[owner] * table[at, _MASS]
        for k in range(row_start[owner], row_start[owner + 1]):
            costs[at] += prices[k] * values[start[k] + table[at, _DEPTHS + k]]
    for at in range(len(table)):
        owner, place = table[at, _OWNER], 1
        for other in range(len(table) if active[at] else 0):
            is_ahead = costs[other] < costs[at] or (costs[other] == costs[at] and other < at)
            place += is_ahead and active[other] and table[other, _OWNER] == owner
        chosen[at] &= place <= quota[owner]
    return chosen
