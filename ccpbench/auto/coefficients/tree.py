"""Kernels of a depth-first branch and bound that needs no big-M and no variable for a scenario.

A node's LP has only the scenarios that it keeps. Of those that its solution misses, one ratio test
each tells how much keeping it would cost at least. Take the rises 9, 4, 3 and 1, a gap of 5, and a
budget of two more scenarios. The first must be given up. Of the next two, one must be kept: either
the second, or else that is given up and the third is kept. Those are the children, with the bounds
4 and 3.
"""

from typing import NamedTuple

import numpy as np

from ccpbench.backends.common.coefficients import dual
from ccpbench.backends.common.coefficients.dual import (
    DualLp,
    bound,
    copy,
    is_missed,
    ratio_test,
    solve,
    value,
)
from ccpbench.backends.common.coefficients.quantiles import ScenarioRows
from ccpbench.core.contracts.strategy import FREE, GIVEN_UP, KEPT
from ccpbench.core.support.arrays import Floats, Ints, States
from ccpbench.core.support.jit import kernel, lean

PAUSED, FINISHED, FOUND, FULL, IN_DOUBT, _AGAIN = range(6)
# The columns of `Trail.marks`: how many children wait, or NEW, and the variable branched on, or -1.
WAITING, VARIABLE = range(2)
NEW, ON_SCENARIOS = -1, -1
# A subtree is taken to grow with this power of its gap.
_GROWTH = 3


class Trail(NamedTuple):
    """The nodes from the root down. Each array has a line for each.

    Attributes:
        left: What is left of each budget.
        children: Their scenarios, or the rows of their bounds. The last is taken first.
        bounds: Each child's bound. The last cell is the node's own.
    """

    tableaus: Floats
    bases: Ints
    sides: Floats
    states: States
    left: Ints
    children: Ints
    bounds: Floats
    marks: Ints


class Goal(NamedTuple):
    """`rows` are all but the bounds."""

    cost: Floats
    integers: Ints
    rows: Ints


@kernel
def advance(
    lp: DualLp, s: ScenarioRows, goal: Goal, trail: Trail, depth: int, cutoff: float, most: float
) -> tuple[int, int, int]:
    """Go on until the tally is `most`. Returns what has stopped it, the depth and the new nodes.

    After FOUND, the deepest node's solution is feasible. Lower the cutoff, and go on.
    """
    nodes = 0
    if trail.bases[0, dual.ROW, 0] < 0:
        dual.begin(trail.sides[0], trail.tableaus[0], trail.bases[0], goal.cost)
    while lp.tally[0] < most:
        waiting = trail.marks[depth, WAITING]
        if depth + 1 == len(trail.marks):
            return FULL, depth, nodes
        if waiting == NEW:
            event = _AGAIN
            while event == _AGAIN:
                event = _visit(lp, s, goal, trail, depth, cutoff)
            if event != PAUSED:
                return event, depth, nodes
            nodes += 1
        elif waiting == 0:
            if depth == 0:
                return FINISHED, depth, nodes
            depth -= 1
        else:
            trail.marks[depth, WAITING] -= 1
            if trail.bounds[depth, waiting - 1] < cutoff:
                _make_child(lp, s, trail, depth, waiting - 1)
                depth += 1
    return PAUSED, depth, nodes


@lean
def _make_child(lp: DualLp, s: ScenarioRows, trail: Trail, depth: int, child: int) -> None:
    below = depth + 1
    copy(trail.tableaus[depth], trail.bases[depth], trail.tableaus[below], trail.bases[below])
    side, state, left = trail.sides[below], trail.states[below], trail.left[below]
    _copy(trail.sides[depth], side)
    _copy(trail.states[depth], state)
    _copy(trail.left[depth], left)
    trail.marks[below, WAITING], trail.bounds[below, -1] = NEW, trail.bounds[depth, child]
    own, j = trail.children[depth, child], trail.marks[depth, VARIABLE]
    if j == ON_SCENARIOS:
        for i in trail.children[depth, :child]:
            state[i] = GIVEN_UP
            left[s.owner[i]] -= s.weights[i]
        _keep(s, side, state, own)
    else:
        x = trail.tableaus[depth, dual.X, j]
        side[own] = np.ceil(x if own == j else -x)
    lp.tally[0] += 300 + len(side) // 2


