"""The distinct values of each row, and where every scenario stands among them."""

from functools import cached_property

import numpy as np

from ccpbench.core.support.arrays import Floats, Ints, Mask, Ranks


class Ladders:
    """Row k has values L_k[0] > L_k[1] > ... > L_k[D_k], the last being its floor.

    A depth vector d stands for v_k = L_k[d_k]. `levels[k]` is the array L_k.

    Attributes:
        deepest: D_k for each row.
        values: All rows' levels, end to end. Level l of row k is at `start[k] + l`.
    """

    def __init__(self, values: Floats, deepest: Ints) -> None:
        self.values, self.deepest = values, deepest
        self.start: Ints = np.append(0, np.cumsum(deepest + 1))
        self._first = self.start[:-1]

    def __getitem__(self, row: int) -> Floats:
        return self.values[self.start[row] : self.start[row + 1]]

    def at(self, depths: Ints) -> Floats:
        """L[d], for one depth vector or for a table with one in each row."""
        return self.values[self._first + depths]

    @property
    def top(self) -> Floats:
        """Each row's highest level, which gives up nothing."""
        return self.values[self.start[:-1]]

    def row_of(self, positions: Ints) -> Ints:
        """The row that each of these positions in `values` lies in."""
        return np.searchsorted(self.start, positions, side="right") - 1

    def reached_by(self, v: Floats) -> Ints:
        """The shallowest depth vector whose demand is at most v, or at the floor where none is."""
        missed = self.values > np.repeat(v, self.deepest + 1)
        return np.minimum(np.add.reduceat(missed.astype(np.int64), self.start[:-1]), self.deepest)

    @cached_property
    def steps(self) -> Floats:
        """L_k[l] - L_k[l + 1], laid out like `values`, with 0 at each floor."""
        steps = np.append(-np.diff(self.values), 0.0)
        steps[self.start[1:] - 1] = 0.0
        return steps


class Levels(Ladders):
    """The levels of one chance constraint, with its scenarios.

    A depth vector d violates scenario i exactly when `ranks[i, k] < d[k]` for some k.

    Attributes:
        ranks: The position of each scenario's value in each row.
        members: Scenarios, grouped by level in the order of `values`. Those whose value is
            level p are `members[member_start[p]:member_start[p + 1]]`. Floors have none.
    """

    def __init__(self, lifted: Floats, floor: Floats) -> None:
        self.ranks: Ranks = np.empty(lifted.shape, dtype=np.int32)
        values, members, counts = [], [], []
        for row, column in enumerate(lifted.T):
            above = np.flatnonzero(column > floor[row])
            above = above[np.argsort(-column[above], kind="stable")]
            negated, rank, count = np.unique(
                -column[above], return_inverse=True, return_counts=True
            )
            self.ranks[:, row] = len(negated)
            self.ranks[above, row] = rank
            values.append(np.append(-negated, floor[row]))
            counts.append(np.append(count, 0))
            members.append(above)
        super().__init__(np.concatenate(values), np.array([*map(len, values)], dtype=np.int64) - 1)
        self.members: Ranks = np.concatenate(members).astype(np.int32)
        self.member_start: Ints = np.cumsum(np.concatenate([[0], *counts]), dtype=np.int64)

    def violated_by(self, depths: Ints) -> Mask:
        """Which scenarios a depth vector gives up."""
        return np.asarray((self.ranks < depths).any(axis=1))

    def covering(self, kept: Mask | Ints) -> Ints:
        """The deepest vector that covers the scenarios `kept`."""
        ranks = self.ranks[kept]
        return ranks.min(axis=0).astype(np.int64) if len(ranks) else self.deepest.copy()

    def above_floor(self, row: int) -> Ranks:
        """The scenarios above the floor in one row, largest value first."""
        first, last = self.member_start[self.start[row : row + 2]]
        return self.members[first:last]
