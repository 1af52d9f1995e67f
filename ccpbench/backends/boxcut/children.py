"""Chooses how to split a node: on an integer x by pseudo-costs, or on a level by the plugin."""

import math
from collections import deque
from dataclasses import replace

import numpy as np
from scipy import sparse

from ccpbench.backends.boxcut.incumbent import Incumbent
from ccpbench.backends.boxcut.master import Master
from ccpbench.backends.boxcut.mixture import Mixture, joined
from ccpbench.backends.boxcut.node import BoxNode, Move
from ccpbench.backends.boxcut.prices import Prices
from ccpbench.backends.common.engine import LpEnding
from ccpbench.core.contracts.backend import Task
from ccpbench.core.contracts.strategy import Box, LevelBranching, Split, checked_split
from ccpbench.core.support.arrays import Floats, Ints
from ccpbench.core.support.integrality import INTEGRAL

_DOWN, _UP = 0, 1
_RELIABLE = 4
_MOST_TRIALS = 8
_LEAK = 1e-4
_BLUR = 0.25
# Branchings on one path, for each general integer, that no search with an end is likely to need.
_CREEP = 6
_GAINS_KEPT = 1000


class Brancher:
    """Makes children from the master's last solution.

    Attributes:
        delegating: Whether integer x are left to a MIP solver, so that only levels are split.
        recent_gains: By how much the latest children have raised their parents' values.
    """

    def __init__(self, task: Task, master: Master, incumbent: Incumbent) -> None:
        self._strategies = [branching for branching, _ in task.strategies]
        self._stack = task.stack
        self._master, self._incumbent = master, incumbent
        self._value = 0.0
        self.delegating = False
        self.recent_gains: deque[float] = deque(maxlen=_GAINS_KEPT)
        self._general = master.integer_upper - master.integer_lower > 1
        problem = task.problem
        rows = sparse.vstack([problem.technology, problem.constraints], format="csr")
        # How much an integer's rounding can move a row, beside the row's other variables.
        self._leverage = np.maximum(abs(rows).max(axis=0).toarray().ravel()[master.integers], 1)
        self._gains = np.zeros((2, len(master.integers)))
        self._counts = np.zeros((2, len(master.integers)))

    def learn(self, node: BoxNode, value: float) -> None:
        """Update the pseudo-costs with the value that the node's branching led to."""
        if node.move:
            self._record(node.move, value)
        elif node.parent_value > -math.inf:
            self.recent_gains.append(value - node.parent_value)

    def children(self, node: BoxNode, prices: Prices) -> list[BoxNode]:
        """Nodes that together hold every solution of this one that could beat the incumbent."""
        if (node.lo > node.hi).any():
            return []
        master = self._master
        self._value = master.value
        integers = master.x[master.integers].clip(node.lower, node.upper)
        distance = np.abs(integers - np.rint(integers))
        mixtures = master.mixtures
        unclipped, mixture = joined(mixtures)
        depths = unclipped.clip(node.lo, node.hi)
        parent = replace(
            node, columns=master.best_columns(prices), move=None, parent_value=self._value
        )
        if not self.delegating:
            # A switch at 1e-9 looks whole, yet under a big-M it carries all of a row.
            leaks = np.where(distance <= INTEGRAL, distance * self._leverage, 0)
            if leaks.max(initial=0) > _LEAK:
                return self._on_integer(parent, integers, int(leaks.argmax()))
            if (distance > INTEGRAL).any():
                variable = self._best_integer(node, integers, distance)
                if not self._levels_matter_more(variable, integers, depths, mixture, prices):
                    # Both are noted now, as a dive would go on to show only the smaller one.
                    fraction = integers[variable] % 1
                    self.recent_gains.extend(self._rates()[:, variable] * (fraction, 1 - fraction))
                    return self._on_integer(parent, integers, variable)
        if (depths != depths[0]).any():
            split = self._split(node, mixtures, depths, mixture, prices)
            deep_first = mixture @ (depths[:, split.row] > split.depth) > 0.5
            return _on_level(parent, split)[:: -1 if deep_first else 1]
        if (unclipped != depths).any():
            return [parent]  # The box has shrunk away from the solution.
        if self.delegating:
            return self._by_mip(parent, depths[0])
        return self._despite_tolerances(parent, integers, distance, depths[0])

    def creeps(self, node: BoxNode) -> bool:
        """Whether the search seems to follow a strip with no integer point, which has no end."""
        return node.integer_depth > _CREEP * (2 + self._general.sum())

    def _levels_matter_more(
        self, variable: int, integers: Floats, depths: Ints, mixture: Floats, prices: Prices
    ) -> bool:
        """General integers follow the demand, and would be enumerated while it is still blurred."""
        if not self._general[variable] or (depths == depths[0]).all():
            return False
        gain = math.sqrt(self._scores(np.array([integers % 1, -integers % 1]))[variable])
        return bool(_BLUR * (prices.rows * self._spread(depths, mixture)).max() > gain)

    def _spread(self, depths: Ints, mixture: Floats) -> Floats:
        demands = self._stack.levels.at(depths)
        return mixture @ np.abs(demands - mixture @ demands)

    def _split(
        self, node: BoxNode, mixtures: list[Mixture], depths: Ints, shares: Floats, prices: Prices
    ) -> Split:
        """The strategy's split, in the chance constraint that has the most blurred row."""
        stack, owner = self._stack, 0
        if len(mixtures) > 1:
            blur = (prices.rows + 1e-9 * (prices.rows.max() or 1)) * self._spread(depths, shares)
            owner = stack.row_owner[np.where((depths != depths[0]).any(axis=0), blur, -1).argmax()]
        rows, (own, own_shares), strategy = (
            stack.rows[owner],
            mixtures[owner],
            self._strategies[owner],
        )
        lo, hi = node.lo[rows], node.hi[rows]
        assert isinstance(strategy, LevelBranching)
        box = Box(stack.parts[owner], lo, hi, own.clip(lo, hi), own_shares, prices.rows[rows])
        row, depth = checked_split(strategy, box)
        return Split(rows.start + row, depth)

    def _by_mip(self, parent: BoxNode, depths: Ints) -> list[BoxNode]:
        """The best x for the box's lowest demand bounds it. Then any level is split."""
        parent.bound = max(parent.bound, self._incumbent.least_cost(parent.hi))
        if parent.bound >= self._incumbent.cutoff:
            return [parent]  # The search prunes it, and notes its bound.
        if (parent.lo == parent.hi).all():
            return []
        self._incumbent.least_cost(depths)
        return self._on_widest_row(parent, depths)

    def _despite_tolerances(
        self, parent: BoxNode, integers: Floats, distance: Floats, depths: Ints
    ) -> list[BoxNode]:
        """The solution looks integral, yet the gap is open. Split anything, down to one point."""
        if (distance > 0).any():
            return self._on_integer(parent, integers, int(distance.argmax()))
        if (parent.lo < parent.hi).any():
            return self._on_widest_row(parent, depths)
        if self._stack.fits(parent.lo):  # Narrowing may have overspent.
            self._incumbent.offer(parent.lo, integers)
        return []

    def _on_widest_row(self, parent: BoxNode, depths: Ints) -> list[BoxNode]:
        levels = self._stack.levels
        row = int((levels.at(parent.lo) - levels.at(parent.hi)).argmax())
        return _on_level(parent, Split(row, max(int(depths[row]) - 1, int(parent.lo[row]))))

    def _best_integer(self, node: BoxNode, integers: Floats, distance: Floats) -> int:
        """Reliability branching: try out on the master the variables whose history is short."""
        master = self._master
        candidates = np.flatnonzero(distance > INTEGRAL)
        fractions = np.array([integers % 1, -integers % 1])
        scores = self._scores(fractions)[candidates]
        ranked = candidates[np.argsort(-scores, kind="stable")]
        unknown = ranked[self._counts.min(axis=0)[ranked] < _RELIABLE][:_MOST_TRIALS]
        if len(candidates) == 1 or not len(unknown):
            return int(ranked[0])
        for variable in unknown.tolist():
            for child in self._on_integer(node, integers, variable):
                master.bound_integers(child.lower, child.upper)
                solved = master.solve_once() is LpEnding.OPTIMAL
                assert child.move
                self._record(child.move, master.value if solved else math.inf)
        return int(candidates[self._scores(fractions)[candidates].argmax()])

    def _scores(self, fractions: Floats) -> Floats:
        return np.maximum(self._rates() * fractions, 1e-6 * self._average_rate()).prod(axis=0)

    def _rates(self) -> Floats:
        known = self._gains / np.maximum(self._counts, 1)
        return np.where(self._counts > 0, known, self._average_rate())

    def _average_rate(self) -> float:
        return float(self._gains.sum() / self._counts.sum()) if self._gains.any() else 1.0

    def _record(self, move: Move, value: float) -> None:
        if value == math.inf:
            known = self._incumbent.x is not None
            value = (
                self._incumbent.value if known else move.parent_value + abs(move.parent_value) / 10
            )
        self._gains[move.side, move.variable] += max(value - move.parent_value, 0) / move.distance
        self._counts[move.side, move.variable] += 1

    def _on_integer(self, parent: BoxNode, integers: Floats, variable: int) -> list[BoxNode]:
        below = math.floor(integers[variable])
        fraction = integers[variable] - below
        lower, upper = parent.lower.copy(), parent.upper.copy()
        lower[variable], upper[variable] = below + 1, below
        value = self._value
        parent = replace(parent, integer_depth=parent.integer_depth + int(self._general[variable]))
        down = replace(parent, upper=upper, move=Move(variable, _DOWN, max(fraction, 1e-3), value))
        up = replace(parent, lower=lower, move=Move(variable, _UP, max(1 - fraction, 1e-3), value))
        return [up, down] if fraction > 0.5 else [down, up]


def _on_level(parent: BoxNode, split: Split) -> list[BoxNode]:
    lo, hi = parent.lo.copy(), parent.hi.copy()
    lo[split.row], hi[split.row] = split.depth + 1, split.depth
    return [replace(parent, hi=hi), replace(parent, lo=lo)]
