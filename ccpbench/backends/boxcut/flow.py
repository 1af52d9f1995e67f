"""Kernels of the maximum closure: choose a prefix of each chain for the most supply less cost.

Each entry has a supply that may flow to its own scenario, or up the chain to shallower entries.
A scenario absorbs at most its cost, which is its weight times the price of weight. `flow[e]` is
what entry e gives its scenario, and `slack[e]` is all that passes upward out of it, so that unused
supply gathers at the chain's head.
The flow is feasible at every moment, which makes the total at the heads an upper bound on the
closure's value however early the search is stopped.

For example, let every scenario cost 3. Chain A has the scenarios 1 and 2, with supplies 2 and 1.
Chain B has scenario 1 alone, with supply 2. No prefix pays by itself. A's second entry sends its 1
to scenario 2. Scenario 1 is offered 4 and absorbs 3, so 1 is left at a head, and no closure gains
more. The search from that head reaches scenario 1 and, against the flow, the other chain's first
entry. Those two entries gain 2 + 2 - 3 = 1, which is therefore the maximum.
"""

from typing import NamedTuple

import numpy as np

from ccpbench.backends.boxcut.graph import Graph
from ccpbench.core.support.arrays import Floats, Ints, Positions, Ranks
from ccpbench.core.support.jit import inner, kernel

_FAR = np.int32(2**30)
# The clock is checked after about this many entries have been swept.
_WORK_BETWEEN_CHECKS = 5_000_000


class Flow(NamedTuple):
    """A feasible flow. Amounts below `tiny` count as zero."""

    flow: Floats
    slack: Floats
    spare: Floats
    tiny: float


@inner
def _span(first: int, end: int) -> range:
    """Unsigned positions. numba tests a signed one for being negative at each use."""
    return range(np.uint32(first), np.uint32(end))


@kernel
def cut(
    g: Graph,
    prices: Floats,
    weight_prices: Floats,
    base: float,
    marks: tuple[float, float, float],
    memory: Floats,
    found: Ints,
) -> tuple[float, bool]:
    """Bound base + prices'L[d] + weight_prices'(masses(d) - budgets) over the box, from below.

    The `marks` are values of that sum: one that is enough for the bound, one that is known to be
    reached, and the incumbent's. `found` gets a good d in its first row. Its other two, which hold
    a lo and a hi, are narrowed to what could beat the incumbent. Also returns whether it is done.
    """
    enough, known, incumbent = marks
    at_lo = base
    for k in range(len(prices)):
        at_lo += prices[k] * g.demand[k]
    for owner in range(len(weight_prices)):
        at_lo -= weight_prices[owner] * g.left[owner]
    f = _start_flow(g, prices, weight_prices, memory)
    sweeps = 1 + _WORK_BETWEEN_CHECKS // (len(g.step) + 100)
    is_done = _improve(g, f, found[0], at_lo - enough, at_lo - known, sweeps)
    bound = at_lo - _finish(g, f, prices, weight_prices, found[0], memory)
    if bound < incumbent < np.inf:
        _narrow(g, f, incumbent - bound, found[1], found[2])
    return bound, is_done


@inner
def _start_flow(g: Graph, prices: Floats, weight_prices: Floats, memory: Floats) -> Flow:
    """The remembered flow, cut back to the supplies `prices * step` and then topped up.

    `memory` is in units of weight, in which a flow changes least when all prices move together.
    """
    flow, slack, spare = np.zeros(len(g.rank)), np.zeros(len(g.rank)), np.empty(len(g.weights))
    _set_to_costs(g, weight_prices, spare)
    tiny = 1e-11 * spare.sum() / max(len(spare), 1)
    scenario, step, origin = g.scenario, g.step, g.origin
    for k in range(len(prices)):
        carried, unit = 0.0, weight_prices[g.row_owner[k]]
        for back in range((g.row_start[k + 1] - g.row_start[k]) * (prices[k] > 0)):
            e = np.uint64(g.row_start[k + 1] - 1 - back)
            carried += prices[k] * step[e]
            flow[e] = min(unit * memory[origin[e]], carried, spare[scenario[e]])
            spare[scenario[e]] -= flow[e]
            carried -= flow[e]
            slack[e] = carried
    _top_up(g, flow, slack, spare)
    return Flow(flow, slack, spare, tiny)


