"""Rejects solutions that only SCIP's tolerances make feasible."""

from typing import Any

import numpy as np
from pyscipopt import SCIP_RESULT, Conshdlr, quicksum

from ccpbench.backends.scip.part import Part
from ccpbench.backends.scip.session import Session, guarded
from ccpbench.core.contracts.strategy import FREE
from ccpbench.core.support.arrays import Floats, Mask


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

    def _is_faulty(self, part: Part, solution: Any) -> bool:
        given_up, shortfall = self._read(part, solution)
        return _overspends(part, given_up) or shortfall.max(initial=0) > 0

    def _enforce(self, part: Part) -> int:
        model = self.session.model
        given_up, shortfall = self._read(part, None)
        if _overspends(part, given_up):
            cover = [part.z[i] for i in np.flatnonzero(given_up)]
            model.addCons(quicksum(cover) <= len(cover) - 1)
            return SCIP_RESULT.CONSADDED
        if shortfall.max(initial=0) <= 0:
            return SCIP_RESULT.FEASIBLE
        scenario, row = np.unravel_index(shortfall.argmax(), shortfall.shape)
        if part.state()[scenario] == FREE:
            model.branchVar(part.z[scenario])
            return SCIP_RESULT.BRANCHED
        height = part.reduced.values[scenario, row] - part.reduced.floor[row]
        infeasible, tightened = model.tightenVarLb(part.surplus[row], height, force=True)
        if infeasible:
            return SCIP_RESULT.CUTOFF
        return SCIP_RESULT.REDUCEDDOM if tightened else SCIP_RESULT.FEASIBLE

    def _read(self, part: Part, solution: Any) -> tuple[Mask, Floats]:
        """The rounded z, and by how much v misses each kept scenario beyond rounding."""
        block, reduced = part.block, part.reduced
        value = self.session.model.getSolVal
        given_up = np.array([value(solution, z) > 0.5 for z in block.z], dtype=np.bool_)
        surplus = np.array([value(solution, variable) for variable in block.surplus])
        shortfall = reduced.values - (reduced.floor + surplus + 1e-7 + 1e-9 * surplus)
        shortfall[given_up] = 0
        return given_up, shortfall


def _overspends(part: Part, given_up: Mask) -> bool:
    return bool(part.reduced.weights[given_up].sum() > part.reduced.budget)
