"""Kernels of the fixing rules. They work on ranks, so no comparison needs a tolerance.

`limits[k]` is the depth of the lower bound on v_k: scenario i exceeds that bound in row k exactly
when `ranks[i, k] < limits[k]`.
"""

from typing import NamedTuple

import numpy as np

from ccpbench.core.contracts.strategy import FREE, GIVEN_UP, KEPT
from ccpbench.core.scenarios.reduction import Reduced
from ccpbench.core.support.arrays import Ints, Mask, Ranks, States
from ccpbench.core.support.jit import inner, kernel


class Tables(NamedTuple):
    """The arrays of `Reduced` and `Levels` that the kernels read."""

    ranks: Ranks
    start: Ints
    members: Ranks
    member_start: Ints
    weights: Ints
    budget: int


def tables(reduced: Reduced) -> Tables:
    """Gather them."""
    lv = reduced.levels
    return Tables(lv.ranks, lv.start, lv.members, lv.member_start, reduced.weights, reduced.budget)


@kernel
def fixed_point(t: Tables, state: States, limits: Ints) -> bool:
    """Algorithm 1, in place. False means prune."""
    rows = np.empty(len(limits), dtype=np.int64)
    # Scenario j can imply something new only when its set of open rows, M_j, has shrunk.
    open_before = np.full(len(state), len(limits) + 1, dtype=np.int64)
    left = t.budget
    for i in range(len(state)):
        if state[i] == GIVEN_UP:
            left -= t.weights[i]
    changed = True
    while changed:
        if left < 0:
            return False
        _bound_rows(t, state, left, limits)
        before = left
        for j in range(len(state)):
            if state[j] == GIVEN_UP:
                count = _open_rows(t.ranks, j, limits, rows)
                if count == 0:
                    return False
                if count < open_before[j]:
                    open_before[j] = count
                    left -= _give_up_above(t, state, j, rows[:count])
        changed = left != before
    # Neither kind of scenario kept here can raise a bound, so one pass at the end is enough.
    for i in range(len(state)):
        if state[i] == FREE and _open_rows(t.ranks, i, limits, rows) == 0:
            state[i] = KEPT
    return True


@inner
def _bound_rows(t: Tables, state: States, left: int, limits: Ints) -> None:
    """Each row stops at its first kept scenario, or where its free ones overrun the budget.

    A free scenario heavier than `left` stops all its rows, so it ends up below the bounds.
    """
    for k in range(len(limits)):
        spent = 0
        for at in range(t.member_start[t.start[k]], t.member_start[t.start[k] + limits[k]]):
            i = t.members[at]
            if state[i] == FREE:
                spent += t.weights[i]
            if state[i] == KEPT or spent > left:
                limits[k] = t.ranks[i, k]
                break


@inner
def _open_rows(ranks: Ranks, i: int, limits: Ints, rows: Ints) -> int:
    count = 0
    for k in range(len(limits)):
        if ranks[i, k] < limits[k]:
            rows[count] = k
            count += 1
    return count


@inner
def _give_up_above(t: Tables, state: States, j: int, rows: Ints) -> int:
    """Give up the free scenarios that reach j in all of `rows`. Returns their weight."""
    shortest = rows[0]
    for k in rows:
        if t.ranks[j, k] < t.ranks[j, shortest]:
            shortest = k
    spent, first = 0, t.start[shortest]
    for at in range(t.member_start[first], t.member_start[first + t.ranks[j, shortest] + 1]):
        i = t.members[at]
        if state[i] != FREE:
            continue
        for k in rows:
            if t.ranks[i, k] > t.ranks[j, k]:
                break
        else:
            state[i] = GIVEN_UP
            spent += t.weights[i]
    return spent


@kernel
def search(t: Tables, targets: Ints, boxes: Ints, height: int, steps: int) -> tuple[bool, int]:
    """Depth-first search for a depth vector within the budget that violates all `targets`.

    `boxes[:height]` is a stack of (lo, hi) pairs, so the search can be resumed. On success the
    answer is the top box's lo. A height of 0 means that there is none.
    """
    spent = np.zeros(len(t.weights), dtype=np.bool_)
    for _ in range(steps):
        if height == 0:
            break
        lo, hi = boxes[height - 1, 0], boxes[height - 1, 1]
        left = _spend(t, targets, lo, spent)
        if left < 0:
            height -= 1
            continue
        _afford(t, lo, hi, spent, left)
        target, row = _hardest_target(t.ranks, targets, lo, hi)
        if target < 0:
            return True, height
        if row < 0:
            height -= 1
            continue
        for k in range(len(lo)):
            boxes[height, 0, k], boxes[height, 1, k] = lo[k], hi[k]
        hi[row] = t.ranks[target, row]
        boxes[height, 0, row] = t.ranks[target, row] + 1
        height += 1
    return False, height


@inner
def _spend(t: Tables, targets: Ints, lo: Ints, spent: Mask) -> int:
    """Mark the targets and whatever `lo` violates. Returns the budget that is left."""
    spent[:] = False
    left = t.budget
    for j in targets:
        spent[j] = True
        left -= t.weights[j]
    for k in range(len(lo)):
        for at in range(t.member_start[t.start[k]], t.member_start[t.start[k] + lo[k]]):
            i = t.members[at]
            if not spent[i]:
                spent[i] = True
                left -= t.weights[i]
    return left


@inner
def _afford(t: Tables, lo: Ints, hi: Ints, spent: Mask, left: int) -> None:
    for k in range(len(lo)):
        extra = 0
        for at in range(t.member_start[t.start[k] + lo[k]], t.member_start[t.start[k] + hi[k]]):
            i = t.members[at]
            if not spent[i]:
                extra += t.weights[i]
                if extra > left:
                    hi[k] = t.ranks[i, k]
                    break


@inner
def _hardest_target(ranks: Ranks, targets: Ints, lo: Ints, hi: Ints) -> tuple[int, int]:
    """The unviolated target with the fewest rows left to violate it in, and its nearest row."""
    hardest, its_row, fewest, farthest = -1, -1, len(lo) + 1, -1
    for j in targets:
        options, row, distance = 0, -1, 0
        for k in range(len(lo)):
            if ranks[j, k] < lo[k]:
                break
            if ranks[j, k] < hi[k]:
                options += 1
                if row < 0 or ranks[j, k] - lo[k] < distance:
                    row, distance = k, ranks[j, k] - lo[k]
        else:
            if options < fewest or (options == fewest and distance > farthest):
                hardest, its_row, fewest, farthest = j, row, options, distance
    return hardest, its_row
