"""Why a problem is infeasible: X is empty, or constraints ask too much, alone or together."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ccpbench.checking.model import UsersModel
from ccpbench.checking.refinement import RefinedEnding
from ccpbench.core.contracts.limits import Limits
from ccpbench.core.contracts.result import Status
from ccpbench.core.model.chance import ChanceConstraint
from ccpbench.core.model.problem import Problem
from ccpbench.core.model.tolerance import CLEAN
from ccpbench.core.model.verify import uncovered, verify_with
from ccpbench.core.support.arrays import Floats
from ccpbench.core.support.errors import PrecisionError
from ccpbench.solving import solve


@dataclass(frozen=True)
class Infeasibility:
    """If `by_itself` is false and the others are empty, each constraint can be met, but not all.

    Attributes:
        by_itself: Whether X is empty even without the random rows. None if that is not settled.
        unmet: The chance constraints that no point of X meets, even with the others left out.
        undecided: Those for which that was not settled in time.
    """

    by_itself: bool | None
    unmet: tuple[str, ...] = ()
    undecided: tuple[str, ...] = ()


def why_infeasible(problem: Problem, time_limit: float | None = None) -> Infeasibility:
    """For a problem that `solve` has found infeasible. Ctrl-C returns what is known by then."""
    search = _Search(problem, Limits.given(time_limit, None, 1, 0).seconds)
    with suppress(KeyboardInterrupt):
        search.run()
    if search.by_itself:
        return Infeasibility(True)
    unmet, undecided = (
        tuple(problem.chance[at].name for at in sorted(found))
        for found in (search.unmet, search.open)
    )
    return Infeasibility(search.by_itself, unmet, undecided)


def without_random_rows(problem: Problem) -> Problem:
    """A problem that any point of X solves."""
    nothing = ChanceConstraint(np.zeros((1, len(problem.cost))), [[0.0]], 0)
    return problem.replace(cost=np.zeros_like(problem.cost), chance=[nothing])


class _Search:
    """Tests constraints in batches, and halves a batch that fails. Any point clears all it meets.

    Attributes:
        open, unmet: Indices of chance constraints.
    """

    def __init__(self, problem: Problem, seconds: float) -> None:
        self._problem = problem.replace(cost=np.zeros_like(problem.cost))
        self._bare, self._end = without_random_rows(problem), time.perf_counter() + seconds
        self._model = UsersModel(self._problem, self._seconds_left)
        self._floor = self._model.requirements.least()
        self.by_itself: bool | None = None
        self.open, self.unmet = set(range(len(problem.chance))), set[int]()

    def run(self) -> None:
        status, _ = self._solve(self._bare, 1)
        self.by_itself = status == Status.INFEASIBLE if status.is_answer else None
        if self.by_itself is not False:
            return
        if len(self.open) == 1:
            self.open, self.unmet = set(), self.open
            return
        # One warm LP settles most, and all constraints of one row if X has no integers.
        self._halving(sorted(self.open), self._relaxation_fails)
        chance = self._problem.chance
        self._halving([at for at in sorted(self.open) if chance[at].is_quantile], self._fails)
        for at in sorted(self.open):
            if not chance[at].is_quantile:
                self._halving([at], self._fails)

    def _halving(self, batch: list[int], fails: Callable[[list[int]], bool | None]) -> None:
        batch = [at for at in batch if at in self.open]
        if not batch or not self._seconds_left() or (failed := fails(batch)) is False:
            return
        if half := len(batch) // 2:
            self._halving(batch[:half], fails)
            self._halving(batch[half:], fails)
        elif failed:
            self.open -= set(batch)
            self.unmet |= set(batch)

    def _relaxation_fails(self, batch: list[int]) -> bool | None:
        """Whether not even a fractional point reaches the quantile bounds of the batch."""
        model, demand = self._model, np.full(len(self._floor), -np.inf)
        for rows in (model.requirements.slices[at] for at in batch):
            demand[rows] = self._floor[rows]
        ending, x = model.solve(demand, model.lower, model.upper, priced=False)
        if ending is not RefinedEnding.OPTIMAL:
            return ending is RefinedEnding.INFEASIBLE or None
        if verify_with(self._bare, x, CLEAN).ok:
            self._clear(x, batch)
        return False

    def _fails(self, batch: list[int]) -> bool | None:
        status, x = self._solve(self._only(batch), 1 if set(batch) == self.open else 1 / 2)
        if x is None:
            return status == Status.INFEASIBLE or None
        self.open -= set(batch)
        self._clear(x, [at for at in self.open if not self._problem.chance[at].is_quantile])
        return False

    def _clear(self, x: Floats, candidates: list[int]) -> None:
        if not candidates:
            return
        missed = uncovered(self._only(candidates), x)
        for at, mask in zip(candidates, missed, strict=True):
            if (part := self._problem.chance[at]).weights[mask].sum() <= part.budget:
                self.open.discard(at)

    def _only(self, batch: list[int]) -> Problem:
        return self._problem.replace(chance=[self._problem.chance[at] for at in batch])

    def _solve(self, problem: Problem, share: float) -> tuple[Status, Floats | None]:
        if not (seconds := share * self._seconds_left()):
            return Status.TIME_LIMIT, None
        try:
            result = solve(problem, time_limit=None if seconds == math.inf else seconds)
        except PrecisionError:
            return Status.ERROR, None
        if result.status == Status.INTERRUPTED:
            raise KeyboardInterrupt
        if result.verified is False:
            return Status.ERROR, None
        return result.status, None if result.x is None else np.array(list(result.x.values()))

    def _seconds_left(self) -> float:
        return max(0.0, self._end - time.perf_counter())
