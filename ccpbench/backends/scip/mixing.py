"""Separates the star inequalities of each row's mixing set (Luedtke, Ahmed and Nemhauser 2010)."""

from typing import NamedTuple

import numpy as np
from pyscipopt import SCIP_RESULT, Sepa

from ccpbench.backends.scip.part import ChancePart, lp_values
from ccpbench.backends.scip.session import Session, guarded
from ccpbench.core.scenarios.reduction import Reduced
from ccpbench.core.support.arrays import Floats, Ints, Ranks

_VIOLATION = 1e-6


def strongest_star(heights: Floats, z: Floats) -> tuple[Ints, Floats]:
    """The terms of the most violated inequality surplus + sum(coefficient * z) >= heights[0].

    `heights` is in decreasing order. Each drop in height is charged to the smallest z so far.
    """
    lowest = np.minimum.accumulate(z)
    chosen = np.flatnonzero(np.append(True, lowest[1:] < lowest[:-1] - 1e-9))
    coefficients = -np.diff(heights[chosen], append=0.0)
    return chosen[coefficients > 0], coefficients[coefficients > 0]


class _MixingSet(NamedTuple):
    """The scenarios above the floor in one row, and by how much, highest first."""

    row: int
    scenarios: Ranks
    heights: Floats


def _mixing_sets(reduced: Reduced) -> list[_MixingSet]:
    members = [reduced.levels.above_floor(row) for row in range(len(reduced.floor))]
    return [
        _MixingSet(row, scenarios, reduced.values[scenarios, row] - reduced.floor[row])
        for row, scenarios in enumerate(members)
        if len(scenarios)
    ]


class MixingSeparator(Sepa):
    """One global, removable cut for each row, at the root and at every tenth depth."""

    def __init__(self, session: Session) -> None:
        self.session = session
        self._sets = [_mixing_sets(part.reduced) for part in session.parts]

    def install(self) -> None:
        """Add the separator, in place of SCIP's own."""
        self.session.model.includeSepa(self, "star", "star inequalities", priority=1000, freq=10)
        self.session.model.setParam("separating/star/expbackoff", 1)
        self.session.model.setParam("separating/mixing/freq", -1)

    @guarded()
    def sepaexeclp(self) -> dict[str, int]:
        result = SCIP_RESULT.DIDNOTFIND
        for part, sets in zip(self.session.parts, self._sets, strict=True):
            found = self._separate(part, sets)
            if found == SCIP_RESULT.CUTOFF:
                return {"result": found}
            if found == SCIP_RESULT.SEPARATED:
                result = found
        return {"result": result}

    def _separate(self, part: ChancePart, sets: list[_MixingSet]) -> int:
        model = self.session.model
        z, surplus = lp_values(part.z), lp_values(part.surplus)
        result = SCIP_RESULT.DIDNOTFIND
        for row, scenarios, heights in sets:
            # No drop below the global bound on surplus can happen, so the star ends there.
            least = part.surplus[row].getLbGlobal()
            above = heights[heights > least] - least
            if not len(above):
                continue
            chosen, coefficients = strongest_star(above, z[scenarios[: len(above)]])
            activity = surplus[row] + coefficients @ z[scenarios[chosen]]
            if heights[0] - activity <= _VIOLATION * max(1.0, heights[0]):
                continue
            cut = model.createEmptyRowSepa(self, f"star{row}", lhs=heights[0], local=False)
            model.cacheRowExtensions(cut)
            model.addVarToRow(cut, part.surplus[row], 1.0)
            for scenario, coefficient in zip(scenarios[chosen], coefficients, strict=True):
                model.addVarToRow(cut, part.z[scenario], coefficient)
            model.flushRowExtensions(cut)
            infeasible = model.addCut(cut)
            model.releaseRow(cut)
            if infeasible:
                return SCIP_RESULT.CUTOFF
            result = SCIP_RESULT.SEPARATED
        return result
