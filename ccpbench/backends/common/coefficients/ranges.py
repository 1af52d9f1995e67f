"""Ranges from LPs over all of X, for what the small LPs of a tightening cannot bound."""

from dataclasses import replace

import numpy as np

from ccpbench.backends.common.coefficients.choice import ChoiceLp
from ccpbench.backends.common.coefficients.expansion import Expansion
from ccpbench.core.contracts.backend import Task
from ccpbench.core.support.arrays import Floats
from ccpbench.core.support.errors import NoFiniteRange

_MARGIN = 1e-6


def with_ranges(task: Task, e: Expansion, ceiling: float, work: float) -> Expansion:
    """With each variable of a random row bounded by X and the ceiling, for about this much `work`.

    Those that leave a row with no big-M come first, and are done whatever that takes.
    """
    lp, nothing = ChoiceLp(task, e), np.zeros(len(e.weights), np.bool_)
    ends, urgent = np.array([e.lower, -e.upper]), _open_ends(e)
    others = [(int(j), way) for j in np.unique(e.matrix.indices)[::-1] for way in (0, 1)]
    for j, way in dict.fromkeys(urgent + others):
        if lp.work > work and (j, way) not in urgent:
            break
        least = lp.least((np.arange(len(e.cost)) == j) * (1.0 - 2 * way), nothing, ceiling)
        if abs(least) < np.inf:
            least -= 100 * _MARGIN * (1 + abs(least))
            ends[way, j] = max(ends[way, j], np.ceil(least) if e.integer[j] else least)
    return replace(e, lower=ends[0], upper=-ends[1]).within_bounds()


def with_every_big_m(task: Task, e: Expansion, ceiling: float) -> Expansion:
    """With a finite `least` in every row, from an LP for each scenario where it takes that.

    Raises:
        NoFiniteRange: If some row can fall without limit.
    """
    lp = ChoiceLp(task, e)
    for j, way in _open_ends(e):
        if (j, way) in _open_ends(e):
            direction = (np.arange(len(e.cost)) == j) * (1.0 - 2 * way)
            ends = np.array([e.lower, -e.upper])
            ends[way, j] = min(_least_in_a_solution(lp, e, direction, ceiling), -ends[1 - way, j])
            if ends[way, j] < np.inf:
                e = replace(e, lower=ends[0], upper=-ends[1]).within_bounds()
    least = e.least.copy()
    for row in np.flatnonzero(least == -np.inf):  # A difference may be limited though no term is.
        found = _least_in_a_solution(lp, e, e.matrix[[row]].toarray()[0], ceiling)
        if found == -np.inf:
            raise _refusal(task, e, int(row))
        least[row] = min(found, e.need[row] - 10 * _MARGIN * (abs(e.need[row]) + e.lengths[row]))
    return replace(e, least=least)


def _open_ends(e: Expansion) -> list[tuple[int, int]]:
    """The missing bounds, 0 for lower and 1 for upper, for want of which a row has no big-M."""
    rows = e.matrix[e.least == -np.inf]
    ways = (rows.data < 0).astype(np.int64)
    is_open = np.isinf(np.array([e.lower, e.upper])[ways, rows.indices])
    return sorted(set(zip(rows.indices[is_open].tolist(), ways[is_open].tolist(), strict=True)))


def _least_in_a_solution(lp: ChoiceLp, e: Expansion, direction: Floats, ceiling: float) -> float:
    """Once scenarios that each limit it weigh more than their budget, one of them must hold."""
    scenarios = np.arange(len(e.weights))
    least = lp.least(direction, scenarios < 0, ceiling)
    for owner, budget in enumerate(e.budgets if least == -np.inf else ()):
        values, left = [], budget
        for scenario in np.flatnonzero(e.owner == owner):
            if (value := lp.least(direction, scenarios == scenario, ceiling)) > -np.inf:
                values.append(value)
                if (left := left - e.weights[scenario]) < 0:
                    least = max(least, min(values))
                    break
    return least if least == np.inf else least - _MARGIN * (1 + abs(least))


def _refusal(task: Task, e: Expansion, row: int) -> NoFiniteRange:
    problem, terms = task.problem, e.matrix[[row]].toarray()[0]
    width = len(problem.cost)
    terms = terms[:width] + terms[width:] @ e.sums
    j = int(
        (np.isinf(np.where(terms > 0, e.lower[:width], e.upper[:width])) & (terms != 0)).argmax()
    )
    return NoFiniteRange(
        f"{problem.name}: the row '{problem.row_names[e.row[row]]}' has random coefficients, and "
        "no limit follows from the model on how far it can be missed in a scenario that is given "
        f"up. Give '{problem.variable_names[j]}' {'a lower' if terms[j] > 0 else 'an upper'} bound."
    )
