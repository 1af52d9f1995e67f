"""Risk cuts: the bound of boxcut's root as a few rows, which any LP solver can keep.

A flow splits each scenario's weight among the rows. Let F_k(v_k) add up row k's parts of the
scenarios that v_k fails to cover. No scenario counts for more than its weight, so every solution
has sum_k F_k(v_k) <= budget over the rows of each chance constraint. Each F_k is replaced by its
lower convex envelope.

Take one row with the levels 10, 9, 5 and 4, whose top three scenarios each have a part of 1. F is
1 at 9, 2 at 5 and 3 at 4. The envelope has two pieces: from 10 down to 5 for a risk of 2, and on
down to 4 for a risk of 1.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import isotonic_regression

from ccpbench.backends.boxcut.search import RootSolution
from ccpbench.core.scenarios.stack import Stack
from ccpbench.core.support.arrays import Floats, Ints


class RiskCut(NamedTuple):
    """Pieces, by row and from the top down. Using one in full lowers v by its `width`.

    Attributes:
        above: How far below its row's top a piece begins.
    """

    row: Ints
    width: Floats
    risk: Floats
    above: Floats

    def used(self, drops: Floats) -> Floats:
        """The share of each piece that lowering the rows by `drops` takes."""
        return ((drops[self.row] - self.above) / self.width).clip(0, 1)


def risk_cut(stack: Stack, root: RootSolution) -> RiskCut:
    """The cut that is tight at a root's prices."""
    levels = stack.levels
    parts = np.bincount(stack.entries.level, _split(stack, root), len(levels.values))
    pieces = []
    for row in np.flatnonzero(levels.deepest).tolist():
        span = slice(levels.start[row], levels.start[row + 1] - 1)
        steps, risks = levels.steps[span], parts[span]
        # The envelope's slopes are the nearest increasing ones, weighted by the steps.
        starts = isotonic_regression(risks / steps, weights=steps).blocks[:-1]
        width, risk = np.add.reduceat(steps, starts), np.add.reduceat(risks, starts)
        above = levels[row][0] - levels[row][starts]
        pieces.append((np.full(len(starts), row), width, risk, above))
    return RiskCut(*map(np.concatenate, zip(*pieces, strict=True)))


def _split(stack: Stack, root: RootSolution) -> Floats:
    """The flow, made to add up to exactly each scenario's weight.

    What is spare goes to the row in which the scenario is most nearly given up, as that is where a
    solution near the root's would have to pay for it.
    """
    levels, weights = stack.levels, stack.weights
    scenario, level = stack.entries.scenario, stack.entries.level
    row = levels.row_of(level)
    flow = root.flow.clip(0)
    given = np.bincount(scenario, flow, len(weights))
    flow *= (weights / np.maximum(given, weights))[scenario]
    mean, top = root.shares @ levels.at(root.depths), levels.top
    nearness = (levels.values[level] - mean[row]) / (top - stack.floor)[row]
    nearest = np.full(len(weights), -np.inf)
    np.maximum.at(nearest, scenario, nearness)
    chosen = nearness == nearest[scenario]
    spare = (weights - given).clip(0) / np.bincount(scenario, chosen, len(weights))
    return flow + chosen * spare[scenario]
