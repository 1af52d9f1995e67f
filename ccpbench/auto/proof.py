"""Stage 4: HiGHS on the whole problem, started from the incumbent."""

import math
from collections.abc import Callable

from ccpbench.auto.exactness import MOST_COVERS, objective_scale, proving_options
from ccpbench.auto.formulations import NO_SUB_MIPS, Formulation, LevelModel, RiskModel
from ccpbench.auto.risk_cuts import risk_cut
from ccpbench.auto.shares import SMALL, proof_cost
from ccpbench.auto.standing import Stage, Standing
from ccpbench.backends.boxcut.search import RootSolution
from ccpbench.backends.common.mip.messages import MipEnding, News, Order
from ccpbench.backends.common.mip.run import MipRun
from ccpbench.core.contracts.backend import Task
from ccpbench.core.support.arrays import Floats, Ints, Mask

# With more entries than this, the level formulation's root takes so long that a bound from risk
# cuts, which is nearly as good, comes first.
_MANY_ENTRIES = 5000
# The relaxation is left once it could close no more than this share of the gap.
_NEARLY_DONE = 0.05


class Proof:
    """It keeps the standing's bound for this stage. Close it when the solve ends.

    With one thread it works only within `step`. With more, it runs on by itself.

    Attributes:
        is_over: Whether it has nothing more to give.
    """

    def __init__(
        self, task: Task, standing: Standing, roots: Callable[[], list[RootSolution]]
    ) -> None:
        self._task, self._standing, self._roots = task, standing, roots
        self._relaxes = len(task.stack.entries.level) > _MANY_ENTRIES
        self._run: MipRun | None = None
        self._model: Formulation
        self._covers: list[Mask] = []
        self._before, self._known, self._scale = News(), math.inf, 1.0
        self.is_over = False

    @property
    def work(self) -> float:
        """What it has cost."""
        return self._before.work + (self._run.news.work if self._run else 0)

    @property
    def nodes(self) -> int:
        """HiGHS's count."""
        return self._before.nodes + (self._run.news.nodes if self._run else 0)

    @property
    def runs_by_itself(self) -> bool:
        """Whether it is at work on another core."""
        return self._run is not None and self._task.threads > 1

    def has_news(self) -> bool:
        """Whether it runs by itself, and `step` would not have to wait."""
        return self.runs_by_itself and self._run is not None and self._run.has_news()

    def has_finished(self) -> bool:
        """Whether such news includes its last."""
        return self._run is not None and self._run.has_finished()

    def step(self) -> Floats | None:
        """Start, or wait for the next news. Returns the x of any solution that it has found."""
        task, standing = self._task, self._standing
        standing.stage = Stage.PROOF
        if self._run is None:
            self._begin()
            return None
        news, x = self._run.next(self._better(), standing.report), None
        standing.bounds[Stage.PROOF] = max(standing.bounds[Stage.PROOF], news.bound / self._scale)
        self.audit(failed=news.ending is MipEnding.FAILED)
        if news.x is not None:
            depths, x = self._model.depths_in(news.x), news.x[: len(task.problem.cost)]
            self._known = min(self._known, float(task.problem.cost @ x))
            standing.offer(depths, x)
            if self._learns_from(depths):
                self.close()
                return x
        # A relaxation cannot prove more than its own solutions cost.
        room, gap = (
            self._known - standing.bounds[Stage.PROOF],
            standing.incumbent.value - standing.bound,
        )
        if news.ending or (self._relaxes and room < _NEARLY_DONE * gap < math.inf):
            self.close()
            standing.proof_is_complete = news.ending is MipEnding.OPTIMAL and not self._relaxes
            self.is_over |= not self._relaxes
            self._relaxes = False
        standing.report()
        return x

    def audit(self, failed: bool = False) -> None:
        """If HiGHS has failed or erred, none of its bound is kept, and boxcut has to finish."""
        if failed or self._standing.proof_has_erred:
            self._standing.bounds[Stage.PROOF], self.is_over = -math.inf, True
            self.close()

    def close(self) -> None:
        """End HiGHS."""
        if self._run:
            self._run.close()
            self._before, self._run = News(work=self.work, nodes=self.nodes), None

    def _learns_from(self, depths: Ints) -> bool:
        """Whether the exact model has overrun the budget within its slack, and must begin again."""
        stack = self._task.stack
        if self._relaxes or stack.fits(depths):
            return False
        given_up = stack.violated_by(depths)
        for owner, (reduced, rows) in enumerate(stack):
            if reduced.mass(depths[rows]) > reduced.budget:
                self._covers.append(given_up & (stack.scenario_owner == owner))
        self.is_over |= len(self._covers) > MOST_COVERS
        return True

    def _begin(self) -> None:
        task, bound, roots = self._task, self._standing.bound, self._roots()
        self._relaxes &= bool(roots)
        if self._relaxes:
            self._model = RiskModel(task, [risk_cut(task.stack, root) for root in roots])
        else:
            self._model = LevelModel(task, self._covers)
        self._scale, self._known = objective_scale(task, bound), math.inf
        options = proving_options(task) | NO_SUB_MIPS
        # On a small model this one is quick, and finds what would take stage 2 several rounds.
        options["mip_heuristic_run_rens"] = proof_cost(task) < SMALL
        # The level formulation's LP is highly degenerate, and the more so the larger it is.
        slowness = 1 + (not self._relaxes) * (len(task.stack.entries.level) / 1200) ** 2
        mip = self._model.mip._replace(cost=self._model.mip.cost * self._scale)
        self._run = MipRun(task, Order(mip, options, self._better(), task.threads == 1, slowness))

    def _better(self) -> Floats | None:
        """The incumbent in the model's columns, if HiGHS has nothing as good."""
        incumbent = self._standing.incumbent
        if incumbent.x is None or incumbent.value >= self._task.cutoff(self._known):
            return None
        self._known = incumbent.value
        return self._model.columns_for(incumbent.x)
