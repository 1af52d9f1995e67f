"""Separates the star inequalities of each row's mixing set (Luedtke, Ahmed and Nemhauser 2010)."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from pyscipopt import SCIP_RESULT, Model, Sepa

from ccpbench.backends.scip.monitor import real
from ccpbench.backends.scip.part import ChancePart, lp_values
from ccpbench.backends.scip.rounds import Rounds
from ccpbench.backends.scip.rows import Terms
from ccpbench.backends.scip.session import Session, guarded
from ccpbench.backends.scip.tuning import has_few_integers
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

    def __init__(self, session: Session, tuned: bool) -> None:
        """If `tuned`, the rounds at each node are steered. If not, each round stands alone."""
        self.session, self._tuned = session, tuned
        self._rounds: Rounds | None = None
        self._sets = [_mixing_sets(part.reduced) for part in session.parts]

    def install(self) -> None:
        """Add the separator, in place of SCIP's own."""
        self.session.model.includeSepa(self, "star", "star inequalities", priority=1000, freq=10)
        self.session.model.setParam("separating/star/expbackoff", 1)
        self.session.model.setParam("separating/mixing/freq", -1)

    @guarded()
    def sepaexeclp(self) -> dict[str, int]:
        points = [lp_values(part.z) for part in self.session.parts]
        centres = self._centres(points) if self._tuned else points
        result = SCIP_RESULT.DIDNOTFIND
        if centres is None:
            return {"result": result}
        for part, sets, z, centre in zip(
            self.session.parts, self._sets, points, centres, strict=True
        ):
            for mixing_set, terms in _violated_stars(part, sets, z, centre):
                if self._add_cut(mixing_set, terms):
                    return {"result": SCIP_RESULT.CUTOFF}
                result = SCIP_RESULT.SEPARATED
        return {"result": result}

    def _centres(self, points: list[Floats]) -> list[Floats] | None:
        """The z to choose cuts for, or None if it is time to branch."""
        model = self.session.model
        node = model.getCurrentNode()
        assert node is not None
        if self._rounds is None or self._rounds.node != node.getNumber():
            self._rounds = Rounds(node.getNumber())
        self._rounds.add(points, model.getLPObjVal())
        if not self._rounds.have_tailed_off(_cutoff(model)):
            return self._rounds.centres
        if has_few_integers(self.session.task.problem):  # Otherwise X may need SCIP's own cuts.
            self._rounds.close_root(model)
        return None

    def _add_cut(self, mixing_set: _MixingSet, terms: Terms) -> bool:
        """Returns whether the cut makes the node infeasible."""
        model = self.session.model
        name, height = f"star{mixing_set.row}", mixing_set.heights[0]
        cut = model.createEmptyRowSepa(self, name, lhs=height, local=False)
        model.cacheRowExtensions(cut)
        for variable, coefficient in terms:
            model.addVarToRow(cut, variable, coefficient)
        model.flushRowExtensions(cut)
        infeasible = model.addCut(cut)
        model.releaseRow(cut)
        return bool(infeasible)


def _cutoff(model: Model) -> float:
    """That of SCIP's solution or of ours. Without one, SCIP's own is only the dearest corner."""
    return model.getCutoffbound() if real(model.getPrimalbound()) < np.inf else np.inf


def _violated_stars(
    part: ChancePart, sets: list[_MixingSet], z: Floats, centre: Floats
) -> Iterator[tuple[_MixingSet, Terms]]:
    """For each row, the strongest star at `centre` if it cuts off `z`, or else that at `z`."""
    surplus = lp_values(part.surplus)
    for mixing_set in sets:
        row, scenarios, heights = mixing_set
        # No drop below the global bound on surplus can happen, so the star ends there.
        least = part.surplus[row].getLbGlobal()
        above = heights[heights > least] - least
        if not len(above):
            continue
        for point in [z] if centre is z else [centre, z]:
            chosen, coefficients = strongest_star(above, point[scenarios[: len(above)]])
            activity = surplus[row] + coefficients @ z[scenarios[chosen]]
            if heights[0] - activity > _VIOLATION * max(1.0, heights[0]):
                drops = zip((part.z[i] for i in scenarios[chosen]), coefficients, strict=True)
                yield mixing_set, [(part.surplus[row], 1.0), *drops]
                break
