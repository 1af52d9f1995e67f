"""The demand that every solution must cover, row by row."""

import numpy as np

from ccpbench.core.support.arrays import Floats, Ints


def quantile_bounds(demands: Floats, weights: Ints, budget: int) -> Floats:
    """For each row, the value at which giving up the largest first overruns the budget."""
    bounds = np.empty(demands.shape[1])
    # No more scenarios than this fit into the budget, so only the top of each row is sorted.
    affordable = int(np.searchsorted(np.cumsum(np.sort(weights)), budget, side="right"))
    for row, column in enumerate(demands.T):
        top = np.argpartition(-column, affordable)[: affordable + 1]
        top = top[np.argsort(-column[top])]
        bounds[row] = column[top[np.searchsorted(np.cumsum(weights[top]), budget, side="right")]]
    return bounds
