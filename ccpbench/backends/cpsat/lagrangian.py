"""A bound on the cost that is a sum over rows and integers, and the region that it leaves."""

from dataclasses import dataclass

import numpy as np

from ccpbench.backends.cpsat.closure import Charges, Closure
from ccpbench.backends.cpsat.region import Region
from ccpbench.backends.cpsat.subproblem import Cut
from ccpbench.core.scenarios.stack import Stack
from ccpbench.core.support.arrays import Floats

# The bound is lowered by this share of the size of its terms, for the rounding in their sum.
_ROUNDING = 1e-12
_SHRINKING = 0.97


@dataclass(frozen=True, eq=False)
class Lagrangian:
    """A Benders cut plus `tolls` times each budget's overrun, which is never positive.

    Attributes:
        charges: They replace the weight that a depth vector gives up by a sum over its rows.
        terms: For each level, its row's part of the bound, counted from the floor.
        least: For each row, the smallest of those.
        on_integers: The bound with every row at its least. It holds throughout the stack.
    """

    cut: Cut
    tolls: Floats
    charges: Charges
    terms: Floats
    least: Floats
    on_integers: Cut

    @classmethod
    def of(cls, cut: Cut, tolls: Floats, stack: Stack, closure: Closure) -> "Lagrangian":
        """The best such bound at these prices."""
        levels, charges = stack.levels, closure.charges(cut.prices, tolls)
        counts = levels.deepest + 1
        heights = levels.values - np.repeat(stack.floor, counts)
        terms = np.repeat(cut.prices, counts) * heights + charges.paid
        least = np.minimum.reduceat(terms, levels.start[:-1])
        refund = tolls @ stack.budgets
        constant = cut.constant + cut.prices @ stack.floor + least.sum() - refund
        size = abs(cut.constant) + cut.prices @ np.abs(stack.floor) + least.sum() + refund
        on_integers = Cut(float(constant - _ROUNDING * size), 0 * cut.prices, cut.slopes, True)
        return cls(cut, tolls, charges, terms, least, on_integers)

    def bound(self, lower: Floats, upper: Floats) -> float:
        """The least cost with the integers in these bounds."""
        slopes = self.cut.slopes
        ends = np.minimum(slopes * lower, slopes * upper)
        return float(self.on_integers.constant + ends.sum() - _ROUNDING * np.abs(ends).sum())


def narrowed(region: Region, cut: Cut, tolls: Floats, target: float) -> Region | None:
    """A part of `region` with all of its solutions that cost less than `target`, if it has any."""
    while True:
        stack, size = region.stack, region.size
        found = Lagrangian.of(cut, tolls, stack, Closure(stack))
        room = target - found.bound(region.lower, region.upper)
        if room <= 0:
            return None
        reach = np.floor(room / np.maximum(np.abs(cut.slopes), 1e-9 * room) + 1e-6)
        lower = np.where(
            cut.slopes < 0, np.maximum(region.lower, region.upper - reach), region.lower
        )
        upper = np.where(
            cut.slopes > 0, np.minimum(region.upper, region.lower + reach), region.upper
        )
        starts, counts = stack.levels.start[:-1], stack.levels.deepest + 1
        loss = found.terms + found.charges.spare - np.repeat(found.least, counts)
        depth = np.arange(len(loss)) - np.repeat(starts, counts)
        lo = np.minimum.reduceat(np.where(loss <= room, depth, len(loss)), starts)
        hi = np.maximum.reduceat(np.where(loss <= room, depth, -1), starts)
        if (lo > hi).any() or (smaller := region.within(lo, hi)) is None:
            return None
        region = smaller.with_integers(lower, upper)
        if region.size >= _SHRINKING * size:
            return region
