"""When a relaxed value counts as whole, and which one is furthest from it."""

import numpy as np

from ccpbench.core.support.arrays import Floats

INTEGRAL = 1e-6


def any_fractional(values: Floats) -> bool:
    """Whether some value is not whole."""
    return len(values) > 0 and bool((np.abs(values - np.rint(values)) > INTEGRAL).any())


def most_infeasible(fractions: Floats) -> int | None:
    """The first of these values in [0, 1] that is nearest to one half. None if all are whole."""
    distance = np.minimum(fractions, 1 - fractions).round(9)
    return int(distance.argmax()) if distance.max(initial=0) > INTEGRAL else None