@inner
def _set_to_costs(g: Graph, weight_prices: Floats, spare: Floats) -> None:
    for i in range(len(spare)):
        spare[i] = g.weights[i] * weight_prices[g.owner[i]]


@inner
def _top_up(g: Graph, flow: Floats, slack: Floats, spare: Floats) -> None:
    """Give each chain's unused supply to its own scenarios, deepest first."""
    room, scenario = np.empty(len(flow)), g.scenario
    for k in range(len(g.lo)):
        first, end, least, taken = g.row_start[k], g.row_start[k], np.inf, 0.0
        # Nothing can be given past an entry with no slack.
        while end < g.row_start[k + 1] and slack[end] > 0:
            room[end] = least = min(least, slack[end])
            end += 1
        for back in range(end - first):
            e = np.uint64(end - 1 - back)
            more = max(0.0, min(room[e] - taken, spare[scenario[e]]))
            flow[e] += more
            spare[scenario[e]] -= more
            taken += more
            slack[e] -= taken


@inner
def _improve(g: Graph, f: Flow, reach: Ints, low: float, known: float, sweeps: int) -> bool:
    """Push the flow toward a maximum, and leave the best closure seen in `reach`.

    Returns True once the upper bound is down to `low`, or the closure gains at least four fifths
    of what any could gain over a closure of value `known`. Returns False after `sweeps` sweeps.
    """
    label = np.empty(len(g.weights), dtype=np.int32)
    queue = np.empty(len(g.weights), dtype=np.int32)
    segments = np.empty((len(g.rank) + 1, 3), dtype=np.int32)
    taken = np.empty(len(g.rank))
    for _ in range(sweeps):
        count, unfilled = _label(g, f, reach, label, queue, segments)
        upper = 0.0
        for k in range(len(reach)):
            if g.row_start[k] < g.row_start[k + 1]:
                upper += f.slack[g.row_start[k]]
        if unfilled == 0 or upper <= low or unfilled <= 0.2 * (upper - known):
            return True
        for s in range(count - 1, -1, -1):
            first, end, layer = segments[s, 0], segments[s, 1], segments[s, 2]
            _pull(g.scenario, f.flow, f.slack, f.spare, label, taken, first, end, layer)
    return False


@inner
def _label(
    g: Graph, f: Flow, reach: Ints, label: Ranks, queue: Ranks, segments: Ranks
) -> tuple[int, float]:
    """Breadth-first search from the heads, in which moving along a chain takes no step.

    What is reached of a chain is always a prefix, so each layer is one segment of each chain.
    Returns the number of segments, and the spare capacity reached, which is all that the closure
    falls short of the upper bound.
    """
    scenario, row, entries, entry_start = g.scenario, g.row, g.entries, g.entry_start
    flow, slack, spare, tiny = f.flow, f.slack, f.spare, f.tiny
    label[:] = _FAR
    wanted = g.row_start[:-1].copy()
    for k in range(len(reach)):
        reach[k] = wanted[k]
    count, head, tail, layer, unfilled = 0, 0, 0, 0, 0.0
    while True:
        for k in range(len(reach)):
            end, last = wanted[k], g.row_start[k + 1]
            while end < last and slack[end] > tiny:
                end += 1
            if end == reach[k]:
                continue
            segments[count, 0], segments[count, 1], segments[count, 2] = reach[k], end, layer
            count += 1
            for e in _span(reach[k], end):
                i = scenario[e]
                if label[i] == _FAR:
                    label[i], queue[tail] = layer, i
                    tail += 1
                    unfilled += spare[i] * (spare[i] > tiny)
            reach[k] = wanted[k] = end
        if head == tail:
            return count, unfilled
        for at in _span(head, tail):
            i = queue[at]
            for position in _span(entry_start[i], entry_start[i + 1]):
                e = entries[position]
                wanted[row[e]] = max(wanted[row[e]], (e + 1) * (flow[e] > tiny))
        head, layer = tail, layer + 1


