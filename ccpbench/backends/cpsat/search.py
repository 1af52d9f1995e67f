"""The course of one solve."""

import math

import numpy as np

from ccpbench.backends.common.engine import LpEnding, OutOfTime
from ccpbench.backends.common.recourse import Recourse
from ccpbench.backends.cpsat.benders import Benders
from ccpbench.backends.cpsat.integers import WIDE, direct_cuts, integer_domains
from ccpbench.backends.cpsat.ledger import Ledger
from ccpbench.backends.cpsat.mixture import MixtureLp
from ccpbench.backends.cpsat.model import Point
from ccpbench.backends.cpsat.region import Region
from ccpbench.backends.cpsat.rounding import rounded_demand
from ccpbench.backends.cpsat.rounds import Context, Lessons
from ccpbench.backends.cpsat.rules import root_region
from ccpbench.backends.cpsat.screening import Screening
from ccpbench.backends.cpsat.subproblem import Subproblem
from ccpbench.core.contracts.backend import Outcome, Task
from ccpbench.core.contracts.result import Status


class _DomainsTooWide(Exception):
    """The incumbent has improved so much that it pays to start again with narrower domains."""


class BendersSearch:
    """Bounds the problem by LPs, screens the integers, and settles whatever is left."""

    def __init__(self, task: Task, if_then: bool, workers: int) -> None:
        self._task, self._ledger = task, Ledger(task)
        self._context = Context(task, self._ledger, if_then, workers)

    def run(self) -> Outcome:
        """Search until the gap closes or the task must stop."""
        try:
            return self._ledger.outcome(self._solve())
        except OutOfTime:
            return self._ledger.outcome(self._task.stop_status())

    def _solve(self) -> Status:
        task, ledger, lp = self._task, self._ledger, Recourse(self._task)
        lp.demand(task.stack.floor)
        ending = lp.solve()
        if ending is not LpEnding.OPTIMAL:
            return Status.INFEASIBLE if ending is LpEnding.INFEASIBLE else Status.UNBOUNDED
        self._lp, ledger.origin, self._relaxed = lp, lp.value, lp.x[lp.integers]
        ledger.raise_bound(lp.value)
        ledger.accept(task.start)
        self._has_wide_domains = bool((lp.integer_upper - lp.integer_lower > WIDE).any())
        if len(lp.integers):
            top = task.stack.levels.top
            ledger.accept(lp.dive(top, lp.integer_lower, lp.integer_upper, math.inf))
        root = root_region(task)
        while root and ledger.bound < ledger.cutoff:
            try:
                self._search(root)
            except _DomainsTooWide:
                continue
        ledger.raise_bound(ledger.cutoff)
        return Status.INFEASIBLE if ledger.x is None else Status.OPTIMAL

    def _search(self, root: Region) -> None:
        task, ledger, context = self._task, self._ledger, self._context
        in_model, lower, upper = integer_domains(task, ledger.value)
        self._domains_for = ledger.value
        region = root.with_integers(lower, upper)
        subproblem = Subproblem(task, self._lp, in_model)
        benders = Benders(context, subproblem, self._check_domains)
        lessons = Lessons(direct_cuts(task, in_model))
        relaxed = self._relaxed[in_model].clip(lower, upper)
        lessons.add(subproblem.cut(task.stack.floor, relaxed)[0])
        benders.evaluate(Point(region.stack.levels.top, np.ceil(relaxed - 1e-9)), lessons)
        mixture = MixtureLp(task, region.stack, in_model, max(abs(ledger.origin), 1.0))
        best = mixture.bound(lower, upper, ledger.cutoff)
        if best:
            ledger.raise_bound(best.bound(lower, upper))
            for cut in (best.cut, best.on_integers, *mixture.recent_cuts):
                lessons.add(cut)
            if (lower == upper).all():
                benders.evaluate(Point(rounded_demand(region.stack, mixture.met), lower), lessons)
            elif in_model.all() and not task.problem.integer.all():
                # With integers left in the subproblem, the LP would rule out too little.
                Screening(context, region, lessons, mixture, subproblem, benders).run()
        if ledger.bound < ledger.cutoff:
            benders.settle(region, lessons, best, ledger.raise_bound)
        ledger.raise_bound(ledger.cutoff)

    def _check_domains(self) -> None:
        """The incumbent's cost is what limits integers that have no bounds of their own."""
        ledger = self._ledger
        gained = 8 * (ledger.value - ledger.origin) < self._domains_for - ledger.origin
        if self._has_wide_domains and gained:
            raise _DomainsTooWide
