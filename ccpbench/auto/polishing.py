"""Stage 3: with the integers of a solution fixed, boxcut chooses the best scenarios for them."""

import numpy as np

from ccpbench.auto.shrinking import shrunk
from ccpbench.auto.standing import Stage, Standing
from ccpbench.backends.boxcut.search import RootSolution, Search
from ccpbench.backends.common.subtask import SubTask
from ccpbench.core.contracts.backend import Task
from ccpbench.core.support.arrays import Floats

# After its root, a search gets this much work and as much again as the root took.
_WORK = 0.1


class Polisher:
    """`root` is that of the search that last gave the incumbent, or equalled it."""

    def __init__(self, task: Task, standing: Standing) -> None:
        self._task, self._standing = task, standing
        self._tried: set[bytes] = set()
        self.root: RootSolution | None = None
        self.work = 0.0

    def polish(self, x: Floats) -> None:
        """Try the integers of x, unless they have been tried."""
        problem, standing = self._task.problem, self._standing
        whole = np.rint(x) + 0.0
        key = whole[problem.integer].tobytes()
        if problem.integer.all() or key in self._tried:
            return
        self._tried.add(key)
        standing.stage = Stage.FIXED_INTEGERS
        bounds = (np.where(problem.integer, whole, end) for end in (problem.lower, problem.upper))
        smaller = shrunk(problem, *bounds)

        def report() -> None:
            if (found := search.incumbent.x) is not None:
                standing.incumbent.accept(smaller.expanded(found))
            standing.report()

        search = Search(SubTask(self._task, smaller.problem, smaller.constant), report)
        most = None
        while search.step() and search.bound + smaller.constant < standing.incumbent.cutoff:
            if search.work > (most := most or _WORK + 2 * search.work):
                break
        self.work += search.work + 5e-3
        if search.root and search.bound + smaller.constant <= standing.incumbent.value:
            self.root = search.root
