"""Turns a cut into an inequality with integer coefficients that is no stronger."""

import math
from typing import NamedTuple

import numpy as np

from ccpbench.backends.cpsat.region import Region
from ccpbench.backends.cpsat.subproblem import Cut
from ccpbench.core.support.arrays import Ints

# No sum in the model may pass this, which is far inside 64 bits and exact as a float.
LARGEST_SUM = 2.0**50
_LARGEST_TERM = 2.0**40
_ROUNDING = 1e-15
_FEASIBILITY_RESOLUTION = 2.0**30
_FEASIBILITY_SLACK = 1e-7


class WholeCut(NamedTuple):
    """top + coefficients'(w, x - lower), which is at most the cost in units, or at most 0."""

    top: int
    coefficients: Ints


def in_integers(cut: Cut, region: Region, origin: float, cost_unit: float) -> WholeCut:
    """Count the cost from `origin` in steps of `cost_unit`, and round every term down.

    Take cost >= 4.4 + 2 v - 1.3 x, with the levels 7.4, 6.2 and 5 for v, x from 1 to 3, an origin
    of 10 and a unit of 0.5. All variables must be non-negative for rounding down to be safe, so v
    is counted from its floor and x from its lower bound:

        cost - 10 >= 3.1 + 2 (v - 5) - 1.3 (x - 1)

    In units, the constant 6.2 becomes 6, and the slope -2.6 of x becomes -3. The term of v is 9.6,
    4.8 and 0 at its levels, which become 9, 4 and 0. Going past a level takes off the difference:

        units >= 6 + 9 - 5 w[0] - 4 w[1] - 3 (x - 1)

    Rounding those totals, and not the steps, loses at most one unit in each row.
    """
    levels, floor, spans = region.stack.levels, region.stack.floor, region.upper - region.lower
    constant = cut.constant + cut.prices @ floor + cut.slopes @ region.lower
    constant -= origin * cut.bounds_cost
    reach = float(abs(constant) + np.abs(cut.slopes) @ spans)
    counts, starts = levels.deepest + 1, levels.start[:-1]
    heights = np.repeat(cut.prices, counts) * (levels.values - np.repeat(floor, counts))
    # Capping a row's term only weakens the cut, and keeps one outlier from setting its scale.
    heights = np.minimum(heights, reach + cost_unit * _LARGEST_TERM)
    size = reach + float(heights[starts].sum())
    constant -= _ROUNDING * (reach + cut.prices @ np.abs(floor))
    if cut.bounds_cost:
        # The cost is not negative, so a steep cut stays valid when it is flattened.
        unit = max(cost_unit, size / LARGEST_SUM)
    else:
        unit = power_of_two(max(size, 1e-6) / _FEASIBILITY_RESOLUTION)
        constant -= _FEASIBILITY_SLACK
    rounded = np.floor(heights / unit).astype(np.int64)
    steps = np.delete(np.diff(rounded), starts[1:] - 1)
    slopes = np.floor(cut.slopes * (spans > 0) / unit).astype(np.int64)
    top = math.floor(constant / unit) + int(rounded[starts].sum())
    return WholeCut(top, np.concatenate([steps, slopes]))


def power_of_two(value: float) -> float:
    """The largest one up to `value`. Dividing by it rounds nothing."""
    return 2.0 ** math.floor(math.log2(value))
