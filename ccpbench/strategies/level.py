"""Branching on the depth of one row."""

from typing import ClassVar

import numpy as np

from ccpbench.core.contracts.strategy import Box, Split

# A split at the mean mostly shaves off a sliver that is pruned at once, and leaves the rest as it
# was. So it is moved this far toward the middle of the mixture's range.
_CENTRING = 0.6


class LevelSplit:
    """Splits the row that the relaxation blurs most, both in cost and in levels."""

    name: ClassVar[str] = "level"
    takes = ("random_coefficients",)  # They have no levels, so `auto` then leaves it out.

    def split(self, box: Box) -> Split:
        levels, shares = box.reduced.levels, box.shares
        demands = levels.at(box.depths)
        mean = shares @ demands
        spread = (shares @ np.abs(demands - mean)) * (
            shares @ np.abs(box.depths - shares @ box.depths)
        )
        shallowest, deepest = box.depths.min(axis=0), box.depths.max(axis=0)
        # The small addition lets spread decide among rows that have no price.
        scores = (box.prices + 1e-9 * (box.prices.max() or 1)) * spread
        row = int(np.where(shallowest < deepest, scores, -1).argmax())
        own = levels[row]
        middle = (own[shallowest[row]] + own[deepest[row]]) / 2
        depth = np.searchsorted(-own, -(mean[row] + _CENTRING * (middle - mean[row])), "right") - 1
        return Split(row, int(min(max(depth, shallowest[row]), deepest[row] - 1)))
