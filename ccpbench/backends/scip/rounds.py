"""Steers the rounds of star inequalities at one node: where to cut, and when to stop."""

from pyscipopt import Model

from ccpbench.core.support.arrays import Floats

_MEMORY = 0.8
_WINDOW, _PROGRESS = 10, 0.25


class Rounds:
    """What the earlier rounds at this node have seen.

    Successive LP solutions jump from one corner to another, and so do cuts that are chosen for
    them. Cuts chosen for their running average settle in far fewer rounds. This is the smoothing
    that Wentges (1997) proposed for column generation.

    Attributes:
        centres: That average, for the z of each chance constraint.
    """

    def __init__(self, node: int) -> None:
        self.node = node
        self.centres: list[Floats] = []
        self._bounds: list[float] = []

    def add(self, points: list[Floats], bound: float) -> None:
        """Take in a round's LP solution and its value."""
        if self._bounds:
            pairs = zip(self.centres, points, strict=True)
            points = [_MEMORY * centre + (1 - _MEMORY) * z for centre, z in pairs]
        self.centres = points
        self._bounds.append(bound)

    def have_tailed_off(self, cutoff: float) -> bool:
        """Whether the last rounds gained little, as a share of the gap that is left."""
        if len(self._bounds) <= _WINDOW or cutoff == float("inf"):
            return False
        gain = self._bounds[-1] - self._bounds[-1 - _WINDOW]
        return gain < _PROGRESS * (cutoff - self._bounds[-1])

    def close_root(self, model: Model) -> None:
        """SCIP returns to the root's cuts whenever strong branching fixes a variable there."""
        if model.getDepth() == 0 and model.getParam("separating/maxroundsroot") == -1:
            model.setParam("separating/maxroundsroot", len(self._bounds))