@lean
def _copy(source: Floats | Ints | States, target: Floats | Ints | States) -> None:
    for at in range(len(source)):
        target[at] = source[at]


@lean
def _keep(s: ScenarioRows, side: Floats, state: States, i: int) -> None:
    state[i] = KEPT
    for row in range(s.start[i], s.start[i + 1]):
        side[row] = s.need[row]


@lean
def _visit(lp: DualLp, s: ScenarioRows, goal: Goal, trail: Trail, depth: int, cutoff: float) -> int:
    """Solve a node and list its children. After _AGAIN, it has changed, and needs another visit."""
    t, b, side, cost = trail.tableaus[depth], trail.bases[depth], trail.sides[depth], goal.cost
    state, left, count = trail.states[depth], trail.left[depth], dual.ZERO
    for i in range(len(state)):
        if state[i] == FREE and s.weights[i] > left[s.owner[i]]:
            _keep(s, side, state, i)
    if depth and trail.marks[depth - 1, VARIABLE] == ON_SCENARIOS:
        i = trail.children[depth - 1, trail.marks[depth - 1, WAITING]]
        for count in range(s.start[i + 1] - s.start[i] + 1):
            lp.shortlist[count] = s.start[i] + count
    ending = solve(lp, side, t, b, cost, cutoff, goal.rows, count)
    lowest = cutoff if ending == dual.CUT_OFF else bound(lp, side, t, b, cost, count, 0.0, 0.0)
    if lowest < cutoff and ending == dual.STUCK:
        return IN_DOUBT
    if lowest < cutoff:
        trail.bounds[depth, -1] = max(trail.bounds[depth, -1], lowest)
        _fix_by_reduced_costs(lp, side, goal.integers, cutoff - lowest)
    if lowest >= cutoff or not _price_scenarios(lp, s, cost, trail, depth, cutoff):
        trail.marks[depth, WAITING] = 0
        return PAUSED
    gap = cutoff - value(t, cost)
    waiting, size = _list_scenarios(s, trail, depth, gap)
    if waiting == 1:
        _keep(s, side, state, trail.children[depth, 0])
        return _AGAIN
    j, down_first, its_size = _best_integer(lp, goal, side, t, b, cutoff)
    if its_size < 0:
        return _AGAIN
    if j >= 0 and (waiting == 0 or its_size <= size):
        p, waiting = len(cost), 2
        trail.children[depth, 0], trail.children[depth, 1] = (
            (j, p + j) if down_first else (p + j, j)
        )
    elif waiting == 0:
        return FOUND
    else:
        j = ON_SCENARIOS
    for child in range(waiting):
        trail.bounds[depth, child] = trail.bounds[depth, -1]
        if j == ON_SCENARIOS and depth < 2:  # These are the ones that a search cut short reports.
            own = _keeping(lp, s, cost, side, t, b, trail.children[depth, child], -np.inf)[1]
            trail.bounds[depth, child] = max(trail.bounds[depth, child], own)
    trail.marks[depth, WAITING], trail.marks[depth, VARIABLE] = waiting, j
    return PAUSED


@lean
def _fix_by_reduced_costs(lp: DualLp, side: Floats, integers: Ints, gap: float) -> None:
    """With the gradient that `bound` has left."""
    p = lp.scratch.shape[1]
    for j in integers:
        gradient = lp.scratch[dual.GRADIENT, j]
        near, far = (j, p + j) if gradient > 0 else (p + j, j)
        if abs(gradient) > 1e-9 * lp.scratch[dual.SIZE, j] and gap < np.inf:
            side[far] = max(side[far], -side[near] - np.floor(gap / abs(gradient) + 1e-9))