@inner
def _pull(
    scenario: Positions,
    flow: Floats,
    slack: Floats,
    spare: Floats,
    label: Ranks,
    taken: Floats,
    first: int,
    end: int,
    layer: int,
) -> None:
    """Fill this layer's scenarios with flow taken from the layer before, or from the head.

    Spare capacity thereby moves one layer nearer to the heads. Flow is taken from shallower
    entries as far as the slack between allows, and then from deeper ones, which is always allowed.
    """
    offer, wanting = (np.inf if layer == 0 else 0.0), 0.0
    for e in _span(first, end):
        i = scenario[e]
        offer, taken[e] = min(offer, slack[e]), 0.0
        if label[i] < layer:
            offer += flow[e]
        elif spare[i] > 0:
            wanting += spare[i]
            taken[e] = max(0.0, min(offer, spare[i]))
            offer -= taken[e]
    if wanting == 0:
        return
    owed = offer = moved = 0.0
    for back in range(end - first):
        e = np.uint64(end - 1 - back)  # type: ignore[assignment]
        i = scenario[e]
        if label[i] < layer:
            change = -min(owed, flow[e])
            owed += change
            offer += flow[e] + change
        else:
            owed += taken[e]
            change, taken[e] = taken[e], min(offer, spare[i] - taken[e])
            change += taken[e]
            offer -= taken[e]
            moved += taken[e]
        flow[e] += change
        spare[i] = max(0.0, spare[i] - change)
        slack[e] -= owed
    if moved == 0:
        return
    owed = 0.0
    for e in _span(first, end):
        i = scenario[e]
        slack[e] += owed
        owed += taken[e]
        if label[i] < layer:
            given = min(owed, flow[e])
            flow[e] -= given
            spare[i] += given
            owed -= given


@inner
def _finish(
    g: Graph, f: Flow, prices: Floats, weight_prices: Floats, reach: Ints, memory: Floats
) -> float:
    """Remember the flow, turn `reach` into depths, and return the upper bound.

    The bound is worked out afresh from the flow alone, and holds for any non-negative flow, so
    rounding errors in the search cannot spoil it. `slack[e]` becomes what stopping just before
    entry e loses against the best prefix of its chain, and `spare` is recomputed too.
    """
    _set_to_costs(g, weight_prices, f.spare)
    upper = 0.0
    for k in range(len(prices)):
        first, last = g.row_start[k], g.row_start[k + 1]
        gain = best = 0.0
        unit = weight_prices[g.row_owner[k]]
        reach[k] = g.rank[reach[k]] if reach[k] < last else g.hi[k]
        if prices[k] == 0:  # It has no flow, and what it remembers will serve again.
            continue
        per_unit = 1 / unit
        for e in _span(first, last):
            amount = max(f.flow[e], 0.0)
            if unit > 0:
                memory[g.origin[e]] = amount * per_unit
            f.spare[g.scenario[e]] -= amount
            f.slack[e] = gain
            gain += prices[k] * g.step[e] - amount
            best = max(best, gain)
        for e in _span(first, last):
            f.slack[e] = best - f.slack[e]
        upper += best
    for i in range(len(g.weights)):
        upper += max(0.0, -f.spare[i])
    return upper


@inner
def _narrow(g: Graph, f: Flow, affordable: float, lo: Ints, hi: Ints) -> None:
    """Shrink (lo, hi) to the depths that lose less than `affordable` against the upper bound.

    A prefix loses its chain's slack, and the spare capacity of every scenario that it takes.
    """
    for k in range(len(lo)):
        first, last = g.row_start[k], g.row_start[k + 1]
        shallowest, deepest, wasted = g.hi[k], -1, 0.0
        for e in _span(first, last):
            if (e == first or g.rank[e] != g.rank[e - 1]) and f.slack[e] + wasted < affordable:
                shallowest, deepest = min(shallowest, g.rank[e]), g.rank[e]
            wasted += max(0.0, f.spare[g.scenario[e]])
            if wasted >= affordable:
                break
        lo[k] = max(lo[k], shallowest)
        if wasted >= affordable:
            hi[k] = min(hi[k], deepest)
