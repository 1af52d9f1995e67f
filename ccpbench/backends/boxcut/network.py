"""A box's graph with its kernels, in the terms that the search uses."""

from collections.abc import Callable

import numpy as np

from ccpbench.backends.boxcut import flow, graph, rounding
from ccpbench.core.scenarios.stack import Stack
from ccpbench.core.support.arrays import Floats, Ints

# The clock is checked after about this many entries have been swept.
_WORK_BETWEEN_CHECKS = 5_000_000


class Network:
    """One propagated box. Weights here are those beyond what `lo` already gives up."""

    def __init__(self, box: graph.Graph, memory: Floats, should_stop: Callable[[], bool]) -> None:
        self.lo, self.hi, self.left = box.lo, box.hi, box.left
        self._graph, self._memory, self._should_stop = box, memory, should_stop
        self._flow: flow.Flow | None = None

    def masses(self, columns: Ints) -> Ints:
        """Fit depth vectors to the box, in place, and return the weights that each gives up."""
        return graph.settle(self._graph, columns)

    def cut(
        self, prices: Floats, weight_prices: Floats, low: float, known: float
    ) -> tuple[float, Ints]:
        """Maximise prices'(L[lo] - L[d]) - weight_prices'masses(d) over the box.

        Returns an upper bound on that profit, and a good d as a table of one row. The search ends
        early if the bound falls to `low`, or if d is a clear gain over a profit of `known`.
        """
        g, memory = self._graph, self._memory
        self._flow = current = flow.start_flow(g, prices, weight_prices, memory)
        depths = np.empty_like(self.lo)
        sweeps = 1 + _WORK_BETWEEN_CHECKS // (len(g.step) + 100)
        while not flow.improve(g, current, depths, low, known, sweeps):
            if self._should_stop():
                break
        return flow.finish(g, current, prices, weight_prices, depths, memory), depths[None]

    def narrowed(self, affordable: float) -> tuple[Ints, Ints]:
        """The part of the box that the last cut shows to lose less than `affordable`."""
        lo, hi = self.lo.copy(), self.hi.copy()
        if self._flow is not None:
            flow.narrow(self._graph, self._flow, affordable, lo, hi)
        return lo, hi

    def rounded(self, prices: Floats, depths: Ints) -> Ints:
        """A depth vector near `depths` that uses the budget well and does not exceed it."""
        depths = depths.copy()
        rounding.round_to_budget(self._graph, prices, depths)
        return depths


class Networks:
    """Makes the network of any box. All share one memory, so each flow starts from the last."""

    def __init__(self, stack: Stack, should_stop: Callable[[], bool] = bool) -> None:
        levels, entries = stack.levels, stack.entries
        self._data = levels.values, levels.start, entries.scenario, entries.level_start
        self._limits = stack.weights, stack.row_owner, stack.budgets
        self._memory = np.zeros(len(entries.scenario))
        self._should_stop = should_stop

    @property
    def last_flow(self) -> Floats:
        """What weight each of `Stack.entries` gave its scenario in the last cut that had it."""
        return self._memory.copy()

    def of_box(self, lo: Ints, hi: Ints) -> Network | None:
        """None if the box is empty or over the budget."""
        if (lo > hi).any():
            return None
        box = graph.build(*self._data, *self._limits, lo, hi)
        return Network(box, self._memory, self._should_stop) if box.left.min() >= 0 else None
