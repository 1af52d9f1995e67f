"""Kernels that propagate a box and lay out its closure graph."""

from typing import NamedTuple

import numpy as np

from ccpbench.core.support.arrays import Floats, Ints, Positions, Ranks
from ccpbench.core.support.jit import inner, kernel

_UNSEEN, _SPENT = -1, -2


class Graph(NamedTuple):
    """What is still open in a box lo <= d <= hi.

    Each row is a chain of *entries*, one for each unspent scenario in the box, largest value
    first. Going deeper in a row takes a longer prefix of its chain.

    Attributes:
        row_start: Row k has the entries from `row_start[k]` up to `row_start[k + 1]`.
        scenario: Each entry's scenario, numbered within this graph.
        rank: Each entry's level.
        step: How much the row's demand falls on passing the entry. Within a tie, only the last
            entry has a step.
        origin: Each entry's position in `Stack.entries`, which is the same in every box.
        entries: Entries by scenario. Scenario i has those from `entry_start[i]` up to the next.
        demand: L[lo].
        row_owner, owner: The chance constraint of each row, and of each scenario.
        left: What `lo` leaves of each constraint's budget.
    """

    lo: Ints
    hi: Ints
    row_start: Ints
    row: Positions
    scenario: Positions
    rank: Ranks
    step: Floats
    origin: Positions
    weights: Ints
    entry_start: Ranks
    entries: Positions
    demand: Floats
    row_owner: Ints
    owner: Ints
    left: Ints


@kernel
def build(
    values: Floats,
    start: Ints,
    members: Ranks,
    member_start: Ints,
    weights: Ints,
    row_owner: Ints,
    budgets: Ints,
    lo: Ints,
    hi: Ints,
) -> Graph:
    """The graph of a tightened copy of the box. It is infeasible if any `left` is negative."""
    lo, hi = lo.copy(), hi.copy()
    local = np.full(len(weights), _UNSEEN, dtype=np.int32)
    left, size = budgets.copy(), 0
    for k in range(len(lo)):
        for at in range(member_start[start[k]], member_start[start[k] + lo[k]]):
            if local[members[at]] != _SPENT:
                local[members[at]] = _SPENT
                left[row_owner[k]] -= weights[members[at]]
        size += member_start[start[k] + hi[k]] - member_start[start[k] + lo[k]]

    row_start = np.zeros(len(lo) + 1, dtype=np.int64)
    row, rank = np.empty(size, dtype=np.uint32), np.empty(size, dtype=np.int32)
    origin, step = np.empty(size, dtype=np.uint32), np.empty(size)
    demand, count = np.empty(len(lo)), 0
    for k in range(len(lo)):
        extra = 0
        for level in range(lo[k], hi[k]):
            before = count
            for at in range(member_start[start[k] + level], member_start[start[k] + level + 1]):
                if local[members[at]] != _SPENT:
                    extra += weights[members[at]]
                    row[count], rank[count], origin[count] = k, level, at
                    count += 1
            if extra > left[row_owner[k]]:
                count, hi[k] = before, level
                break
        row_start[k + 1] = count
        below = hi[k]
        for e in range(count - 1, row_start[k] - 1, -1):
            step[e] = values[start[k] + rank[e]] - values[start[k] + below]
            below = rank[e]
        # Levels whose scenarios are all spent are free, so nothing shallower can be better.
        lo[k], demand[k] = below, values[start[k] + below]

    scenario, own_weights = _renumber(members, weights, origin[:count], local)
    entry_start, entries = _by_scenario(scenario, len(own_weights))
    owner = np.empty(len(own_weights), dtype=np.int64)
    for i in range(len(owner)):
        owner[i] = row_owner[row[entries[entry_start[i]]]]
    return Graph(
        lo,
        hi,
        row_start,
        row[:count],
        scenario,
        rank[:count],
        step[:count],
        origin[:count],
        own_weights,
        entry_start,
        entries,
        demand,
        row_owner,
        owner,
        left,
    )


@inner
def _renumber(
    members: Ranks, weights: Ints, origin: Positions, local: Ranks
) -> tuple[Positions, Ints]:
    scenario = np.empty(len(origin), dtype=np.uint32)
    own_weights = np.empty(len(origin), dtype=np.int64)
    count = 0
    for e in range(len(origin)):
        i = members[origin[e]]
        if local[i] == _UNSEEN:
            local[i], own_weights[count] = count, weights[i]
            count += 1
        scenario[e] = local[i]
    return scenario, own_weights[:count]


@inner
def _by_scenario(scenario: Positions, count: int) -> tuple[Ranks, Positions]:
    entry_start = np.zeros(count + 2, dtype=np.int32)
    for i in scenario:
        entry_start[i + 2] += 1
    for i in range(count):
        entry_start[i + 2] += entry_start[i + 1]
    entries = np.empty(len(scenario), dtype=np.uint32)
    for e in range(len(scenario)):
        entries[entry_start[scenario[e] + 1]] = e
        entry_start[scenario[e] + 1] += 1
    return entry_start[: count + 1], entries


@kernel
def settle(g: Graph, budgets: Ints, columns: Ints) -> Ints:
    """Clip each depth vector to the box and deepen it where that is free, in place.

    Returns the weight that each gives up in each constraint.
    """
    masses = np.zeros((len(columns), len(g.left)), dtype=np.int64)
    seen = np.full(len(g.weights), -1, dtype=np.int32)
    ends = np.empty(len(g.lo), dtype=np.int64)
    scenario, rank, weights = g.scenario, g.rank, g.weights
    for j in range(len(columns)):
        for owner in range(len(budgets)):
            masses[j, owner] = budgets[owner] - g.left[owner]
        for k in range(len(g.lo)):
            e, last, depth, mass = g.row_start[k], g.row_start[k + 1], columns[j, k], 0
            while e < last and rank[e] < depth:
                i = scenario[e]
                mass += weights[i] * (seen[i] != j)
                seen[i] = j
                e += 1
            ends[k] = e
            masses[j, g.row_owner[k]] += mass
        for k in range(len(g.lo)):
            e, last = ends[k], g.row_start[k + 1]
            while e < last and seen[scenario[e]] == j:
                e += 1
            columns[j, k] = rank[e] if e < last else g.hi[k]
    return masses
