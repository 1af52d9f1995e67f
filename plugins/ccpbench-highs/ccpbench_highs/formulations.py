"""The rows that tie x to the scenarios, as blocks over the columns x, z and w."""

from typing import Any

import numpy as np
from scipy import sparse

from ccpbench import Task

# Block rows, and the lower side of each of their rows.
Rows = tuple[list[list[Any]], np.ndarray]


def big_m_rows(task: Task) -> Rows:
    """Tx >= floor, and (Tx)_k >= xi_k - (xi_k - floor_k) z wherever xi_k is above the floor."""
    reduced, technology = task.reduced, task.problem.technology
    scenario, row = np.nonzero(reduced.values > reduced.floor)
    demand = reduced.values[scenario, row]
    relief = sparse.diags_array(demand - reduced.floor[row]) @ _picking(scenario, len(reduced))
    no_w = sparse.csr_array((len(reduced.floor), 0))
    blocks = [[technology, None, no_w], [technology[row], relief, None]]
    return blocks, np.concatenate([reduced.floor, demand])


def level_rows(task: Task) -> Rows:
    """w[k, l] says that row k goes deeper than level l, and gives up the scenarios there."""
    reduced = task.reduced
    levels, rows = reduced.levels, len(reduced.floor)
    first = np.append(0, levels.deepest.cumsum())
    count, row_of = first[-1], np.repeat(np.arange(rows), levels.deepest)
    steps = np.concatenate([-np.diff(levels[row]) for row in range(rows)])
    relief = sparse.csr_array((steps, (row_of, np.arange(count))), (rows, count))
    chained = np.flatnonzero(row_of[:-1] == row_of[1:])
    scenario, row = np.nonzero(levels.ranks < levels.deepest)
    blocks = [
        [task.problem.technology, None, relief],
        [None, None, _picking(chained, count) - _picking(chained + 1, count)],
        [
            None,
            _picking(scenario, len(reduced)),
            -_picking(first[row] + levels.ranks[scenario, row], count),
        ],
    ]
    return blocks, np.pad(levels.at(0 * levels.deepest), (0, len(chained) + len(row)))


def _picking(columns: np.ndarray, width: int) -> sparse.csr_array:
    """One row for each of `columns`, with a 1 there."""
    count = len(columns)
    return sparse.csr_array((np.ones(count), (np.arange(count), columns)), (count, width))
