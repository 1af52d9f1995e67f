"""The partial order of scenarios: i lies below j when xi^i <= xi^j in every row."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ccpbench.core.support.arrays import Floats, Ints, Mask
from ccpbench.core.support.errors import InputError

Bits = NDArray[np.uint8]

LARGEST = 50_000
_BLOCK = 512


def check_size(count: int) -> None:
    """Refuse more distinct scenarios than can be compared in pairs."""
    if count > LARGEST:
        raise InputError(
            f"Dominance compares all pairs of scenarios. It is limited to {LARGEST:,} distinct "
            f"ones, and this problem has {count:,}. Use a setting without dominance."
        )


class ScenarioOrder(ABC):
    """Which scenarios lie below which."""

    def __init__(self, count: int) -> None:
        self._count = count

    @property
    @abstractmethod
    def cover_pairs(self) -> Ints:
        """Rows (i, j) with i below j, from which the whole order follows."""

    @abstractmethod
    def below(self, scenarios: Mask | Ints) -> Mask:
        """Everything that one of `scenarios` dominates, themselves included."""

    @abstractmethod
    def above(self, scenarios: Mask | Ints) -> Mask:
        """Everything that dominates one of `scenarios`, themselves included."""

    def percentages(self, group: Ints) -> dict[str, float]:
        """The paper's %DP and %NDI, as shares of all pairs of scenarios before merging.

        `group` says which scenario here each of those became. -1 is below all of them.
        """
        everything = len(group) * (len(group) - 1) // 2
        sizes = np.bincount(group[group >= 0], minlength=self._count)
        dropped = int((group < 0).sum())
        comparable = dropped * (dropped - 1) // 2 + dropped * int(sizes.sum())
        for scenario, size in enumerate(sizes.tolist()):
            below = int(sizes[self.below(np.array([scenario]))].sum())
            comparable += size * below - size * (size + 1) // 2
        return {
            "dominance_percent": 100 * comparable / max(everything, 1),
            "nonredundant_percent": 100 * len(self.cover_pairs) / max(everything, 1),
        }


class Dominance(ScenarioOrder):
    """Dominance among distinct scenarios, held as one bit per ordered pair."""

    def __init__(self, values: Floats) -> None:
        check_size(len(values))
        super().__init__(len(values))
        self._values = values

    def below(self, scenarios: Mask | Ints) -> Mask:
        return self._unpack(np.bitwise_or.reduce(self._below[scenarios], axis=0))

    def above(self, scenarios: Mask | Ints) -> Mask:
        return self._unpack(np.bitwise_or.reduce(self._above[scenarios], axis=0))

    @cached_property
    def cover_pairs(self) -> Ints:
        """The transitive reduction: a row (i, j) for each i below j with nothing between."""
        # In lexicographic order, the last scenario of any set has nothing in the set above it.
        order = np.lexsort(self._values.T)
        below = [int.from_bytes(row.tobytes(), "little") for row in _at_most(self._values[order])]
        pairs = []
        for upper, bits in enumerate(below):
            remaining = bits ^ (1 << upper)
            while remaining:
                lower = remaining.bit_length() - 1
                pairs.append((lower, upper))
                remaining &= ~below[lower]
        return order[np.array(pairs, dtype=np.int64).reshape(-1, 2)]

    @cached_property
    def _below(self) -> Bits:
        return _at_most(self._values)

    @cached_property
    def _above(self) -> Bits:
        return _at_most(-self._values)

    def _unpack(self, bits: Bits) -> Mask:
        return np.unpackbits(bits, count=self._count, bitorder="little").view(np.bool_)


class ListedDominance(ScenarioOrder):
    """An order that is known only as pairs (i, j) with i below j. It may lack some that follow."""

    def __init__(self, count: int, pairs: Ints) -> None:
        super().__init__(count)
        self._pairs = pairs

    @property
    def cover_pairs(self) -> Ints:
        return self._pairs

    def below(self, scenarios: Mask | Ints) -> Mask:
        return self._reached(scenarios, *self.cover_pairs.T[::-1])

    def above(self, scenarios: Mask | Ints) -> Mask:
        return self._reached(scenarios, *self.cover_pairs.T)

    def _reached(self, scenarios: Mask | Ints, starts: Ints, ends: Ints) -> Mask:
        reached = np.zeros(self._count, dtype=np.bool_)
        reached[scenarios] = True
        while (new := reached[starts] & ~reached[ends]).any():
            reached[ends[new]] = True
        return reached


def _at_most(values: Floats) -> Bits:
    """Bit i of row j says whether values[i] <= values[j] throughout."""
    count = len(values)
    bits = np.empty((count, (count + 7) // 8), dtype=np.uint8)
    ranks = [np.unique(column, return_inverse=True)[1].astype(np.uint16) for column in values.T]
    for first in range(0, count, _BLOCK):
        block = slice(first, first + _BLOCK)
        inside = np.ones((len(bits[block]), count), dtype=np.bool_)
        for rank in ranks:
            inside &= rank <= rank[block, None]
        bits[block] = np.packbits(inside, axis=1, bitorder="little")
    return bits
