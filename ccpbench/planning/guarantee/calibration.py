"""The one place where the held-out scenarios have a say: how far along the path to go.

A point of the path whose true risk is above epsilon misses at most `allowed` independent draws
with a probability of at most 1 - confidence. The points are nested, so if any such point passes,
the furthest of them does too. Trying them all therefore costs no confidence. This is the tolerance
bound of Wilks (1941), as used by Hong, Huang and Lam (2021). Ties only make it safer.

Each chance constraint goes its own distance, with its own `rows` of the path.
"""

import numpy as np

from ccpbench.core.support.arrays import Floats
from ccpbench.planning.guarantee.walk import Walk


def calibrated_demands(walk: Walk, held_out: Floats, allowed: int, rows: slice) -> Floats | None:
    """The first point of the path that misses at most `allowed`. None if there is none."""
    while True:
        path = walk.path.over(rows)
        scores = path.scores(held_out)
        threshold = np.sort(scores)[-allowed - 1]
        if threshold == np.inf:
            return None
        if threshold <= walk.t:
            break
        walk.step()  # A new cap can only raise scores.
    # The path covers these by definition, but rounding may leave it a last digit short.
    return np.maximum(path.at(threshold), held_out[scores <= threshold].max(axis=0))


def order_statistic(draws: Floats, allowed: int) -> Floats:
    """The least demand of one row that misses at most `allowed`. Its path is the number line."""
    return np.partition(draws, -allowed - 1, axis=0)[-allowed - 1]


def misses_at_end(walk: Walk, held_out: Floats, rows: slice) -> int | None:
    """How many scenarios the path never covers. None if its end could not be found."""
    while True:
        scores = walk.path.over(rows).scores(held_out)
        if scores[scores < np.inf].max(initial=-np.inf) <= walk.t:
            return None if walk.gave_up else int((scores == np.inf).sum())
        walk.step()
