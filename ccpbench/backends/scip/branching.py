"""Lets a strategy choose where SCIP branches. Fractional x are left to SCIP's own rule."""

from typing import Any

import numpy as np
from pyscipopt import SCIP_RESULT, Branchrule, Variable

from ccpbench.backends.scip.block import PRICED_ROW
from ccpbench.backends.scip.part import ChancePart, local_bounds, lp_values, transformed
from ccpbench.backends.scip.session import Session, guarded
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
    """Asks `choose` for a scenario, or `split` for a level.

    Of several chance constraints, the one whose z is the most fractional is asked first.
    """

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
        model, parts = self.session.model, self.session.parts
        if any_fractional(lp_values(transformed(model, self._integers))):
            return {"result": SCIP_RESULT.DIDNOTRUN}
        if len(parts) > 1:
            parts = sorted(parts, key=self._fractionality, reverse=True)
        for part in parts:
            variable = None
            if chooses(part.branching):
                variable = self._scenario(part)
            elif isinstance(part.branching, LevelBranching):
                variable = self._level(part, part.branching)
            if variable is not None:
                model.branchVar(variable)
                return {"result": SCIP_RESULT.BRANCHED}
        return {"result": SCIP_RESULT.DIDNOTRUN}

    def branchexecps(self, *_: Any) -> dict[str, int]:
        return {"result": SCIP_RESULT.DIDNOTRUN}

    def branchexecext(self, *_: Any) -> dict[str, int]:
        return {"result": SCIP_RESULT.DIDNOTRUN}

    def _fractionality(self, part: ChancePart) -> float:
        z = lp_values(part.z)
        return float(np.minimum(z, 1 - z).sum())

    def _scenario(self, part: ChancePart) -> Variable | None:
        z = lp_values(part.z)
        # SCIP branches because something is fractional, but that may be in another constraint.
        if len(self.session.parts) > 1 and not any_fractional(z):
            return None
        scenario = checked_choice(part.branching, part.node(part.state()), z)
        return None if scenario is None else part.z[scenario]

    def _level(self, part: ChancePart, branching: LevelBranching) -> Variable | None:
        w = [transformed(self.session.model, row) for row in part.block.w]
        values = [lp_values(row) for row in w]
        if not any_fractional(np.concatenate(values)):
            return None
        bounds = [local_bounds(row) for row in w]
        lo = np.array([np.flatnonzero(lower > 0.5).max(initial=-1) + 1 for lower, _ in bounds])
        hi = np.array([np.append(upper < 0.5, True).argmax() for _, upper in bounds])
        box = Box.from_fractions(part.reduced, lo, hi, values, self._prices()[part.block.rows])
        if box is None:
            return None
        row, depth = checked_split(branching, box)
        return w[row][depth]

    def _prices(self) -> Floats:
        """The duals of the rows that tie v to x and to w. Presolving may have left only one."""
        prices = np.zeros(len(self.session.task.problem.senses))
        for row in self.session.model.getLPRowsData():
            if named := PRICED_ROW.fullmatch(row.name):
                prices[int(named[1])] = max(prices[int(named[1])], abs(row.getDualsol()))
        return prices
