"""Rejects solutions that only SCIP's tolerances make feasible."""

from typing import Any

import numpy as np
from pyscipopt import SCIP_RESULT, Conshdlr, quicksum

from ccpbench.backends.scip.part import ChancePart
from ccpbench.backends.scip.session import Session, guarded
from ccpbench.core.contracts.strategy import FREE
from ccpbench.core.support.arrays import Mask


class Guard(Conshdlr):
    """Rounds z, then checks each budget in exact integers and that v covers what z keeps.

    A z of 1e-7 counts as 0, yet lowers v by 100 if its scenario is an outlier of 1e9.
    """

    def __init__(self, session: Session) -> None:
        self.session = session

    def install(self) -> None:
        """Add the handler. It comes last, so it sees only what everything else accepts."""
        model = self.session.model
        model.includeConshdlr(
            self,
            "guard",
            "exact budget and coverage",
            enfopriority=-8_000_000,
            chckpriority=-8_000_000,
            needscons=False,
        )
        if not all(block.budget_is_exact for block in self.session.formulation.blocks):
            model.setParam("misc/usesymmetry", 0)

    def conslock(self, constraint: Any, locktype: int, positive: int, negative: int) -> None:
        # With an exact knapsack the guard forbids nothing new, and needs no locks.
        for block in self.session.formulation.blocks:
            if not block.budget_is_exact:
                for z in block.z:
                    self.model.addVarLocksType(z, locktype, negative, positive)

    @guarded(SCIP_RESULT.INFEASIBLE)
    def conscheck(self, constraints: Any, solution: Any, *_: Any) -> dict[str, int]:
        faulty = any(self._is_faulty(part, solution) for part in self.session.parts)
        return {"result": SCIP_RESULT.INFEASIBLE if faulty else SCIP_RESULT.FEASIBLE}

    @guarded(SCIP_RESULT.CUTOFF)
    def consenfolp(self, *_: Any) -> dict[str, int]:
        for part in self.session.parts:
            if (result := self._enforce(part)) != SCIP_RESULT.FEASIBLE:
                return {"result": result}
        return {"result": SCIP_RESULT.FEASIBLE}

    def consenfops(self, *_: Any) -> dict[str, int]:
        return self.consenfolp()

    def _is_faulty(self, part: ChancePart, solution: Any) -> bool:
        given_up = self._given_up(part, solution)
        return (
            _overspends(part, given_up) or part.block.leaks(solution, given_up).max(initial=0) > 0
        )

    def _enforce(self, part: ChancePart) -> int:
        model, given_up = self.session.model, self._given_up(part, None)
        if _overspends(part, given_up):
            cover = [part.z[i] for i in np.flatnonzero(given_up)]
            model.addCons(quicksum(cover) <= len(cover) - 1)
            return SCIP_RESULT.CONSADDED
        if (leaks := part.block.leaks(None, given_up)).max(initial=0) <= 0:
            return SCIP_RESULT.FEASIBLE
        if part.state()[scenario := int(leaks.argmax())] == FREE:
            model.branchVar(part.z[scenario])
            return SCIP_RESULT.BRANCHED
        row = part.block.shortfall(None, given_up)[scenario].argmax()
        height = part.reduced.values[scenario, row] - part.reduced.floor[row]
        infeasible, tightened = model.tightenVarLb(part.surplus[row], height, force=True)
        if infeasible:
            return SCIP_RESULT.CUTOFF
        return SCIP_RESULT.REDUCEDDOM if tightened else SCIP_RESULT.FEASIBLE

    def _given_up(self, part: ChancePart, solution: Any) -> Mask:
        value = self.session.model.getSolVal
        return np.array([value(solution, z) > 0.5 for z in part.block.z], dtype=np.bool_)


def _overspends(part: ChancePart, given_up: Mask) -> bool:
    return bool(part.reduced.weights[given_up].sum() > part.reduced.budget)
