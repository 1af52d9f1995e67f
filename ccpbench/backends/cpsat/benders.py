"""Alternates between CP-SAT and the LP on a region, until their bounds meet."""

import math
from collections.abc import Callable

from ccpbench.backends.cpsat.lagrangian import Lagrangian, narrowed
from ccpbench.backends.cpsat.model import Point
from ccpbench.backends.cpsat.region import Region
from ccpbench.backends.cpsat.rounds import Context, Lessons, Rounds
from ccpbench.backends.cpsat.subproblem import Subproblem

_POINTS_PER_ROUND = 10
_NEIGHBOURS_PER_ROUND = 100
# The first target lies this share of the budgets' worth above the bound. Each next is farther.
_FIRST_STEP = 1e-3
_GROWTH = 4


class Benders:
    """Only the LP, on the user's own numbers, ever values a solution.

    Args:
        after_round: Called when the incumbent may have changed. It may raise, to end the search.
    """

    def __init__(
        self, context: Context, subproblem: Subproblem, after_round: Callable[[], None]
    ) -> None:
        self._context, self._ledger = context, context.ledger
        self._subproblem, self._after_round = subproblem, after_round

    def settle(
        self,
        region: Region,
        lessons: Lessons,
        relaxed: Lagrangian | None,
        on_bound: Callable[[float], None],
    ) -> None:
        """Find the region's best solution, or prove that it does not beat the incumbent.

        The optimum mostly lies close above the `relaxed` bound, and few levels can take part in a
        solution that cheap. So CP-SAT gets those first, and more only as the target rises.
        """
        ledger = self._ledger
        if relaxed is None:
            self._exhaust(region, lessons, ledger.origin, math.inf, on_bound)
            return
        start = bound = relaxed.bound(region.lower, region.upper)
        step = _FIRST_STEP * float(relaxed.tolls @ region.stack.budgets) or math.inf
        if (region.lower < region.upper).any():
            step = (
                math.inf
            )  # Free integers leave a wide gap, and each target would search them anew.
        while bound < ledger.cutoff:
            target = start + step if start + 2 * step < ledger.cutoff else ledger.cutoff
            step *= _GROWTH
            part = (
                narrowed(region, relaxed.cut, relaxed.tolls, target)
                if target < math.inf
                else region
            )
            if part and target < ledger.cutoff and 2 * part.size >= region.size:
                step = math.inf  # Too little is saved to search twice.
                continue
            if part:
                self._exhaust(part, lessons, bound, target, on_bound)
            on_bound(bound := target)

    def evaluate(self, point: Point, lessons: Lessons) -> None:
        """Value a point exactly, learn a cut from it, and exclude it: rounded cuts can stall."""
        if point in lessons:
            return
        cut, feasible = self._subproblem.cut(*point)
        if feasible:
            self._ledger.accept(self._subproblem.solution(*point, self._ledger.value))
        lessons.add(cut)
        lessons.exclude(point)

    def _exhaust(
        self,
        region: Region,
        lessons: Lessons,
        bound: float,
        target: float,
        on_bound: Callable[[float], None],
    ) -> None:
        """Value points until none that is left can cost less than `target` and the cutoff."""
        rounds = Rounds(self._context, region, lessons, bound)
        while rounds.bound < min(target, self._ledger.cutoff):
            # What was left out of the region is only known to cost at least the target.
            points = rounds.next(lambda bound: on_bound(min(bound, target)))
            for point in points[:_POINTS_PER_ROUND]:
                self.evaluate(point, lessons)
            if points:
                self._evaluate_neighbours(points[0], region, lessons)
            self._after_round()

    def _evaluate_neighbours(self, point: Point, region: Region, lessons: Lessons) -> None:
        """An LP costs far less than a round, so learn about each integer's next values too."""
        for at in range(min(len(point.integers), _NEIGHBOURS_PER_ROUND)):
            for step in (-1, 1):
                integers = point.integers.copy()
                integers[at] += step
                if region.lower[at] <= integers[at] <= region.upper[at]:
                    self.evaluate(Point(point.demand, integers), lessons)
