"""How many nodes a search has still to go through."""

import math

import numpy as np

from ccpbench.core.support.arrays import Floats

_FEWEST_GAINS = 6
_RATES = 2.0 ** np.arange(-2, 7, 0.125)


def tree_size(gains: Floats, gaps: Floats) -> float:
    """The nodes below open nodes with these `gaps`, if children go on gaining as they have.

    Let a node with gap g have about exp(r g) leaves. Its two children share those, so r solves
    2 mean(exp(-r gain)) = 1. With gains of 1 throughout, r is log 2, and a gap of 10 takes 1,024
    leaves. This is the ratio of Le Bodic and Nemhauser (2017), for a sample of gains.
    """
    gaps = gaps[gaps > 0]
    if not len(gaps):
        return 0.0
    if len(gains) < _FEWEST_GAINS or (widest := gaps.max()) == math.inf:
        return math.inf
    shrinkage = np.exp(-np.outer(_RATES, gains.clip(0) / widest)).mean(axis=1)
    if shrinkage[-1] > 0.5:
        return math.inf
    return float((2 * np.exp(_RATES[(shrinkage <= 0.5).argmax()] * gaps / widest) - 1).sum())
