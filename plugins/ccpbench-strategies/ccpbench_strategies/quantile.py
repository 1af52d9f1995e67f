"""A fixing rule in plain NumPy."""

import numpy as np

from ccpbench import PRUNE, Fixings, Node


class Quantile:
    """Bounds each row by what the remaining budget pays for, and keeps what that covers."""

    name = "quantile"

    def __init__(self) -> None:
        self._order: np.ndarray | None = None

    def fix(self, node: Node) -> Fixings:
        reduced, left = node.reduced, node.budget_left
        if left < 0:
            return PRUNE
        if len(reduced) == 0:
            return Fixings()
        if self._order is None:  # Each solve gets a new instance, so it can keep things.
            self._order = np.argsort(-reduced.values, axis=0)

        # Walk down each row. A kept scenario stops the walk, and so does running out of budget.
        price = np.where(node.kept, left + 1, reduced.weights * node.free).astype(float)
        stopped = price[self._order].cumsum(axis=0) > left
        rows = np.arange(len(reduced.floor))
        stopper = self._order[stopped.argmax(axis=0), rows]
        bounds = np.where(stopped[-1], reduced.values[stopper, rows], reduced.floor)

        covered = (reduced.values <= bounds).all(axis=1)
        if (covered & node.given_up).any():
            return PRUNE
        return Fixings(keep=covered, lower_bounds=bounds)
