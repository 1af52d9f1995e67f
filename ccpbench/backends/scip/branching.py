"""Lets a strategy choose where SCIP branches. Fractional x are left to SCIP's own rule."""

from typing import Any

import numpy as np
from pyscipopt import SCIP_RESULT, Branchrule, Variable

from ccpbench.backends.scip.formulation import PRICED_ROW
from ccpbench.backends.scip.session import Session, guarded, local_bounds, lp_values
from ccpbench.core.contracts.strategy import (
    Box,
    LevelBranching,
    checked_choice,
    checked_split,
    chooses,
)
from ccpbench.core.support.arrays import Floats
from ccpbench.core.support.integrality import any_fractional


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
        if not any_fractional(lp_values(self.session.transformed(self._integers))):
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

    def branchexecext(self, *_: Any) -> dict[str, int]:
        return {"result": SCIP_RESULT.DIDNOTRUN}

    def _scenario(self, branching: Any) -> Variable | None:
        session = self.session
        scenario = checked_choice(branching, session.node(session.state()), lp_values(session.z))
        return None if scenario is None else session.z[scenario]

    def _level(self, branching: LevelBranching) -> Variable | None:
        session = self.session
        w = [session.transformed(row) for row in session.formulation.w]
        values = [lp_values(row) for row in w]
        if not any_fractional(np.concatenate(values)):
            return None
        bounds = [local_bounds(row) for row in w]
        lo = np.array([np.flatnonzero(lower > 0.5).max(initial=-1) + 1 for lower, _ in bounds])
        hi = np.array([np.append(upper < 0.5, True).argmax() for _, upper in bounds])
        box = Box.from_fractions(session.reduced, lo, hi, values, self._prices())
        if box is None:
            return None
        row, depth = checked_split(branching, box)
        return w[row][depth]

    def _prices(self) -> Floats:
        """The duals of the rows that tie v to x and to w. Presolving may have left only one."""
        prices = np.zeros(len(self.session.surplus))
        for row in self.session.model.getLPRowsData():
            if named := PRICED_ROW.fullmatch(row.name):
                prices[int(named[1])] = max(prices[int(named[1])], abs(row.getDualsol()))
        return prices
