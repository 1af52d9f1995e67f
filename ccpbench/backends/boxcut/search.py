"""The branch and bound over boxes."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ccpbench.backends.boxcut.bounding import Bounding, Unbounded
from ccpbench.backends.boxcut.children import Brancher
from ccpbench.backends.boxcut.forecast import tree_size
from ccpbench.backends.boxcut.incumbent import Incumbent, roundings
from ccpbench.backends.boxcut.master import Master
from ccpbench.backends.boxcut.mixture import joined
from ccpbench.backends.boxcut.network import Network, Networks
from ccpbench.backends.boxcut.node import BoxNode, OpenNodes
from ccpbench.backends.boxcut.prices import Prices
from ccpbench.backends.common.engine import OutOfTime
from ccpbench.core.contracts.backend import Outcome, Task
from ccpbench.core.contracts.result import Status
from ccpbench.core.support.arrays import Floats, Ints

# A child is taken next if its bound is within this share of the gap from the best bound.
_PLUNGE = 0.3


class RootSolution(NamedTuple):
    """The root's relaxation at converged prices.

    Attributes:
        depths: The depth vectors that it mixes, with their `shares`.
        rounded: A depth vector near it that fits the budget.
        flow: What weight each of `Stack.entries` gives its scenario.
    """

    x: Floats
    depths: Ints
    shares: Floats
    rounded: Ints
    flow: Floats


class Search:
    """One solve, which `run` does at once and `step` node by node.

    A search that is a stage of a larger one gets a `report` to call in place of the task's. It
    leaves MIP heuristics to that one, and keeps its `root` for it.
    """

    def __init__(self, task: Task, report: Callable[[], None] | None = None) -> None:
        self._task, self._is_stage = task, report is not None
        self._report = report or (lambda: task.report(self.incumbent.value, self.bound, self.nodes))
        self._networks = Networks(task.stack, task.should_stop)
        self._master = Master(task)
        self.incumbent = Incumbent(task, uses_mip=not self._is_stage)
        self._bounding = Bounding(task, self._master, self.incumbent, self._report)
        self._brancher = Brancher(task, self._master, self.incumbent)
        self._open = OpenNodes()
        self._current: BoxNode | None = self._root(-math.inf)
        self._lowest_pruned = math.inf
        self.nodes = 0
        self.root: RootSolution | None = None

    def run(self) -> Outcome:
        """Search until the gap closes or the task must stop."""
        try:
            while self.step():
                pass
            status = Status.INFEASIBLE if self.incumbent.x is None else Status.OPTIMAL
        except OutOfTime:
            status = self._task.stop_status()
        except Unbounded:
            return Outcome(Status.UNBOUNDED, nodes=self.nodes)
        return Outcome(status, self.incumbent.x, self.bound, self.nodes, self.statistics())

    def step(self) -> bool:
        """Process one node. False once none is left."""
        if self._current:
            if self._task.should_stop():
                raise OutOfTime
            if self._brancher.creeps(self._current):
                self._brancher.delegating = True
                self._current, self._open = self._root(self.bound), OpenNodes()
            self._current = self._next(self._process(self._current))
            self._report()
        return self._current is not None

    @property
    def bound(self) -> float:
        """No solution costs less."""
        current = self._current.bound if self._current else math.inf
        return min(current, self._open.bound, self._lowest_pruned, self.incumbent.value)

    @property
    def work(self) -> float:
        """What the search has cost, in the units of `Relaxation.work`."""
        others = self._bounding.cuts * 4e-5 + self._bounding.swept * 5e-8 + self.nodes * 2e-4
        return self._master.work + self.incumbent.work + others

    def nodes_left(self) -> float:
        """A forecast, good to a factor of ten at best. Infinite if nothing can be said."""
        waiting = [*self._open, *filter(None, [self._current])]
        values = np.array([max(node.bound, node.parent_value) for node in waiting])
        return tree_size(np.array(self._brancher.recent_gains), self.incumbent.cutoff - values)

    def statistics(self) -> dict[str, float]:
        """The counters."""
        return {"minimum_cuts": self._bounding.cuts, "master_solves": self._master.solves}

    def _root(self, bound: float) -> BoxNode:
        deepest, master = self._task.stack.levels.deepest, self._master
        integers = master.integer_lower, master.integer_upper
        return BoxNode(np.zeros_like(deepest), deepest, *integers, deepest[None], bound)

    def _process(self, node: BoxNode) -> list[BoxNode]:
        """Bound a node, and return its children, the more promising one first."""
        self.nodes += 1
        network = self._networks.of_box(node.lo, node.hi)
        if network is None:
            return []
        # Diving is dear, so it is tried at nodes 1, 2, 4, 8, ... unless it has had its share.
        dive = self.nodes.bit_count() == 1 and self.incumbent.work <= 0.02 + self._master.work / 2
        prices = self._bounding.run(node, network, dive)
        self._brancher.learn(node, self._bounding.estimate)
        if self._prunes(node) or prices is None:
            return []
        if self._is_stage and self.nodes == 1:
            self.root = self._root_solution(network, prices, node.centre or prices)
        self._master.rows.drop_slack(self._master.x)
        return [child for child in self._brancher.children(node, prices) if not self._prunes(child)]

    def _root_solution(self, network: Network, prices: Prices, best: Prices) -> RootSolution:
        master = self._master
        network.cut(best, math.inf, -math.inf)
        rounded = roundings(network, master, prices)
        rounded = rounded[(self._task.stack.levels.at(rounded) @ prices.rows).argmin()]
        mixture = joined(master.mixtures)
        stack = self._task.stack
        flow = self._networks.memory * (best.rows > 0)[stack.levels.row_of(stack.entries.level)]
        return RootSolution(master.x.copy(), *mixture, rounded, flow)

    def _next(self, children: list[BoxNode]) -> BoxNode | None:
        """Stay with a child while it is nearly the best node, as its LP and flow are warm."""
        lowest = min(self._open.bound, children[0].bound if children else math.inf)
        reach = _PLUNGE * (self.incumbent.value - lowest)
        plunge = bool(children and children[0].bound <= lowest + reach)
        for child in reversed(children[plunge:]):
            self._open.push(child)
        if plunge:
            return children[0]
        while self._open:
            if not self._prunes(node := self._open.pop()):
                return node
        return None

    def _prunes(self, node: BoxNode) -> bool:
        if node.bound < self.incumbent.cutoff:
            return False
        self._lowest_pruned = min(self._lowest_pruned, node.bound)
        return True
