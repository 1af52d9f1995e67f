"""The master's solution as depth vectors with shares."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ccpbench.core.support.arrays import Floats, Ints


class Mixture(NamedTuple):
    """One depth vector in each row of `depths`. The `shares` are positive, and sum to 1."""

    depths: Ints
    shares: Floats


def joined(mixtures: Sequence[Mixture]) -> Mixture:
    """A mixture of whole depth vectors that has those of the chance constraints as its parts.

    Each mixture is laid along the interval from 0 to 1, which is then cut wherever one changes.
    """
    if len(mixtures) == 1:
        return mixtures[0]
    ends = [mixture.shares.cumsum()[:-1] for mixture in mixtures]
    cuts = np.unique(np.concatenate([[0.0, 1.0], *ends]).clip(0, 1))
    pairs = zip(mixtures, ends, strict=True)
    parts = [mixture.depths[np.searchsorted(end, cuts[:-1], "right")] for mixture, end in pairs]
    return Mixture(np.hstack(parts), np.diff(cuts))
