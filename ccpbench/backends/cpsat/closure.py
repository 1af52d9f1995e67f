"""The best depth vector when demand and given-up weight both have prices: a minimum cut."""

from typing import NamedTuple

import numpy as np
from ortools.graph.python.max_flow import SimpleMaxFlow

from ccpbench.core.scenarios.stack import Stack
from ccpbench.core.support.arrays import Floats, Ints, Ranks

_RESOLUTION = 2.0**50
_UNLIMITED = 2**52


class Charges(NamedTuple):
    """Each scenario's price, shared out among the rows that could give it up.

    All but `depths` are laid out like the levels' `values`.

    Attributes:
        depths: The best depth vector.
        paid: What a row pays at each depth. No scenario is charged more than its price in all.
        spare: What is left uncharged of the scenarios that a row gives up at each depth. Any one
            row may be charged this as well.
    """

    depths: Ints
    paid: Floats
    spare: Floats


class Closure:
    """Going past a level earns its step, and requires the level above it and its scenarios.

    Nodes: the levels, the scenarios, the source and the sink.
    """

    def __init__(self, stack: Stack) -> None:
        self._stack, self._levels = stack, stack.levels
        count = len(stack.levels.values)
        self._row = np.repeat(np.arange(len(stack.floor)), stack.levels.deepest + 1)
        self._member, self._member_level = stack.entries.scenario, stack.entries.level
        scenarios = count + np.arange(len(stack.weights))
        self._source, self._sink = count + len(scenarios), count + len(scenarios) + 1
        self._network = SimpleMaxFlow()
        self._earnings = self._join(np.full(count, self._source), np.arange(count))
        self._prices = self._join(scenarios, np.full(len(scenarios), self._sink))
        self._shares = self._join(self._member_level, count + self._member)
        deeper = np.flatnonzero(np.diff(self._row) == 0) + 1
        self._join(deeper, deeper - 1)

    def charges(self, prices: Floats, tolls: Floats) -> Charges:
        """`prices` are for a unit of demand in each row, `tolls` for a unit of each budget."""
        network, count = self._network, len(self._row)
        earnings = prices[self._row] * self._levels.steps
        worth = tolls[self._stack.scenario_owner] * self._stack.weights
        unit = max(float(worth.sum()), 1e-200) / _RESOLUTION
        # Any flow gives valid charges, as long as the scenarios' capacities are rounded down.
        capacities = np.floor(worth / unit).astype(np.int64)
        ample = np.minimum(earnings, 2 * _RESOLUTION * unit) / unit
        network.set_arcs_capacity(self._earnings, ample.astype(np.int64))
        network.set_arcs_capacity(self._prices, capacities)
        if network.solve(self._source, self._sink) != SimpleMaxFlow.OPTIMAL:
            raise ArithmeticError("OR-Tools could not find a maximum flow.")
        passed = np.array(network.get_source_side_min_cut(), dtype=np.int64)
        depths = np.bincount(self._row[passed[passed < count]], minlength=len(prices))
        unused = capacities - network.flows(self._prices)
        paid, spare = self._above(network.flows(self._shares)), self._above(unused[self._member])
        return Charges(depths, unit * paid, unit * spare)

    def _above(self, amounts: Ints) -> Floats:
        """For each level, the sum over the members of the higher levels of its row."""
        at_level = np.bincount(self._member_level, amounts, len(self._row)).astype(np.int64)
        # A running total may wrap around, but its differences within a row are still exact.
        before = at_level.cumsum() - at_level
        return np.asarray(before - before[self._levels.start[self._row]], dtype=np.float64)

    def _join(self, tails: Ints, heads: Ints | Ranks) -> Ints:
        arcs = self._network.add_arcs_with_capacity(
            tails.astype(np.int32), heads.astype(np.int32), np.full(len(tails), _UNLIMITED)
        )
        return np.asarray(arcs)
