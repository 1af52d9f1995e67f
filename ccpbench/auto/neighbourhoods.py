"""Stage 2: HiGHS searches a small part of the problem, around the guide and the incumbent."""

from collections.abc import Callable
from fractions import Fraction

import numpy as np

from ccpbench.auto.formulations import NO_SUB_MIPS, LevelModel, covered_depths
from ccpbench.auto.guide import Guide
from ccpbench.auto.shrinking import shrunk
from ccpbench.auto.standing import Stage, Standing
from ccpbench.backends.common.mip.messages import MipEnding, Order
from ccpbench.backends.common.mip.run import best_within
from ccpbench.backends.common.subtask import SubTask
from ccpbench.core.contracts.backend import Task
from ccpbench.core.model.chance import ChanceConstraint
from ccpbench.core.model.problem import Problem
from ccpbench.core.scenarios.reduction import Reduced
from ccpbench.core.support.arrays import Floats, Ints, Mask
from ccpbench.core.support.integrality import INTEGRAL

_NODES, _MOST_WORK = 200, 1.0
# HiGHS's own sub-MIPs do work that it does not show.
_HIDDEN_WORK = 2.5
# A search stops once it could close no more than this share of the whole gap.
_GAP_SHARE = 0.03
_SEARCHES_PER_MOVE = 3


