"""A rising path of demands, one point for each number t.

Demands are those of `Problem.demands`, with "<=" rows negated, so more is always safer.
"""

from dataclasses import dataclass

import numpy as np

from ccpbench.core.support.arrays import Floats


@dataclass(frozen=True, eq=False)
class DemandPath:
    """Row by row: centre + t * direction, kept between floor and cap, rounded down to the grain.

    With a centre of 10.5, a direction of 2, a cap of 12 and a grain of 1, the demand is 10 at
    t = 0, 11 from t = 0.25 and 12 from t = 0.75. A scenario of 10.2 scores 0.25, and one of 13
    scores infinity.

    Attributes:
        direction: Positive.
        grain: The step in which a row moves, or 0. Floors and caps are multiples of it.
    """

    centre: Floats
    direction: Floats
    floor: Floats
    cap: Floats
    grain: Floats

    def over(self, rows: slice) -> "DemandPath":
        """The path of one chance constraint's rows."""
        return DemandPath(*(values[rows] for values in vars(self).values()))

    def at(self, t: float) -> Floats:
        """The demands at t, which may be minus infinity if every row has a floor."""
        below = rounded_down(self.centre + t * self.direction, self.grain)
        # At a step, rounding could lose a whole grain. So the arithmetic of `scores` decides.
        above = below + self.grain
        line = np.where((above - self.centre) / self.direction <= t, above, below)
        return np.minimum(np.maximum(line, self.floor), self.cap)

    def scores(self, demands: Floats) -> Floats:
        """For each scenario, the least t at which the path covers it."""
        needed = rounded_up(demands, self.grain)
        by_row = np.where(needed <= self.floor, -np.inf, (needed - self.centre) / self.direction)
        return np.where(needed > self.cap, np.inf, by_row).max(axis=1)


def rounded_down(values: Floats, grain: Floats) -> Floats:
    """To multiples of each row's grain. A row with none keeps its values."""
    step = np.where(grain > 0, grain, 1)
    return np.where(grain > 0, np.floor(values / step) * step, values)


def rounded_up(values: Floats, grain: Floats) -> Floats:
    """The other way."""
    return -rounded_down(-values, grain)
