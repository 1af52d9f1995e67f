"""Gives each stage its turns, until one of them settles the problem."""

import math

from ccpbench.auto.guide import Guide
from ccpbench.auto.neighbourhoods import Neighbourhoods
from ccpbench.auto.polishing import Polisher
from ccpbench.auto.proof import Proof
from ccpbench.auto.shares import SMALL, earliest_proof, neighbourhood_share, proof_cost, proof_share
from ccpbench.auto.standing import Stage, Standing
from ccpbench.backends.boxcut.bounding import Unbounded
from ccpbench.backends.boxcut.search import RootSolution, Search
from ccpbench.backends.common.engine import OutOfTime
from ccpbench.core.contracts.backend import Outcome, Task
from ccpbench.core.contracts.result import Status

# Unless its root alone takes longer, boxcut first gets this many nodes or this much work.
_FIRST_NODES, _FIRST_WORK = 16, 1.0
# With less than this left for boxcut to do, a neighbourhood costs more than it can save.
_WORTH_IMPROVING = 3.0
# A neighbourhood that gains this share of the gap that it leaves is followed by another at once.
_LEAP = 0.25
_LEAST_WORK = 1e-4


class Race:
    """Each stage has a share of the work, and the one that is owed the most goes next.

    Stage 3 has no share of its own. It follows each solution that HiGHS finds.
    """

    def __init__(self, task: Task, trusts_boxcut: bool) -> None:
        self._task, self._trusts_boxcut = task, trusts_boxcut
        self._search = Search(task, self._after_boxcut)
        incumbent = self._search.incumbent
        self._standing = standing = Standing(
            task,
            incumbent,
            lambda: task.report(
                incumbent.value, standing.bound, self._nodes, stage=standing.stage.words
            ),
        )
        self._polisher = Polisher(task, standing)
        self._proof = Proof(task, standing, self._roots)
        self._proof_cost = proof_cost(task)
        self._neighbourhoods: Neighbourhoods | None = None
        self._boxcut_work = self._root_work = self._next_forecast = 0.0
        self._boxcut_left, self._failures, self._is_gaining = math.inf, 0, False
        # A stage cannot be stopped within its first step, so it must have earned that beforehand.
        # A small proof may well end before a neighbourhood would, so it goes first.
        self._owed = {
            Stage.PROOF: -min(self._proof_cost / 10, 3.0),
            Stage.BOXCUT: 0.0,
            Stage.NEIGHBOURHOOD: -0.15
            if trusts_boxcut and self._proof_cost < SMALL
            else _LEAST_WORK,
        }

    def run(self) -> Outcome:
        """Search until the gap closes or the task must stop."""
        standing = self._standing
        try:
            self._begin()
            while not standing.is_settled:
                if self._task.should_stop():
                    raise OutOfTime
                self._take_turn()
        except OutOfTime:
            while self._proof.has_news():
                self._proof.step()
        except Unbounded:
            return Outcome(Status.UNBOUNDED, nodes=self._nodes)
        finally:
            self._proof.close()
        return self._outcome()

    def _outcome(self) -> Outcome:
        standing, x = self._standing, self._standing.incumbent.x
        status = Status.INFEASIBLE if x is None else Status.OPTIMAL
        credits: dict[str, float] = {"proved_in_stage": standing.prover}
        credits |= {} if x is None else {"found_in_stage": standing.finder}
        return Outcome(
            status if standing.is_settled else self._task.stop_status(),
            x,
            standing.bound,
            self._nodes,
            self._search.statistics(),
            lambda: credits,  # Late, so that they are not added up over several runs.
        )

    @property
    def _nodes(self) -> int:
        return self._search.nodes + self._proof.nodes

    @property
    def _work(self) -> float:
        """All that has been done on this core."""
        stages = self._search, self._polisher, self._neighbourhoods
        own = sum(stage.work for stage in stages if stage)
        return own + self._proof.work * (self._task.threads == 1)

    def _roots(self) -> list[RootSolution]:
        return [root for root in (self._search.root, self._polisher.root) if root]

    def _begin(self) -> None:
        """boxcut's root and first nodes. With no integers in X, HiGHS has nothing to add."""
        task, search, standing = self._task, self._search, self._standing
        self._step_boxcut()
        self._root_work = self._boxcut_work
        most = self._root_work + min(_FIRST_WORK, self._proof_cost / 2)
        while self._trusts_boxcut and not standing.is_settled:
            has_had_its_try = search.nodes >= _FIRST_NODES or self._boxcut_work > most
            if task.problem.integer.any() and (has_had_its_try or self._root_work > _FIRST_WORK):
                break
            self._step_boxcut()
        if search.root and not standing.is_settled and task.problem.integer.any():
            guide = Guide(task, standing, search.root)
            self._neighbourhoods = Neighbourhoods(task, standing, guide, self._proof.has_finished)

    def _take_turn(self) -> None:
        shares, proof = self._shares(), self._proof
        is_idle = self._task.threads > 1 and not (proof.runs_by_itself or proof.is_over)
        # A long root is worth a good start, so the first neighbourhood still comes before it.
        is_first = self._neighbourhoods is not None and not self._neighbourhoods.work
        is_idle &= not (is_first and shares[Stage.NEIGHBOURHOOD] and self._proof_cost > SMALL)
        if proof.has_news() or (is_idle and shares[Stage.PROOF]):
            self._step_proof()
            return
        if self._task.threads > 1:
            shares[Stage.PROOF] = 0.0
        stage = max((stage for stage in self._owed if shares[stage]), key=self._owed.__getitem__)
        if self._is_gaining:
            stage = Stage.NEIGHBOURHOOD
        before = self._work
        match stage:
            case Stage.BOXCUT:
                self._step_boxcut()
            case Stage.NEIGHBOURHOOD:
                self._step_neighbourhood()
            case _:
                self._step_proof()
        spent = (self._work - before + _LEAST_WORK) / sum(shares.values())
        for other, share in shares.items():
            self._owed[other] += spent * (share - sum(shares.values()) * (other is stage))

    def _shares(self) -> dict[Stage, float]:
        standing, proof = self._standing, self._proof
        value, left, lag = standing.incumbent.value, self._forecast(), 1.0
        if value < math.inf and standing.bounds[Stage.PROOF] > -math.inf:
            lag = (value - standing.bounds[Stage.PROOF]) / (value - self._search.bound)
        share = proof_share(left, self._proof_cost, proof.work, lag)
        if not self._trusts_boxcut:
            share, left = 1 - _LEAST_WORK, math.inf
        improving = neighbourhood_share(share, self._failures)
        if not self._neighbourhoods or left < _WORTH_IMPROVING:
            improving = 0.0
        if proof.is_over or (
            self._task.threads == 1 and self._work < earliest_proof(self._root_work)
        ):
            share = 0.0
        return {
            Stage.NEIGHBOURHOOD: improving,
            Stage.PROOF: (1 - improving) * share,
            Stage.BOXCUT: (1 - improving) * (1 - share),
        }

    def _forecast(self) -> float:
        """The work that boxcut has still to do."""
        search, spent = self._search, self._boxcut_work
        if spent >= self._next_forecast:
            per_node = max((spent - self._root_work) / max(search.nodes - 1, 1), 1e-3)
            # A forecast that has long failed to come true is no longer believed.
            self._boxcut_left = max(search.nodes_left() * per_node, spent / 2)
            self._next_forecast = 1.1 * spent
        return self._boxcut_left

    def _step_boxcut(self) -> None:
        standing, before = self._standing, self._search.work
        standing.stage = Stage.BOXCUT
        if not self._search.step():
            # It may have pruned by an earlier incumbent's cutoff, which is no lower than this one.
            standing.bounds[Stage.BOXCUT] = max(self._search.bound, standing.incumbent.cutoff)
        self._boxcut_work += self._search.work - before

    def _after_boxcut(self) -> None:
        self._standing.bounds[Stage.BOXCUT] = self._search.bound
        self._proof.audit()
        self._standing.report()

    def _step_neighbourhood(self) -> None:
        assert self._neighbourhoods
        incumbent = self._standing.incumbent
        before, cutoff = incumbent.value, incumbent.cutoff
        if (x := self._neighbourhoods.search()) is not None:
            self._polisher.polish(x)
        self._proof.audit()
        self._failures = 0 if incumbent.value < cutoff else self._failures + 1
        self._is_gaining = before - incumbent.value > _LEAP * (
            incumbent.value - self._standing.bound
        )
        self._next_forecast = 0.0

    def _step_proof(self) -> None:
        x = self._proof.step()
        if x is not None and not (self._standing.is_settled or self._proof.has_news()):
            self._polisher.polish(x)
        self._proof.audit()
