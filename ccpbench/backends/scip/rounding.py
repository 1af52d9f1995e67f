"""A primal heuristic that every tuned setting gets. It uses no strategy and no dominance."""

from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np
from pyscipopt import SCIP_HEURTIMING, SCIP_LPSOLSTAT, SCIP_RESULT, Heur

from ccpbench.backends.common.engine import OutOfTime
from ccpbench.backends.scip.exchange import Exchange, PricedSolution
from ccpbench.backends.scip.monitor import real
from ccpbench.backends.scip.part import ChancePart, lp_values, transformed
from ccpbench.backends.scip.session import Session, guarded
from ccpbench.core.scenarios.stack import Stack
from ccpbench.core.support.arrays import Ints
from ccpbench.core.support.integrality import any_fractional

# Effort is counted, not timed, so that runs repeat. The unit is that of `Relaxation.work`.
_PIVOT_WORK, _SHARE, _HEAD_START = 7e-5, 0.3, 0.02
# With more table cells than this above the floor, the root's LP may outlast the time limit.
_MANY_ENTRIES = 8000


class Rounding(Heur):
    """Gives up the scenarios with the largest z in a node's LP, then improves on that choice."""

    def __init__(self, session: Session) -> None:
        self.session = session
        self._stack = Stack([part.reduced for part in session.parts])
        whole = np.flatnonzero(session.task.problem.integer)
        self._integers = [session.formulation.x[column] for column in whole]
        self._work = 0.0
        self._failures = 0

    def install(self) -> None:
        """Add the heuristic, ahead of SCIP's."""
        timing = SCIP_HEURTIMING.AFTERLPNODE | SCIP_HEURTIMING.DURINGLPLOOP
        if len(self._stack.entries.level) > _MANY_ENTRIES:
            timing |= SCIP_HEURTIMING.BEFORENODE
        self.session.model.includeHeur(self, "exchange", "rounds z", "Z", timingmask=timing)

    @cached_property
    def _exchange(self) -> Exchange:
        return Exchange(self.session.task, self._stack)

    @guarded()
    def heurexec(self, timing: int, *_: Any) -> dict[str, int]:
        model = self.session.model
        if timing == SCIP_HEURTIMING.BEFORENODE:
            is_due, search = not self._work, self._search_without_lp
        else:
            is_due, search = self._is_due_after_lp(), self._search
        if not is_due:
            return {"result": SCIP_RESULT.DIDNOTRUN}
        incumbent, plan = real(model.getPrimalbound()), None
        with suppress(OutOfTime, ArithmeticError):
            plan = search(incumbent)
        self._work = self._exchange.recourse.work
        if (
            plan is not None
            and plan.value < incumbent - 1e-9 * abs(plan.value)
            and self._offer(plan)
        ):
            self._failures = 0
            return {"result": SCIP_RESULT.FOUNDSOL}
        self._failures += 1
        return {"result": SCIP_RESULT.DIDNOTFIND}

    def _is_due_after_lp(self) -> bool:
        model = self.session.model
        pivots = model.getNLPIterations() + model.getNStrongbranchLPIterations()
        allowed = _HEAD_START + _PIVOT_WORK * pivots * _SHARE / (1 + self._failures / 50)
        return self._work <= allowed and model.getLPSolstat() == SCIP_LPSOLSTAT.OPTIMAL

    def _search_without_lp(self, incumbent: float) -> PricedSolution | None:
        """Start from keeping every scenario."""
        recourse, problem = self._exchange.recourse, self.session.task.problem
        whole, top = recourse.integers, self._stack.levels.top
        x = recourse.dive(top, problem.lower[whole], problem.upper[whole], np.inf)
        if x is None:
            return None
        return self._exchange.improve(np.zeros(len(top), np.int64), x[whole], incumbent)

    def _search(self, incumbent: float) -> PricedSolution | None:
        recourse = self._exchange.recourse
        integers = lp_values(transformed(self.session.model, self._integers))
        if any_fractional(integers) and recourse.dives_are_long:
            return None
        depths = np.concatenate([_rounded(part) for part in self.session.parts])
        if any_fractional(integers):
            v = self._stack.levels.at(depths)
            x = recourse.dive(v, np.floor(integers + 1e-6), np.ceil(integers - 1e-6), np.inf)
            if x is None:
                return None
            integers = x[recourse.integers]
        return self._exchange.improve(depths, np.rint(integers), incumbent)

    def _offer(self, plan: PricedSolution) -> bool:
        """SCIP checks the plan in the original variables, as presolving may have cut it off."""
        model, formulation = self.session.model, self.session.formulation
        pairs = list(zip(formulation.x, plan.x.tolist(), strict=True))
        for block in formulation.blocks:
            pairs += block.values_at(plan.depths[block.rows])
        solution = model.createOrigSol(self)
        for variable, value in pairs:
            model.setSolVal(solution, variable, value)
        return bool(model.trySol(solution, printreason=False))


def _rounded(part: ChancePart) -> Ints:
    """The depth vector that gives up scenarios by falling z, as far as the budget goes."""
    reduced = part.reduced
    order = np.argsort(-lp_values(part.z), kind="stable")
    return reduced.levels.covering(order[np.cumsum(reduced.weights[order]) > reduced.budget])
