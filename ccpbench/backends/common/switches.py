"""Cuts for fixed charges, whose big-M rows let an LP switch on a little and use a lot.

Say that q <= 1500 s, for a binary s, and that q helps to cover the demand v_l of a random row. Let
surplus_l be what the row has beyond v_l. Either s is 0, and so is q. Or q brings at most what the
rest of the row lacks, and the surplus. If that lack is never above D, then

    q <= D s + surplus_l.

The rest of the row is often another random row k. In lot sizing, output up to June without March's
is at least output up to February, which covers v_k. So D is the largest of v_l - v_k: the most that
any scenario asks for from March to June. That holds for the least v that covers the scenarios kept,
since its v_l is some kept scenario's own value, or the floor.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ccpbench.backends.common.subtask import SubTask
from ccpbench.core.contracts.backend import Outcome, Task
from ccpbench.core.model.problem import Problem
from ccpbench.core.scenarios.reduction import Reduced
from ccpbench.core.support.arrays import Floats, Ints, Mask

# The work is done on dense tables, of at most this many cells.
_MOST_CELLS = 1_000_000
_WIDEST_RANGE = 1e7
# A cut must undercut the model's own big-M by this factor.
_WORTH_IT = 0.9


class _Switches(NamedTuple):
    """`most[j, s]` is the most of variable j that each unit of switch s allows, or else 0."""

    columns: Ints
    most: Floats


def solve_with_switch_cuts(task: Task, solve: Callable[[Task], Outcome]) -> Outcome:
    """Let `solve` work on the problem with these cuts."""
    problem, stack = with_switch_cuts(task), task.stack
    if problem is task.problem:
        return solve(task)
    stronger = SubTask(task, problem, reports=True)
    if task.start is not None:
        supply = task.problem.technology @ task.start
        kept = ~stack.violated_by(stack.levels.reached_by(supply + 1e-9 * (1 + np.abs(supply))))
        surplus = supply - stack.levels.at(stack.covering(kept))
        stronger.start = np.append(task.start, surplus.clip(0))
    outcome = solve(stronger)
    return replace(outcome, x=None if outcome.x is None else outcome.x[: len(task.problem.cost)])


def with_switch_cuts(task: Task) -> Problem:
    """The task's problem, with a surplus for each random row after x, and the cuts after X.

    Its solutions are those of the task's, in x. If there are no cuts, it is the task's itself.
    """
    problem = task.problem
    height, width = problem.technology.shape
    if not problem.integer.any() or height * width > _MOST_CELLS:
        return problem
    switches = _switches(problem)
    if switches is None:
        return problem
    rows, constants = _substituted(problem, switches.most.max(axis=1) > 0)
    cuts = [
        _cuts(problem, switches, rows[own], constants[own], reduced, at, own.start + at)
        for reduced, own in task.stack
        for at in range(len(reduced.floor))
    ]
    if not (count := sum(len(sources) for _, sources in cuts)):
        return problem
    sources = np.concatenate([sources for _, sources in cuts])
    surplus = sparse.csr_array((np.ones(count), (np.arange(count), sources)), (count, height))
    on_x = sparse.vstack([matrix for matrix, sources in cuts if len(sources)], format="csr")
    return problem.replace(
        cost=np.pad(problem.cost, (0, height)),
        lower=np.pad(problem.lower, (0, height)),
        upper=np.append(problem.upper, np.full(height, np.inf)),
        integer=np.pad(problem.integer, (0, height)),
        technology=sparse.hstack([problem.technology, -sparse.eye_array(height, format="csr")]),
        constraints=sparse.block_array([[problem.constraints, None], [on_x, surplus]]),
        constraint_lower=np.pad(problem.constraint_lower, (0, count)),
        constraint_upper=np.append(problem.constraint_upper, np.full(count, np.inf)),
        variable_names=None,
        constraint_names=None,
    )


def _switches(problem: Problem) -> _Switches | None:
    """Rows that say: these terms, none of them negative, add up to at most M times an integer."""
    matrix = problem.constraints
    rows = sparse.vstack(
        [matrix[problem.constraint_upper == 0], -matrix[problem.constraint_lower == 0]], "coo"
    )
    row, column, entry, count = rows.row, rows.col, rows.data, rows.shape[0]
    unfit = (problem.lower[column] != 0) | ((entry < 0) & ~problem.integer[column])
    fit = (np.bincount(row, unfit, count) == 0) & (np.bincount(row, entry < 0, count) == 1)
    own, terms = fit[row] & (entry < 0), fit[row] & (entry > 0)
    switch, size = np.zeros(count, dtype=np.int64), np.zeros(count)
    switch[row[own]], size[row[own]] = column[own], -entry[own]
    columns, numbered = np.unique(switch[row[terms]], return_inverse=True)
    sizes = np.abs(np.concatenate([matrix.data, problem.technology.data, [1.0]]))
    if not 0 < len(columns) * matrix.shape[1] <= _MOST_CELLS or np.ptp(np.log(sizes)) > np.log(
        _WIDEST_RANGE
    ):
        return None
    most = np.full((matrix.shape[1], len(columns)), np.inf)
    np.minimum.at(most, (column[terms], numbered), size[row[terms]] / entry[terms])
    return _Switches(columns, np.where(most < np.inf, most, 0))


def _substituted(problem: Problem, switched: Mask) -> tuple[Floats, Floats]:
    """Tx as rows @ x + constants, with running totals and the like written out in full.

    An equation is used once all but one of its variables are switched, fixed or written out.
    """
    rows, constants = problem.technology.toarray(), np.zeros(len(problem.senses))
    chosen = problem.constraint_lower == problem.constraint_upper
    if not 0 < chosen.sum() * len(switched) <= _MOST_CELLS:
        return rows, constants
    equations, sides = problem.constraints[chosen].toarray(), problem.constraint_lower[chosen]
    waiting = (equations != 0) & ~switched & (problem.lower < problem.upper)
    counts, steps = waiting.sum(axis=1), []
    while (counts == 1).any():
        equation = int((counts == 1).argmax())
        steps.append((equation, variable := int(waiting[equation].argmax())))
        counts -= waiting[:, variable]
        waiting[:, variable] = False
    for equation, variable in reversed(steps):
        using = np.flatnonzero(rows[:, variable])
        multiples = rows[using, variable] / equations[equation, variable]
        rows[using] -= np.outer(multiples, equations[equation])
        rows[using, variable] = 0
        constants[using] += multiples * sides[equation]
    return rows, constants


def _cuts(
    problem: Problem,
    switches: _Switches,
    rows: Floats,
    constants: Floats,
    reduced: Reduced,
    at: int,
    source: int,
) -> tuple[sparse.csr_array | None, Ints]:
    """Those of one row of a chance constraint, without their surplus, and that row's number."""
    helping = np.flatnonzero((rows[at] > 0) & switches.most.any(axis=1))
    useful = np.flatnonzero(switches.most[helping].any(axis=0))
    most = switches.most[np.ix_(helping, useful)]
    lack = _lack(problem, rows, constants, reduced, at, helping, most > 0)
    brought = rows[at, helping, None] * most
    strong = np.flatnonzero(lack < _WORTH_IT * brought.sum(axis=0))
    if not len(strong):
        return None, strong
    cuts = np.zeros((len(strong), rows.shape[1]))
    cuts[:, helping] = -(rows[at, helping, None] * (most[:, strong] > 0)).T
    cuts[np.arange(len(strong)), switches.columns[useful[strong]]] += lack[strong]
    return sparse.csr_array(cuts), np.full(len(strong), source)


