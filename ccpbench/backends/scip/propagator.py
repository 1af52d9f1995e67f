"""Runs the branching strategy and the fixing rule as domain propagation."""

import time
from typing import Any

from pyscipopt import SCIP_RESULT, Conshdlr

from ccpbench.backends.scip.part import ChancePart
from ccpbench.backends.scip.session import Session, guarded
from ccpbench.core.contracts.strategy import GIVEN_UP
from ccpbench.core.support.arrays import States

_FEASIBLE = {"result": SCIP_RESULT.FEASIBLE}


class Propagator(Conshdlr):
    """A constraint handler, because only locks keep SCIP's dual reductions away from z.

    Strategies cut off feasible points. If SCIP did so too, the two together could lose every
    optimum. Strategies see only z, so v needs no lock.
    """

    def __init__(self, session: Session) -> None:
        self.session = session
        # For each part, the state that its strategies last arrived at, and its bounds on surplus.
        self._settled: dict[ChancePart, tuple[bytes, list[float]]] = {}

    def install(self) -> None:
        """Add the handler and its one constraint. It runs before each LP, in probing too."""
        model = self.session.model
        model.includeConshdlr(
            self,
            "overlap",
            "dominance and overlap fixing",
            enfopriority=-9_000_000,
            chckpriority=-9_000_000,
            propfreq=1,
            eagerfreq=-1,
            maxprerounds=0,
            delayprop=True,
        )
        model.addPyCons(model.createCons(self, "overlap", initial=False, separate=False))
        model.setParam("misc/usesymmetry", 0)

    def conslock(self, constraint: Any, locktype: int, positive: int, negative: int) -> None:
        for block in self.session.formulation.blocks:
            for z in block.z:
                self.model.addVarLocksType(z, locktype, positive + negative, positive + negative)

    @guarded()
    def consprop(self, *_: Any) -> dict[str, int]:
        began = time.perf_counter()
        try:
            result = self._propagate()
        finally:
            self.session.propagation_seconds += time.perf_counter() - began
        if result == SCIP_RESULT.CUTOFF and not self.model.inProbing():
            self.session.pruned_nodes += 1
        return {"result": result}

    def _propagate(self) -> int:
        result = SCIP_RESULT.DIDNOTFIND
        for part in self.session.parts:
            found = self._propagate_part(part)
            if found == SCIP_RESULT.CUTOFF:
                return found
            if found == SCIP_RESULT.REDUCEDDOM:
                result = found
        return result

    def _propagate_part(self, part: ChancePart) -> int:
        before = after = part.state()
        settled, heights = self._settled.get(part, (None, []))
        # SCIP calls again after every round of its own propagators, mostly with nothing new.
        if before.tobytes() != settled:
            found = part.propagation(part.node(before))
            if found is None:
                return SCIP_RESULT.CUTOFF
            after, heights = found[0], (found[1] - part.reduced.floor).tolist()
            self._settled[part] = after.tobytes(), heights
        outcomes = self._fix(part, before, after) + self._raise_bounds(part, heights)
        if any(infeasible for infeasible, _ in outcomes):
            return SCIP_RESULT.CUTOFF
        tightened = any(tightened for _, tightened in outcomes)
        return SCIP_RESULT.REDUCEDDOM if tightened else SCIP_RESULT.DIDNOTFIND

    def _fix(self, part: ChancePart, before: States, after: States) -> list[tuple[bool, bool]]:
        model, z = self.session.model, part.z
        changed = (before != after).nonzero()[0]
        outcomes = [
            model.tightenVarLb(z[i], 1.0) if value == GIVEN_UP else model.tightenVarUb(z[i], 0.0)
            for i, value in zip(changed.tolist(), after[changed].tolist(), strict=True)
        ]
        if not model.inProbing():
            self.session.fixings += sum(tightened for _, tightened in outcomes)
        return outcomes

    def _raise_bounds(self, part: ChancePart, heights: list[float]) -> list[tuple[bool, bool]]:
        return [
            self.session.model.tightenVarLb(surplus, height)
            for surplus, height in zip(part.surplus, heights, strict=True)
            if height > surplus.getLbLocal()
        ]

    def conscheck(self, *_: Any) -> dict[str, int]:
        return _FEASIBLE

    def consenfolp(self, *_: Any) -> dict[str, int]:
        return _FEASIBLE

    def consenfops(self, *_: Any) -> dict[str, int]:
        return _FEASIBLE
