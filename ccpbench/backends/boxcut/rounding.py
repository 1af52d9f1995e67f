"""Kernels that turn a depth vector into one that just fits the budget."""

import numpy as np

from ccpbench.backends.boxcut.graph import Graph
from ccpbench.core.support.arrays import Floats, Ints, Ranks
from ccpbench.core.support.jit import inner, kernel

# How many new scenarios one greedy step may give up.
_LOOKAHEAD = 30


@kernel
def round_to_budget(g: Graph, prices: Floats, depths: Ints) -> None:
    """Keep scenarios until each budget holds, then spend what is left, greedily and in place."""
    ends = g.row_start[:-1].copy()
    uses = np.zeros(len(g.weights), dtype=np.int32)
    worth, last = _worth(g, prices), g.row_start[0]  # A literal 0 would be compiled for too.
    for owner in range(len(g.left)):
        first, left = last, g.left[owner]
        while last < len(ends) and g.row_owner[last] == owner:
            end = ends[last]
            while end < g.row_start[last + 1] and g.rank[end] < depths[last]:
                end += 1
            left -= _move(g, uses, ends, last, end)
            last += 1
        while left < 0:
            left -= _keep_cheapest(g, worth, uses, ends, first, last)
        while True:
            _take_what_is_free(g, uses, ends, first, last)
            row, end = _best_extension(g, worth, uses, ends, first, last, left)
            if row < 0:
                break
            left -= _move(g, uses, ends, row, end)
    for k in range(len(ends)):
        depths[k] = g.rank[ends[k]] if ends[k] < g.row_start[k + 1] else g.hi[k]


@inner
def _worth(g: Graph, prices: Floats) -> Floats:
    """Running totals of price times step, so that a difference values a stretch of a chain."""
    worth = np.zeros(len(g.step) + 1)
    for e in range(len(g.step)):
        worth[e + 1] = worth[e] + prices[g.row[e]] * g.step[e]
    return worth


@inner
def _move(g: Graph, uses: Ranks, ends: Ints, k: int, end: int) -> int:
    """Make chain k's prefix end at `end`. Returns the change in the weight given up."""
    change = 0
    for e in range(ends[k], end):
        change += g.weights[g.scenario[e]] * (uses[g.scenario[e]] == 0)
        uses[g.scenario[e]] += 1
    for e in range(end, ends[k]):
        uses[g.scenario[e]] -= 1
        change -= g.weights[g.scenario[e]] * (uses[g.scenario[e]] == 0)
    ends[k] = end
    return change


@inner
def _keep_cheapest(g: Graph, worth: Floats, uses: Ranks, ends: Ints, a: int, b: int) -> int:
    """Of the scenarios that end the prefixes of rows a to b, keep the cheapest per weight."""
    best, least = -1, np.inf
    for k in range(a, b):
        if ends[k] > g.row_start[k]:
            i, cost = g.scenario[ends[k] - 1], 0.0
            for e in g.entries[g.entry_start[i] : g.entry_start[i + 1]]:
                cost += max(0.0, worth[ends[g.row[e]]] - worth[e])
            if best < 0 or cost / g.weights[i] < least:
                best, least = i, cost / g.weights[i]
    change = 0
    for e in g.entries[g.entry_start[best] : g.entry_start[best + 1]]:
        k, end = g.row[e], int(e)
        if end < ends[k]:
            while end > g.row_start[k] and g.rank[end - 1] == g.rank[e]:
                end -= 1
            change += _move(g, uses, ends, k, end)
    return change


@inner
def _take_what_is_free(g: Graph, uses: Ranks, ends: Ints, a: int, b: int) -> None:
    """Let rows a to b pass the levels whose scenarios are all given up already."""
    for k in range(a, b):
        e = end = ends[k]
        while e < g.row_start[k + 1] and uses[g.scenario[e]] > 0:
            e += 1
            end = e if g.step[e - 1] > 0 else end
        _move(g, uses, ends, k, end)


@inner
def _best_extension(
    g: Graph, worth: Floats, uses: Ranks, ends: Ints, a: int, b: int, left: int
) -> tuple[int, int]:
    """The affordable longer prefix that gains the most per weight, as (row, end), or row -1."""
    best_row, best_end, best = -1, 0, 0.0
    for k in range(a, b):
        weight = fresh = 0
        for e in range(ends[k], g.row_start[k + 1]):
            if uses[g.scenario[e]] == 0:
                weight += g.weights[g.scenario[e]]
                fresh += 1
            if weight > left:
                break
            if g.step[e] > 0:
                ratio = (worth[e + 1] - worth[ends[k]]) / weight if weight else np.inf
                if ratio >= best:
                    best_row, best_end, best = k, e + 1, ratio
                if fresh >= _LOOKAHEAD:
                    break
    return best_row, best_end
