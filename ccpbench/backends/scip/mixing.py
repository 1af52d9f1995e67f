"""Separates the star inequalities of each row's mixing set (Luedtke, Ahmed and Nemhauser 2010)."""

import numpy as np
from pyscipopt import SCIP_RESULT, Sepa

from ccpbench.backends.scip.session import Session, guarded, lp_values
from ccpbench.core.support.arrays import Floats, Ints

_VIOLATION = 1e-6


def strongest_star(heights: Floats, z: Floats) -> tuple[Ints, Floats]:
    """The terms of the most violated inequality surplus + sum(coefficient * z) >= heights[0].

    `heights` is in decreasing order. Each drop in height is charged to the smallest z so far.
    """
    lowest = np.minimum.accumulate(z)
    chosen = np.flatnonzero(np.append(True, lowest[1:] < lowest[:-1] - 1e-9))
    coefficients = -np.diff(heights[chosen], append=0.0)
    return chosen[coefficients > 0], coefficients[coefficients > 0]


class MixingSeparator(Sepa):
    """One global, removable cut for each row, at the root and at every tenth depth."""

    def __init__(self, session: Session) -> None:
        self.session = session
        reduced = session.reduced
        members = [reduced.levels.above_floor(row) for row in range(len(reduced.floor))]
        self._rows = [
            (row, scenarios, reduced.values[scenarios, row] - reduced.floor[row])
            for row, scenarios in enumerate(members)
            if len(scenarios)
        ]

    def install(self) -> None:
        """Add the separator, in place of SCIP's own."""
        self.session.model.includeSepa(self, "star", "star inequalities", priority=1000, freq=10)
        self.session.model.setParam("separating/star/expbackoff", 1)
        self.session.model.setParam("separating/mixing/freq", -1)

    @guarded()
    def sepaexeclp(self) -> dict[str, int]:
        session, model = self.session, self.session.model
        z, surplus = lp_values(session.z), lp_values(session.surplus)
        result = SCIP_RESULT.DIDNOTFIND
        for row, scenarios, heights in self._rows:
            chosen, coefficients = strongest_star(heights, z[scenarios])
            activity = surplus[row] + coefficients @ z[scenarios[chosen]]
            if heights[0] - activity <= _VIOLATION * max(1.0, heights[0]):
                continue
            cut = model.createEmptyRowSepa(self, f"star{row}", lhs=heights[0], local=False)
            model.cacheRowExtensions(cut)
            model.addVarToRow(cut, session.surplus[row], 1.0)
            for scenario, coefficient in zip(scenarios[chosen], coefficients, strict=True):
                model.addVarToRow(cut, session.z[scenario], coefficient)
            model.flushRowExtensions(cut)
            infeasible = model.addCut(cut)
            model.releaseRow(cut)
            if infeasible:
                return {"result": SCIP_RESULT.CUTOFF}
            result = SCIP_RESULT.SEPARATED
        return {"result": result}
