"""Alternates between CP-SAT and the LP until their bounds meet."""

import math

import numpy as np

from ccpbench.backends.common.lp import OutOfTime, Verdict
from ccpbench.backends.common.recourse import Recourse
from ccpbench.backends.cpsat.integers import WIDE, direct_cuts, integer_ranges
from ccpbench.backends.cpsat.master import Master, Point, power_of_two
from ccpbench.backends.cpsat.rules import rules_of
from ccpbench.backends.cpsat.subproblem import Cut, Subproblem
from ccpbench.core.contracts.backend import Outcome, Task
from ccpbench.core.contracts.result import Status
from ccpbench.core.support.arrays import Floats

# All rounding in a cut together stays below this share of the objective.
_PRECISION = 2e-8
_POINTS_PER_ROUND = 10
_NEIGHBOURS_PER_ROUND = 100


class Benders:
    """One solve. Only the LP, on the user's own numbers, ever values a solution."""

    def __init__(self, task: Task, if_then: bool, workers: int) -> None:
        self._task, self._if_then, self._workers = task, if_then, workers
        self._levels = task.stack.levels
        self._x: Floats | None = None
        self._value, self._bound = math.inf, -math.inf
        self._rounds = self._branches = self._conflicts = 0
        self._cuts: dict[bytes, Cut] = {}
        self._evaluated: dict[bytes, Point] = {}
        self._master: Master | None = None

    def run(self) -> Outcome:
        """Search until the gap closes or the task must stop."""
        try:
            status = self._start() or self._search()
        except OutOfTime:
            status = self._task.stop_status()
        statistics = {"rounds": self._rounds, "cuts": len(self._cuts), "conflicts": self._conflicts}
        return Outcome(status, self._x, min(self._bound, self._value), self._branches, statistics)

    def _start(self) -> Status | None:
        """Solve the LP at the floor, which bounds everything."""
        task, lp = self._task, Recourse(self._task)
        lp.demand(task.stack.floor)
        verdict = lp.solve()
        if verdict is not Verdict.OPTIMAL:
            return Status.INFEASIBLE if verdict is Verdict.INFEASIBLE else Status.UNBOUNDED
        self._lp, self._origin, self._relaxed = lp, lp.value, lp.x[lp.integers]
        self._raise_bound(lp.value)
        self._accept(task.start)
        self._unranged = bool((lp.integer_upper - lp.integer_lower > WIDE).any())
        if self._unranged:
            top = self._levels.top
            self._accept(lp.dive(top, lp.integer_lower, lp.integer_upper, math.inf))
        self._rules = rules_of(task)
        self._begin_afresh()
        return None

    def _begin_afresh(self) -> None:
        """Give the integers their ranges, and collect the first cuts over them."""
        task = self._task
        self._ranges = ranges = integer_ranges(task, self._value)
        self._ranged_for = self._value
        self._subproblem = Subproblem(task, self._lp, ranges.in_master)
        self._master, self._cuts, self._evaluated = None, {}, {}
        for cut in direct_cuts(task, ranges.in_master):
            self._add(cut)
        relaxed = self._relaxed[ranges.in_master].clip(ranges.lower, ranges.upper)
        self._add(self._subproblem.cut(task.stack.floor, relaxed)[0])
        self._evaluate(Point(0 * self._levels.deepest, np.ceil(relaxed - 1e-9)))

    def _search(self) -> Status:
        while self._bound < (cutoff := self._task.cutoff(self._value)):
            if self._task.should_stop():
                raise OutOfTime
            # The incumbent's cost is what limits integers that have no bounds of their own.
            if (
                self._unranged
                and 8 * (self._value - self._origin) < self._ranged_for - self._origin
            ):
                self._begin_afresh()
                continue
            master = self._scaled_master()
            master.require_below(cutoff)
            found = master.solve(self._workers, self._raise_bound)
            self._rounds += 1
            self._branches += found.branches
            self._conflicts += found.conflicts
            if found.exhausted:
                self._raise_bound(cutoff)
            for point in found.points[:_POINTS_PER_ROUND]:
                self._evaluate(point)
            if found.points:
                self._evaluate_neighbours(found.points[0])
        return Status.INFEASIBLE if self._x is None else Status.OPTIMAL

    def _scaled_master(self) -> Master:
        """The model, built anew whenever the bound has outgrown or undercut the cost's unit."""
        ranges = self._ranges
        roundings = len(self._levels.deepest) + 2 + min((ranges.upper - ranges.lower).sum(), 1000)
        size = min(abs(self._bound), abs(self._bound + self._task.gap_offset))
        unit = power_of_two(max(size, 1e-4 * abs(self._bound), 0.1) * _PRECISION / roundings)
        if self._master is None or not unit / 16 <= self._master.unit <= 2 * unit:
            self._master = Master(
                self._task,
                self._rules,
                self._if_then,
                ranges.lower,
                ranges.upper,
                self._origin,
                unit,
            )
            for cut in self._cuts.values():
                self._master.add_cut(cut)
            for point in self._evaluated.values():
                self._master.exclude(point)
        return self._master

    def _evaluate_neighbours(self, point: Point) -> None:
        """An LP costs far less than a round, so learn about each integer's next values too."""
        for at in range(min(len(point.integers), _NEIGHBOURS_PER_ROUND)):
            for step in (-1, 1):
                integers = point.integers.copy()
                integers[at] += step
                if self._ranges.lower[at] <= integers[at] <= self._ranges.upper[at]:
                    self._evaluate(Point(point.depths, integers))

    def _evaluate(self, point: Point) -> None:
        """Value a point exactly, learn a cut from it, and exclude it: rounded cuts can stall."""
        key = point.depths.tobytes() + (point.integers + 0.0).tobytes()
        if key in self._evaluated:
            return
        v = self._levels.at(point.depths)
        cut, feasible = self._subproblem.cut(v, point.integers)
        if feasible:
            self._accept(self._subproblem.solution(v, point.integers, self._value))
        self._add(cut)
        self._evaluated[key] = point
        if self._master:
            self._master.exclude(point)

    def _add(self, cut: Cut | None) -> None:
        if cut is None:
            return
        key = np.concatenate([[cut.bounds_cost, cut.constant], cut.prices, cut.slopes]).round(9)
        if self._cuts.setdefault(key.tobytes(), cut) is cut and self._master:
            self._master.add_cut(cut)

    def _accept(self, x: Floats | None) -> None:
        if x is not None and (value := float(self._task.problem.cost @ x)) < self._value:
            self._x, self._value = x, value
            self._raise_bound(self._bound)

    def _raise_bound(self, bound: float) -> None:
        """CP-SAT's bound covers only the points not yet evaluated and below the cutoff."""
        self._bound = max(self._bound, min(bound, self._task.cutoff(self._value)))
        self._task.report(self._value, min(self._bound, self._value), self._branches)