class Neighbourhoods:
    """There are two kinds.

    At each new demand of the guide, the integers are free on which guide and incumbent differ.
    Otherwise some of those are, some others at random, and some scenarios near the incumbent's
    demand. These grow while HiGHS finishes them, and shrink when it does not.
    """

    def __init__(
        self, task: Task, standing: Standing, guide: Guide, is_overtaken: Callable[[], bool]
    ) -> None:
        self._task, self._standing, self._guide = task, standing, guide
        self._is_overtaken = is_overtaken
        self._random = np.random.default_rng(task.seed)
        self._integers, self._scenarios = 30.0, 20.0
        self._searches, self._work = 0, 0.0

    @property
    def work(self) -> float:
        """What the searches and their guide have cost."""
        return self._work + self._guide.work

    def search(self) -> Floats | None:
        """Search the next one. Returns its best solution, which the incumbent has been offered."""
        guide, standing = self._guide, self._standing
        standing.stage, x = Stage.NEIGHBOURHOOD, standing.incumbent.x
        self._searches += 1
        is_new = self._searches == 1 or (self._searches % _SEARCHES_PER_MOVE == 2 and guide.move())
        if standing.is_settled:
            return None
        if x is None:
            return self._without_incumbent()
        disputed = np.abs(guide.x - x) > INTEGRAL
        if is_new:
            return self._solve(guide.depths, guide.depths, *self._holding(x, ~disputed))
        return self._solve(*self._box_around(x), *self._holding(x, ~self._varied(disputed)), x)

    def _without_incumbent(self) -> Floats | None:
        """Hold the integers that the guide has whole, then none. Then free the demand too."""
        guide, deepest = self._guide, self._task.stack.levels.deepest
        held = (np.abs(guide.x - np.rint(guide.x)) <= INTEGRAL) & (self._searches == 1)
        box = (guide.depths, guide.depths) if self._searches <= 2 else (0 * deepest, deepest)
        return self._solve(*box, *self._holding(guide.x, held))

    def _solve(
        self, lo: Ints, hi: Ints, lower: Floats, upper: Floats, start: Floats | None = None
    ) -> Floats | None:
        task, standing = self._task, self._standing
        smaller = shrunk(_in_box(task, lo, hi), lower, upper)
        part = SubTask(task, smaller.problem, smaller.constant, self._is_overtaken)
        model, gap = LevelModel(part), standing.incumbent.value - standing.bound
        options = {"mip_max_nodes": _NODES, "mip_rel_gap": 1e-3}
        options |= {"random_seed": int(self._random.integers(2**31))}
        if gap < np.inf:
            options |= {"mip_rel_gap": 0.0, "mip_abs_gap": _GAP_SHARE * gap}
        order, hidden = Order(model.mip, options), _HIDDEN_WORK
        if start is not None:
            columns = model.columns_for(start[smaller.kept])
            order, hidden = Order(model.mip, options | NO_SUB_MIPS, columns), 1.0
        news = best_within(part, order, _MOST_WORK + self._work / 8, standing.report)
        self._work += hidden * news.work + 0.02 + 2e-7 * task.problem.constraints.nnz
        if start is not None:
            self._resize(finished=news.ending is not MipEnding.STOPPED)
        if news.x is None:
            return None
        x = smaller.expanded(news.x[: len(smaller.problem.cost)])
        demand = part.stack.levels.at(model.depths_in(news.x))
        standing.offer(task.stack.levels.reached_by(demand), x)
        return x

    def _resize(self, finished: bool) -> None:
        factor = 1.4 if finished else 0.7
        self._integers = min(self._integers * factor + 1, self._task.problem.integer.sum())
        self._scenarios = min(self._scenarios * factor + 1, 2 * len(self._task.stack.weights))

    def _box_around(self, x: Floats) -> tuple[Ints, Ints]:
        """The depth vectors that differ from x's only in some scenarios that are close calls."""
        stack, depths = self._task.stack, covered_depths(self._task, x)
        scenario, level = stack.entries.scenario, stack.entries.level
        # By how many levels a scenario is covered in its tightest row. Below zero it is given up.
        margin, cut = np.full(len(stack.weights), np.inf), stack.levels.start[:-1] + depths
        np.minimum.at(margin, scenario, level - cut[stack.levels.row_of(level)] + 0.5)
        given_up = margin < 0
        doubt = 0.2 + np.abs(given_up - self._guide.doubt)
        score = np.abs(margin) * self._random.exponential(size=len(margin)) / doubt
        free = np.zeros_like(given_up)
        for side in map(np.flatnonzero, (given_up, ~given_up)):
            free[side[np.argsort(score[side])[: int(self._scenarios / 2)]]] = True
        return stack.covering(~given_up | free), stack.covering(~given_up & ~free)

    def _varied(self, disputed: Mask) -> Mask:
        """Some disputed integers, and a run of others, as related ones tend to be neighbours."""
        integer, count = self._task.problem.integer, int(self._integers)
        integers, free = np.flatnonzero(integer), np.zeros_like(disputed)
        free[self._random.permutation(np.flatnonzero(disputed & integer))[: 3 * count]] = True
        free[np.roll(integers, -self._random.integers(len(integers)))[:count]] = True
        return free

    def _holding(self, x: Floats, held: Mask) -> tuple[Floats, Floats]:
        problem = self._task.problem
        held = held & problem.integer
        return np.where(held, np.rint(x), problem.lower), np.where(held, np.rint(x), problem.upper)


def _in_box(task: Task, lo: Ints, hi: Ints) -> Problem:
    """The problem of the depth vectors from `lo`, which must fit the budget, to `hi`."""
    pairs = zip(task.problem.chance, task.stack, strict=True)
    chance = [_narrowed(part, reduced, lo[rows], hi[rows]) for part, (reduced, rows) in pairs]
    return task.problem.replace(chance=chance)


def _narrowed(part: ChanceConstraint, reduced: Reduced, lo: Ints, hi: Ints) -> ChanceConstraint:
    spent, floor = reduced.levels.violated_by(lo), reduced.levels.at(hi)
    left = max(reduced.budget - int(reduced.weights[spent].sum()), 0)
    # The floor is one more scenario, too heavy to give up.
    weights = np.append(reduced.weights[~spent], left + 1)
    return part.replace(
        scenarios=np.vstack([reduced.values[~spent], floor]),
        weights=weights,
        epsilon=Fraction(left, int(weights.sum())),
        scenario_labels=None,
    )
