"""Branching on the depth of one row."""

from typing import ClassVar

import numpy as np

from ccpbench.core.contracts.strategy import Box, Split


class LevelSplit:
    """Splits the row whose relaxed demand is most spread out, weighted by its price."""

    name: ClassVar[str] = "level"

    def split(self, box: Box) -> Split:
        levels = box.reduced.levels
        demands = levels.at(box.depths)
        mean = box.shares @ demands
        spread = box.shares @ np.abs(demands - mean)
        shallowest, deepest = box.depths.min(axis=0), box.depths.max(axis=0)
        # The small addition lets spread decide among rows that have no price.
        scores = (box.prices + 1e-9 * (box.prices.max() or 1)) * spread
        row = int(np.where(shallowest < deepest, scores, -1).argmax())
        depth = np.searchsorted(-levels[row], -mean[row], side="right") - 1
        return Split(row, int(min(max(depth, shallowest[row]), deepest[row] - 1)))
