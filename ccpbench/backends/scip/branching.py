"""Lets a strategy choose where SCIP branches. Fractional x are left to SCIP's own rule."""

from typing import Any

import numpy as np
from pyscipopt import SCIP_RESULT, Branchrule, Variable

from ccpbench.backends.scip.formulation import PRICED_ROW
from ccpbench.backends.scip.session import Session, guarded, local_bounds, lp_values
from ccpbench.core.arrays import Floats
from ccpbench.core.strategy import FREE, Box, LevelBranching, checked_split, chooses

_INTEGRAL = 1e-6


class StrategyBranching(Branchrule):
    """Asks `choose` for a scenario, or `split` for a level."""

    def __init__(self, session: Session) -> None:
        self.session = session
        formulation = session.formulation
        whole = np.flatnonzero(session.task.problem.integer)
        self._integers = [formulation.x[column] for column in whole]

    def install(self) -> None:
        """Add the rule ahead of all of SCIP's."""
        self.session.model.includeBranchrule(self, "strategy", "the plugin's", 10**6, -1, 1.0)

    @guarded()
    def branchexeclp(self, *_: Any) -> dict[str, int]:
        branching = self.session.task.branching
        variable = None
        if not _fractional(lp_values(self.session.transformed(self._integers))):
            if chooses(branching):
                variable = self._scenario(branching)
            elif isinstance(branching, LevelBranching):
                variable = self._level(branching)
        if variable is None:
            return {"result": SCIP_RESULT.DIDNOTRUN}
        self.session.model.branchVar(variable)
        return {"result": SCIP_RESULT.BRANCHED}

    def branchexecps(self, *_: Any) -> dict[str, int]:
        return {"result": SCIP_RESULT.DIDNOTRUN}

    branchexecext = branchexecps

    def _scenario(self, branching: Any) -> Variable | None:
        session = self.session
        state = session.state()
        scenario = branching.choose(session.node(state), lp_values(session.z))
        if scenario is None:
            return None
        if not 0 <= scenario < len(state) or state[scenario] != FREE:
            raise RuntimeError(f"Branching '{branching.name}' chose {scenario}, which is not free.")
        return session.z[scenario]

    def _level(self, branching: LevelBranching) -> Variable | None:
        session = self.session
        w = [session.transformed(row) for row in session.formulation.w]
        values = [lp_values(row) for row in w]
        if not _fractional(np.concatenate(values)):
            return None
        bounds = [local_bounds(row) for row in w]
        lo = np.array([np.flatnonzero(lower > 0.5).max(initial=-1) + 1 for lower, _ in bounds])
        hi = np.array([np.append(upper < 0.5, True).argmax() for _, upper in bounds])
        # Thresholding w at each of its values gives nested depth vectors whose mixture it is.
        rounded = [row.round(6) for row in values]
        cuts = np.unique(np.concatenate([[0.0, 1.0], *rounded]).clip(0, 1))
        depths = np.array([(row[:, None] >= cuts[1:]).sum(axis=0) for row in rounded]).T
        depths = depths.clip(lo, hi)
        if (depths == depths[0]).all():
            return None
        box = Box(session.reduced, lo, hi, depths, np.diff(cuts), self._prices())
        row, depth = checked_split(branching, box)
        return w[row][depth]

    def _prices(self) -> Floats:
        """The duals of the rows that tie v to x and to w. Presolving may have left only one."""
        prices = np.zeros(len(self.session.surplus))
        for row in self.session.model.getLPRowsData():
            if named := PRICED_ROW.fullmatch(row.name):
                prices[int(named[1])] = max(prices[int(named[1])], abs(row.getDualsol()))
        return prices


def _fractional(values: Floats) -> bool:
    return bool((np.abs(values - np.rint(values)) > _INTEGRAL).any())