@lean
def _keeping(
    lp: DualLp, s: ScenarioRows, cost: Floats, side: Floats, t: Floats, b: Ints, i: int, gap: float
) -> tuple[float, float]:
    """What keeping a scenario costs more, or -1 if it holds. Beyond `gap`, a sure bound too."""
    most, sure = -1.0, -np.inf
    for row in range(s.start[i], s.start[i + 1]):
        if is_missed(s.need[row], lp.activity[row]):
            gain, step, _ = ratio_test(lp, side, t, b, row, s.need[row] - lp.activity[row])
            # Where no keeping costs anything yet, the miss tells them apart.
            most = max(most, gain + 1e-12 * (s.need[row] - lp.activity[row]) * lp.scale[row])
            if gain >= gap:
                sure = max(sure, bound(lp, side, t, b, cost, row, s.need[row], step))
                if gap > -np.inf:
                    break
    return most, sure


@lean
def _price_scenarios(
    lp: DualLp, s: ScenarioRows, cost: Floats, trail: Trail, depth: int, cutoff: float
) -> bool:
    """Put each scenario's rise in `values`, and give up those too dear. False if too many are."""
    t, b, side = trail.tableaus[depth], trail.bases[depth], trail.sides[depth]
    state, left, gap = trail.states[depth], trail.left[depth], cutoff - value(t, cost)
    for i in range(len(state)):
        s.values[i] = -1.0
        if state[i] == FREE:
            rise, sure = _keeping(lp, s, cost, side, t, b, i, gap)
            if sure < cutoff:
                s.values[i] = rise
                continue
            state[i] = GIVEN_UP
            left[s.owner[i]] -= s.weights[i]
            if left[s.owner[i]] < 0:
                return False
    lp.tally[0] += 3 * len(side)
    return True


@lean
def _list_scenarios(s: ScenarioRows, trail: Trail, depth: int, gap: float) -> tuple[int, float]:
    """The dearest scenarios of one constraint, until they overrun its budget.

    Returns their number, which is 0 if all that are missed fit, and the subtrees' likely size.
    """
    children, left, values = trail.children[depth], trail.left[depth + 1], s.values
    _copy(trail.left[depth], left)  # The next line is free until a child is made.
    count, owner = 0, -1
    for i in range(len(values)):
        if values[i] >= 0:
            at, count = count, count + 1
            while at and values[children[at - 1]] < values[i]:
                children[at] = children[at - 1]
                at -= 1
            children[at] = i
    for at in range(count):
        left[s.owner[children[at]]] -= s.weights[children[at]]
        if left[s.owner[children[at]]] < 0:
            count, owner = at + 1, s.owner[children[at]]
            break
    waiting, size = 0, 0.0
    for at in range(count):
        if s.owner[children[at]] == owner:
            size += _share(values[children[at]], gap)
            children[waiting] = children[at]
            waiting += 1
    return waiting, size


@lean
def _share(rise: float, gap: float) -> float:
    """The likely size of a child's subtree, beside its parent's."""
    return max(1 - rise / gap, 0.0) ** _GROWTH if 0 < gap < np.inf else 1.0


@lean
def _best_integer(
    lp: DualLp, goal: Goal, side: Floats, t: Floats, b: Ints, cutoff: float
) -> tuple[int, bool, float]:
    """The fractional variable of the least likely size, or -1, and whether down is cheaper.

    The size is negative if one way of some variable was too dear, and it has been sent the other.
    """
    p, gap = len(goal.cost), cutoff - value(t, goal.cost)
    best, down_first, least = -1, False, np.inf
    for j in goal.integers:
        x, size, up = t[dual.X, j], 0.0, 0.0
        if abs(x - np.rint(x)) <= 1e-9 * (1 + abs(x)):
            continue
        for row, other, at in ((j, p + j, x), (p + j, j, -x)):
            rise, step, _ = ratio_test(lp, side, t, b, row, np.ceil(at) - at)
            if rise >= gap and bound(lp, side, t, b, goal.cost, row, np.ceil(at), step) >= cutoff:
                side[other] = np.ceil(-at)
                return j, False, -1.0
            size, up = size + _share(rise, gap), rise if row == j else up
        if size < least:
            best, down_first, least = j, rise < up, size
    return best, down_first, least
