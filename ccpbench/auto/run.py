"""One solve: presolve X where that pays, run the stages, and go back to the task's variables."""

from dataclasses import replace

import numpy as np

from ccpbench.auto.race import Race
from ccpbench.auto.shrinking import Shrunk, shrunk
from ccpbench.backends.common.subtask import SubTask
from ccpbench.backends.common.switches import solve_with_switch_cuts
from ccpbench.core.contracts.backend import Outcome, Task
from ccpbench.core.model.problem import Problem

# X is presolved if it has this many variables and rows, and would lose this share of them.
_WORTH_SHRINKING, _SHRINKS_ENOUGH = 500, 0.1


def run(task: Task, trusts_boxcut: bool) -> Outcome:
    """Solve the task."""
    smaller = _presolved(task.problem, always=not trusts_boxcut)
    part = SubTask(task, smaller.problem, smaller.constant, reports=True)
    part.start = None if task.start is None else task.start[smaller.kept]
    outcome = solve_with_switch_cuts(part, lambda stronger: Race(stronger, trusts_boxcut).run())
    return replace(
        outcome,
        x=None if outcome.x is None else smaller.expanded(outcome.x),
        bound=outcome.bound + smaller.constant,
    )


def _presolved(problem: Problem, always: bool) -> Shrunk:
    if always or _size(problem) >= _WORTH_SHRINKING:
        smaller = shrunk(problem, problem.lower, problem.upper)
        if always or _size(smaller.problem) <= (1 - _SHRINKS_ENOUGH) * _size(problem):
            return smaller
    return Shrunk(problem, np.ones_like(problem.integer), np.zeros_like(problem.cost), 0.0)


def _size(problem: Problem) -> int:
    return len(problem.cost) + len(problem.constraint_names)
