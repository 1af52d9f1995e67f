"""The master's columns, in the LP's order."""

import numpy as np

from ccpbench.backends.boxcut.mixture import Mixture
from ccpbench.core.scenarios.stack import Stack
from ccpbench.core.support.arrays import Floats, Ints, Mask

_USED = 1e-9


class ColumnPool:
    """Each column is a depth vector that is at the floor outside the rows of its owner.

    Attributes:
        owners: The chance constraint of each.
        masses: The weight that each gives up in it.
        active: Which may be used at the current node.
    """

    def __init__(self, stack: Stack) -> None:
        self._stack = stack
        self.depths: Ints = np.empty((0, len(stack.floor)), dtype=np.int64)
        self.owners: Ints = np.empty(0, dtype=np.int64)
        self.masses: Ints = np.empty(0, dtype=np.int64)
        self.active: Mask = np.empty(0, dtype=np.bool_)
        self._position: dict[tuple[int, bytes], int] = {}

    def __len__(self) -> int:
        return len(self.owners)

    def insert(self, depths: Ints, masses: Ints) -> tuple[list[int], int]:
        """Activate the parts of some depth vectors. Returns the old ones, and how many are new."""
        stack, known = self._stack, len(self)
        reopened: list[int] = []
        added: list[tuple[int, int]] = []
        for owner, rows in enumerate(stack.rows):
            for index, part in enumerate(depths[:, rows]):
                position = self._position.setdefault((owner, part.tobytes()), known + len(added))
                if position == known + len(added):
                    added.append((index, owner))
                elif position < known and not self.active[position]:
                    self.active[position] = True
                    reopened.append(position)
        if added:
            indices, owners = np.array(added).T
            own = np.where(
                stack.row_owner == owners[:, None], depths[indices], stack.levels.deepest
            )
            self.depths = np.concatenate([self.depths, own])
            self.owners = np.concatenate([self.owners, owners])
            self.masses = np.concatenate([self.masses, masses[indices, owners]])
            self.active = np.concatenate([self.active, np.ones(len(added), dtype=np.bool_)])
        return reopened, len(added)

    def keep(self, kept: Mask) -> None:
        """Forget the others."""
        moved = np.where(kept, kept.cumsum() - 1, -1).tolist()
        self._position = {key: moved[at] for key, at in self._position.items() if moved[at] >= 0}
        self.depths, self.owners = self.depths[kept], self.owners[kept]
        self.masses, self.active = self.masses[kept], self.active[kept]

    def mixtures(self, shares: Floats) -> list[Mixture]:
        """For each chance constraint, the columns that these shares use."""
        used = np.flatnonzero((shares > _USED) & self.active[: len(shares)])
        return [
            Mixture(self.depths[own, rows], shares[own] / shares[own].sum())
            for own, rows in zip(self._by_owner(used), self._stack.rows, strict=True)
        ]

    def cheapest(self, prices: Floats, weight_prices: Floats, each: float, more: int) -> list[Ints]:
        """For each chance constraint, its best active columns: `each` for every row, and `more`."""
        cost = (
            self._stack.levels.at(self.depths) @ prices + weight_prices[self.owners] * self.masses
        )
        allowed = np.flatnonzero(self.active)
        ranked = self._by_owner(allowed[np.argsort(cost[allowed], kind="stable")])
        pairs = zip(ranked, self._stack.rows, strict=True)
        return [own[: int(each * (rows.stop - rows.start)) + more] for own, rows in pairs]

    def side_by_side(self, chosen: list[Ints]) -> Ints:
        """Whole depth vectors made of these columns. A shorter list starts again as it must."""
        turn = np.arange(max(map(len, chosen)))
        pairs = zip(chosen, self._stack.rows, strict=True)
        return np.hstack([self.depths[own[turn % len(own)], rows] for own, rows in pairs])

    def _by_owner(self, positions: Ints) -> list[Ints]:
        owners = self.owners[positions]
        return [positions[owners == owner] for owner in range(len(self._stack.parts))]
