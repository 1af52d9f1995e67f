"""Lets CP-SAT choose the integers alone, so that it needs the levels for only a few choices."""

import math
from typing import NamedTuple

from ccpbench.backends.cpsat.benders import Benders
from ccpbench.backends.cpsat.lagrangian import Lagrangian
from ccpbench.backends.cpsat.mixture import MixtureLp
from ccpbench.backends.cpsat.model import Point
from ccpbench.backends.cpsat.region import Region
from ccpbench.backends.cpsat.rounding import rounded_demand
from ccpbench.backends.cpsat.rounds import Context, Lessons, Rounds
from ccpbench.backends.cpsat.subproblem import Subproblem
from ccpbench.core.support.arrays import Floats

_POINTS_PER_ROUND = 10
_MOST_WAITING = 3
_MOST_SETTLED = 30


class _Survivor(NamedTuple):
    """A choice of integers that the mixture could not rule out."""

    bound: float
    integers: Floats
    relaxed: Lagrangian | None
    lessons: Lessons


class Screening:
    """A model without levels is small, and its rounds are short.

    The mixture bounds each choice of integers. Most exceed the incumbent, and leave a cut. The
    survivors are settled with their integers fixed. That is dear, so they wait for a while: a
    better incumbent often rules them out after all.
    """

    def __init__(
        self,
        context: Context,
        region: Region,
        lessons: Lessons,
        mixture: MixtureLp,
        subproblem: Subproblem,
        benders: Benders,
    ) -> None:
        self._context, self._ledger = context, context.ledger
        self._region, self._lessons = region, lessons
        self._mixture, self._subproblem, self._benders = mixture, subproblem, benders
        self._core = mixture.integers.clip(region.lower, region.upper)
        self._waiting: list[_Survivor] = []
        self._settled = 0

    def run(self) -> None:
        """Close the gap, or stop when so many survive that they are better searched together."""
        ledger = self._ledger
        rounds = Rounds(self._context, self._region.at_floor(), self._lessons, ledger.bound)
        while rounds.bound < ledger.cutoff and self._settled < _MOST_SETTLED:
            for point in rounds.next(self._raise_bound)[:_POINTS_PER_ROUND]:
                self._screen(point.integers)
            self._settle(rounds.bound, _MOST_WAITING)
        self._settle(rounds.bound, 0)

    def _raise_bound(self, unscreened: float) -> None:
        self._ledger.raise_bound(min([unscreened, *(each.bound for each in self._waiting)]))

    def _screen(self, integers: Floats) -> None:
        ledger, lessons, mixture = self._ledger, self._lessons, self._mixture
        point = Point(self._region.stack.floor, integers)
        if point in lessons:
            return
        if relaxed := mixture.bound(integers, integers, ledger.cutoff):
            if (bound := relaxed.bound(integers, integers)) < ledger.cutoff:
                own = Lessons([relaxed.cut, *mixture.recent_cuts])
                demand = rounded_demand(self._region.stack, mixture.met)
                self._benders.evaluate(Point(demand, integers), own)
                self._waiting.append(_Survivor(bound, integers, relaxed, own))
            lessons.add(mixture.deepened(relaxed, integers, self._core, ledger.cutoff).on_integers)
        else:
            cut, feasible = self._subproblem.cut(*point)
            if feasible:
                self._waiting.append(_Survivor(-math.inf, integers, None, Lessons()))
            lessons.add(cut)
        lessons.exclude(point)

    def _settle(self, unscreened: float, most_waiting: int) -> None:
        """Take the lowest survivor, while it holds the bound down or too many are waiting."""
        while True:
            alive = (each for each in self._waiting if each.bound < self._ledger.cutoff)
            self._waiting = sorted(alive, key=lambda each: each.bound)
            self._raise_bound(unscreened)
            if not self._waiting:
                return
            bound, integers, relaxed, own = self._waiting[0]
            if bound > unscreened and len(self._waiting) <= most_waiting:
                return
            fixed = self._region.with_integers(integers, integers)
            self._benders.settle(fixed, own, relaxed, lambda _: None)
            del self._waiting[0]
            self._settled += 1
