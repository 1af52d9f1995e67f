"""CP-SAT's runs on one region, between which cuts arrive and points are excluded."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from ccpbench.backends.common.engine import OutOfTime
from ccpbench.backends.cpsat.ledger import Ledger
from ccpbench.backends.cpsat.model import Point, SatModel
from ccpbench.backends.cpsat.region import Region
from ccpbench.backends.cpsat.scaling import power_of_two
from ccpbench.backends.cpsat.subproblem import Cut
from ccpbench.core.contracts.backend import Task

# All rounding in a cut together stays below this share of the objective.
_PRECISION = 2e-8


@dataclass(frozen=True)
class Context:
    """What all parts of one solve share."""

    task: Task
    ledger: Ledger
    if_then: bool
    workers: int


class Lessons:
    """Cuts, and points that need no second look. Both hold in every region."""

    def __init__(self, cuts: Iterable[Cut] = ()) -> None:
        self.cuts: list[Cut] = []
        self.points: list[Point] = []
        self._keys: set[bytes] = set()
        for cut in cuts:
            self.add(cut)

    def add(self, cut: Cut | None) -> None:
        """Keep a cut, unless it is known."""
        if cut is not None:
            numbers = np.concatenate([[cut.bounds_cost, cut.constant], cut.prices, cut.slopes])
            if (key := numbers.round(9).tobytes()) not in self._keys:
                self._keys.add(key)
                self.cuts.append(cut)

    def exclude(self, point: Point) -> None:
        """Note that no point with these integers and at least this demand beats the incumbent."""
        self._keys.add(_key(point))
        self.points.append(point)

    def __contains__(self, point: Point) -> bool:
        return _key(point) in self._keys


def _key(point: Point) -> bytes:
    return (np.concatenate(point) + 0.0).tobytes()


class Rounds:
    """Keeps a model in step with the lessons.

    Attributes:
        bound: No point of the region that is not yet excluded costs less, if it beats the cutoff.
    """

    def __init__(self, context: Context, region: Region, lessons: Lessons, bound: float) -> None:
        self._context, self._region, self._lessons = context, region, lessons
        self.bound = bound
        self._model: SatModel | None = None
        self._cuts = self._points = 0

    def next(self, on_bound: Callable[[float], None]) -> list[Point]:
        """Points that may beat the incumbent, the most promising first."""
        context, ledger = self._context, self._context.ledger
        if context.task.should_stop():
            raise OutOfTime

        def hear(bound: float) -> None:
            self.bound = max(self.bound, bound)
            on_bound(self.bound)

        model, cutoff = self._current_model(), ledger.cutoff
        model.require_below(cutoff)
        found = model.solve(context.workers, hear)
        ledger.rounds += 1
        ledger.branches += found.branches
        ledger.conflicts += found.conflicts
        if found.exhausted:
            hear(cutoff)
        return found.points

    def _current_model(self) -> SatModel:
        """It is built anew whenever the bound has outgrown or undercut the cost's unit."""
        context, region = self._context, self._region
        roundings = len(region.stack.floor) + 2 + min((region.upper - region.lower).sum(), 1000)
        size = min(abs(self.bound), abs(self.bound + context.task.gap_offset))
        unit = power_of_two(max(size, 1e-4 * abs(self.bound), 0.1) * _PRECISION / roundings)
        if self._model is None or not unit / 16 <= self._model.unit <= 2 * unit:
            origin = context.ledger.origin
            self._model = SatModel(context.task, region, context.if_then, origin, unit)
            self._cuts = self._points = 0
        for cut in self._lessons.cuts[self._cuts :]:
            self._model.add_cut(cut)
        for point in self._lessons.points[self._points :]:
            self._model.exclude(point)
        context.ledger.cuts += len(self._lessons.cuts) - self._cuts
        self._cuts, self._points = len(self._lessons.cuts), len(self._lessons.points)
        return self._model
