"""Gives the search and HiGHS their turns, until one of them settles the problem."""

import math
from functools import cache

from ccpbench.auto.coefficients.big_m import BigM
from ccpbench.auto.coefficients.search import ScenarioSearch, is_searchable
from ccpbench.backends.common.coefficients import preparation
from ccpbench.backends.common.coefficients.solutions import EndlessSolution
from ccpbench.backends.common.engine import OutOfTime
from ccpbench.core.contracts.backend import Outcome, Task
from ccpbench.core.contracts.result import Status
from ccpbench.core.model.tolerance import TOLERANCE
from ccpbench.core.support.errors import NoFiniteRange

_SLICE = 0.02
# The search first gets this share of the work that a tightening is worth. That settles many.
_FIRST_TRY = 0.1
# HiGHS joins after this many times the work that a tightening is worth.
_HEAD_START = 4.0
# Whichever is behind still gets this share of the work.
_LEAST_SHARE = 0.1


class Turns:
    """Without `trusts_search`, HiGHS has the problem to itself."""

    def __init__(self, task: Task, trusts_search: bool) -> None:
        self._task, self._preparation = task, preparation.Preparation(task)
        self._solutions = self._preparation.solutions
        self._searches = trusts_search and is_searchable(self._preparation.given)
        self._search: ScenarioSearch | None = None
        self._highs: BigM | None = None
        self._bound, self._earlier_nodes = -math.inf, 0

    def run(self) -> Outcome:
        """Search until the gap closes or the task must stop."""
        try:
            self._solve()
        except OutOfTime:
            pass
        except EndlessSolution as endless:
            return Outcome(Status.UNBOUNDED, endless.x, nodes=self._nodes)
        finally:
            if self._highs:
                self._highs.close()
        x, bound = self._solutions.best, self._solutions.proven(self._lowest)
        status = Status.INFEASIBLE if x is None else Status.OPTIMAL
        rows = {"scenario_rows": len(self._preparation.expansion.need)}
        return Outcome(
            status if self._is_settled else self._task.stop_status(), x, bound, self._nodes, rows
        )

    @property
    def _nodes(self) -> int:
        return self._earlier_nodes + sum(own.nodes for own in (self._search, self._highs) if own)

    @property
    def _lowest(self) -> float:
        own = [own.bound for own in (self._search, self._highs, self._preparation) if own]
        return max(self._bound, *own)

    @property
    def _is_settled(self) -> bool:
        value, bound = self._solutions.value, self._lowest
        if self._highs and self._highs.is_over and value < math.inf:
            # HiGHS's tolerances can leave its bound a little short, and it has nothing left to do.
            bound += 0.8 * TOLERANCE * min(abs(value), abs(value + self._task.gap_offset))
        return bound >= self._solutions.cutoff

    def _solve(self) -> None:
        prepared, solutions = self._preparation, self._solutions
        if self._search_afresh(_FIRST_TRY * prepared.effort):
            return
        solutions.search(prepared.effort / 10, with_mip=not self._searches)
        self._report("tightening")
        prepared.tighten(every_row=not self._searches)
        if self._is_settled or self._search_afresh(_HEAD_START * prepared.effort):
            return
        if self._searches:
            if solutions.x is None:  # The search can lose its way among wide integers.
                solutions.search(prepared.effort / 10)
            prepared.tighten()
        if self._is_settled:
            return
        try:
            self._highs = BigM(
                self._task, prepared.with_every_big_m(), solutions, not self._searches
            )
        except NoFiniteRange:
            if self._search_on(math.inf):
                return
            raise
        self._alternate(self._highs)

    def _alternate(self, highs: BigM) -> None:
        """With more than one thread, HiGHS runs by itself, and only its news are taken here."""
        search, owed = self._search, 0.0
        while not self._is_settled:
            if highs.is_over and not (search and not search.is_over):
                raise ArithmeticError("No search could close the gap in double precision.")
            is_due = highs.has_news() if self._task.threads > 1 else owed >= 0
            share = self._share_of_highs(highs)
            if search and not search.is_over and (highs.is_over or not is_due):
                self._search_on(_SLICE)
                owed += share * _SLICE
            else:
                before = highs.work
                highs.advance()
                owed -= (1 - share) * (highs.work - before)
                self._report("HiGHS proof")
            highs.audit()

    def _share_of_highs(self, highs: BigM) -> float:
        """A depth-first search's bound tells little, so the fall of HiGHS's own gap decides."""
        value, start = self._solutions.cutoff, self._preparation.bound
        if not -math.inf < start < value < math.inf:
            return 0.5
        closed = (highs.bound - start) / (value - start)
        return min(max(closed, 2 * _LEAST_SHARE), 1 - _LEAST_SHARE)

    def _search_afresh(self, work: float) -> bool:
        """On the expansion as it is now. Returns whether the problem is settled."""
        if self._searches:
            self._bound, self._earlier_nodes = self._lowest, self._nodes
            self._search = ScenarioSearch(self._preparation.expansion, self._solutions)
        return self._search_on(work)

    def _search_on(self, work: float) -> bool:
        search = self._search
        last = (search.work if search else 0) + work
        while search and not search.is_over and search.work < last and not self._is_settled:
            search.advance(_SLICE)
            self._report("scenario search")
            if search.is_over and not self._is_settled:
                self._solutions.look_for_a_ray()
        return self._is_settled

    def _report(self, stage: str) -> None:
        solutions = self._solutions
        self._task.report(solutions.value, solutions.proven(self._lowest), self._nodes, stage=stage)
        if self._task.should_stop():
            raise OutOfTime


@cache
def load_kernels() -> None:
    """Load or compile those of the tightening and the search."""
    preparation.load_kernels()
    Turns(preparation.tiny_task(), trusts_search=True).run()
