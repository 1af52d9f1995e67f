"""HiGHS on the tightened big-M model."""

import math

import numpy as np
from scipy import sparse

from ccpbench.auto.exactness import MOST_COVERS, objective_scale, proving_options
from ccpbench.auto.formulations import NO_SUB_MIPS, budget_rows
from ccpbench.backends.common.coefficients.expansion import Expansion
from ccpbench.backends.common.coefficients.solutions import Solutions
from ccpbench.backends.common.mip.messages import Mip, MipEnding, Order
from ccpbench.backends.common.mip.run import MipRun
from ccpbench.core.contracts.backend import Task
from ccpbench.core.support.arrays import Mask


class BigM:
    """It hands its solutions to `solutions`. Close it when the solve ends.

    Attributes:
        bound: No solution below the cutoff that it started with costs less.
        is_over: Whether it has nothing more to give.
    """

    def __init__(
        self, task: Task, expansion: Expansion, solutions: Solutions, heuristics: bool
    ) -> None:
        self._task, self._expansion, self._solutions = task, expansion, solutions
        self._ceiling, self._covers = solutions.cutoff, list[Mask]()
        self._scale = objective_scale(task, solutions.value)
        self._options = proving_options(task) | ({} if heuristics else NO_SUB_MIPS)
        self._run = self._start()
        self.bound, self.work, self.nodes, self.is_over = -math.inf, 0.0, 0, False

    def has_news(self) -> bool:
        """Whether `advance` would not have to wait."""
        return self._run.has_news()

    def advance(self) -> None:
        """Go on until HiGHS's next news."""
        e, before = self._expansion, self._run.news
        news = self._run.next()
        self.work += news.work - before.work
        self.nodes += news.nodes - before.nodes
        self.bound = max(self.bound, news.bound / self._scale)
        self.is_over = news.ending is not None
        if news.ending is MipEnding.FAILED:
            self.bound = -math.inf
        if news.x is None:
            return
        x, z = np.split(news.x, [len(e.cost)])
        self._solutions.offer(x)
        overrun = (e.left(z > 0.5) < 0)[e.owner] & (z > 0.5)
        if overrun.any() and len(self._covers) < MOST_COVERS:  # Within the budget row's slack.
            self._covers.append(overrun & (e.owner == e.owner[overrun][0]))
            self.close()
            self._run, self.is_over = self._start(), False

    def audit(self) -> None:
        """If a solution lies clearly below its bound, HiGHS has erred, and none of that is kept."""
        value = self._solutions.value
        if value < self._ceiling and self.bound > value + 5 * (value - self._task.cutoff(value)):
            self.bound, self.is_over = -math.inf, True

    def close(self) -> None:
        """End HiGHS."""
        self._run.close()

    def _start(self) -> MipRun:
        e, count = self._expansion, len(self._expansion.weights)
        places = np.arange(len(e.need)), e.scenario
        relief = sparse.csr_array(((e.need - e.least).clip(0), places), (len(e.need), count))
        weights, budgets = budget_rows(e.budgets, e.weights, e.owner)
        covers = sparse.csr_array(np.reshape(self._covers, (len(self._covers), count)) * 1.0)
        cost = sparse.csr_array(e.cost[None])
        blocks = [
            [e.constraints, None],
            [e.matrix, relief],
            [None, weights],
            [None, covers],
            [cost, None],
        ]
        matrix = sparse.block_array(blocks, format="csr")
        matrix.eliminate_zeros()
        limits = np.concatenate([budgets, covers.sum(axis=1) - 1, [self._ceiling]])
        mip = Mip(
            np.pad(e.cost * self._scale, (0, count)),
            np.pad(e.lower, (0, count)),
            np.append(e.upper, np.ones(count)),
            np.append(e.integer, np.ones(count, np.bool_)),
            np.concatenate([e.constraint_lower, e.need, np.full(len(limits), -np.inf)]),
            np.concatenate([e.constraint_upper, e.need + np.inf, limits]),
            matrix.indptr,
            matrix.indices,
            matrix.data,
        )
        return MipRun(self._task, Order(mip, self._options, pauses=self._task.threads == 1))
