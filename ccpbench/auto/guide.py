"""The point around which neighbourhoods are searched: a relaxed x, with a demand that fits."""

from ccpbench.auto.formulations import covered_depths
from ccpbench.auto.standing import Stage, Standing
from ccpbench.backends.boxcut.search import RootSolution, Search
from ccpbench.backends.common.subtask import SubTask
from ccpbench.core.contracts.backend import Task
from ccpbench.core.support.arrays import Floats, Ints

_WORK = 1.0


class Guide:
    """It starts as boxcut's root, rounded, and moves toward the optimum with no integers in X.

    Where the integers are many small counts, that demand is nearly the best for them too. The
    search for it also gives a bound, which branching on such integers would take long to reach.

    Attributes:
        doubt: For each scenario, the share of the root's mixture that gives it up.
    """

    def __init__(self, task: Task, standing: Standing, root: RootSolution) -> None:
        self._task, self._standing = task, standing
        self._search: Search | None = None
        self.x: Floats = root.x
        self.depths: Ints = root.rounded
        self.doubt: Floats = root.shares @ [task.stack.violated_by(d) for d in root.depths]

    @property
    def work(self) -> float:
        """What moving it has cost."""
        return self._search.work if self._search else 0.0

    def move(self) -> bool:
        """Search on for a while. Returns whether the demand has changed."""
        if not self._search:
            relaxed = SubTask(self._task, self._task.problem.replace(integer=False))
            self._search = Search(relaxed, self._report)
        search = self._search
        most = 1.5 * search.work + _WORK
        while search.step() and search.work < most and not self._standing.is_settled:
            pass
        if search.incumbent.x is None:
            return False
        before, self.x = self.depths, search.incumbent.x
        self.depths = covered_depths(self._task, self.x)
        return bool((before != self.depths).any())

    def _report(self) -> None:
        assert self._search
        self._standing.bounds[Stage.NEIGHBOURHOOD] = self._search.bound
        self._standing.report()