def _lack(
    problem: Problem,
    rows: Floats,
    constants: Floats,
    reduced: Reduced,
    at: int,
    helping: Ints,
    taken_out: Mask,
) -> Floats:
    """D for each switch: the most by which the row falls short without that switch's variables.

    It is compared with each row that shares a variable with it, and with an empty one.
    """
    others = np.flatnonzero((rows[:, rows[at] != 0] != 0).any(axis=1))
    columns = np.flatnonzero(rows[others].any(axis=0))
    rivals = np.vstack([rows[np.ix_(others, columns)], np.zeros(len(columns))])
    demands = np.vstack([reduced.values[:, others], reduced.floor[others]]) - constants[others]
    own = np.append(reduced.values[:, at], reduced.floor[at]) - constants[at]
    ahead = np.append((own[:, None] - demands).max(axis=0), own.max())
    ends = problem.lower[columns], problem.upper[columns]
    whole = _least_terms(rows[at, columns] - rivals, *ends)
    where = np.searchsorted(columns, helping)
    without = _least_terms(-rivals, *ends)[:, :, where]
    # For each rival and switch: the least of the difference, its size, and its infinite terms.
    least, size, infinite = whole.sum(axis=2)[:, :, None] + (without - whole[:, :, where]) @ (
        1.0 * taken_out
    )
    rounding = 1e-12 * (size + whole[1].sum(axis=1)[:, None] + np.abs(own).max())
    return np.where(infinite > 0.5, np.inf, ahead[:, None] - least + rounding).min(axis=0).clip(0)


def _least_terms(entries: Floats, lower: Floats, upper: Floats) -> Floats:
    """Each entry's least contribution if that is finite, its size, and whether it is not."""
    ends = np.where(entries > 0, lower, np.where(entries < 0, upper, 0))
    finite = entries * np.where(np.isinf(ends), 0, ends)
    return np.array([finite, np.abs(finite), np.isinf(ends)])
