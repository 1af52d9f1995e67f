"""What keeping one scenario says about other scenarios, and about single rows."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ccpbench.backends.common.coefficients.expansion import Expansion
from ccpbench.backends.common.coefficients.pool import RowPool, parts
from ccpbench.core.contracts.backend import Task
from ccpbench.core.support.arrays import Floats, Ints

_BREADTH = 3.0
_DIRECTIONS_OF_A_ROW, _MOST_DIRECTIONS = 6, 100


class Directions(NamedTuple):
    """Rows that each scenario keeps above a value of its own: a random right-hand side.

    Attributes:
        values: A line for each scenario of the expansion, and a column for each row.
    """

    rows: sparse.csr_array
    owner: Ints
    values: Floats


def dominance_pairs(task: Task, e: Expansion, ceiling: float, point: Floats, work: float) -> Ints:
    """Pairs (i, j) such that i holds wherever j does, as in Ruszczynski (2002). So z_i <= z_j.

    Each row of i gets an LP with j's rows, as long as `work` lasts and j has passed all so far.
    """
    above: dict[int, Ints] = {}
    unchecked, spent = np.bincount(e.scenario, minlength=len(e.weights)), 0.0
    for rows, columns in parts(e):
        pool = RowPool(e, rows, columns, ceiling)
        firm, s = pool.firm_rows(point), pool.scenarios
        for at in np.lexsort((e.least[rows] - e.need[rows], e.scenario[rows])).tolist():
            i, need = int(e.scenario[rows[at]]), e.need[rows[at]]
            if spent + pool.work > work or not len(above.get(i, [i])):
                continue
            s.wanted[:] = i not in above
            s.wanted[above.get(i, [])], s.wanted[i] = True, False
            values = pool.values_of(task, pool.first + at, firm, _BREADTH)
            above[i] = np.flatnonzero(s.wanted & (values >= need - 1e-12 * (1 + abs(need))))
            unchecked[i] -= 1
        spent += pool.work
    pairs = [(i, j) for i, own in above.items() if not unchecked[i] for j in own.tolist()]
    return np.array(pairs, dtype=np.int64).reshape(-1, 2)


def directions(task: Task, e: Expansion, ceiling: float, point: Floats) -> Directions:
    """For each row of T, the copy with the largest big-M, and those that lie nearest to a point."""
    chosen, values, distance = [], [], np.abs(e.misses(point))
    each = min(_DIRECTIONS_OF_A_ROW, _MOST_DIRECTIONS // max(len(np.unique(e.row)), 1))
    for rows, columns in parts(e):
        pool, seen = RowPool(e, rows, columns, ceiling), set()
        firm = pool.firm_rows(point)
        for row in np.unique(e.row[rows]):
            own = rows[e.row[rows] == row]
            widest = own[((e.need - e.least) / e.lengths)[own].argmax()]
            for at in [widest, *own[np.argsort(distance[own], kind="stable")[:each]]]:
                terms = e.matrix[[at]]
                if (key := (row, terms.indices.tobytes(), terms.data.tobytes())) not in seen:
                    seen.add(key)
                    found = pool.values_of(
                        task, pool.first + np.searchsorted(rows, at), firm, _BREADTH
                    )
                    chosen.append(at)
                    values.append(np.maximum(found - 1e-9 * np.abs(found), e.least[at]))
    table = np.reshape(values, (len(chosen), len(e.weights))).T
    return Directions(
        e.matrix[np.array(chosen, dtype=np.int64)], e.owner[e.scenario[chosen]], table
    )
