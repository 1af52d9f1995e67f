"""Builds the model in HiGHS, solves it, and reads the answer."""

from typing import Any

import highspy
import numpy as np
from scipy import sparse

from ccpbench import Outcome, Status, Task
from ccpbench_highs.formulations import big_m_rows, level_rows

_HIGHS = highspy.HighsModelStatus
_STATUSES = {
    _HIGHS.kOptimal: Status.OPTIMAL,
    _HIGHS.kInfeasible: Status.INFEASIBLE,
    _HIGHS.kUnbounded: Status.UNBOUNDED,
    _HIGHS.kUnboundedOrInfeasible: Status.UNBOUNDED,
    _HIGHS.kMemoryLimit: Status.MEMORY_LIMIT,
}


def solve(task: Task, with_levels: bool) -> Outcome:
    """Solve, and solve again if HiGHS's tolerance has let the budget be overrun."""
    highs = _model(task, with_levels)
    width, reduced, nodes = len(task.problem.cost), task.reduced, 0

    def report(event: Any) -> None:
        found = event.data_out
        task.report(found.mip_primal_bound, found.mip_dual_bound, nodes + found.mip_node_count)

    highs.cbMipInterrupt.subscribe(report)
    highs.HandleUserInterrupt = True
    while True:
        highs.setOptionValue("time_limit", task.seconds_left())
        task.supervise(highs.run, highs.cancelSolve)
        ending, info = highs.getModelStatus(), highs.getInfo()
        if ending not in (*_STATUSES, _HIGHS.kTimeLimit, _HIGHS.kInterrupt):
            raise ArithmeticError(f"HiGHS failed: {highs.modelStatusToString(ending)}.")
        status = _STATUSES.get(ending) or task.stop_status()
        nodes += max(info.mip_node_count, 0)
        # Without any integer variable HiGHS solves an LP, and has no MIP bound.
        is_mip = info.mip_node_count >= 0
        bound = info.mip_dual_bound if is_mip else -np.inf
        if (
            info.primal_solution_status != highspy.kSolutionStatusFeasible
            or status == Status.UNBOUNDED
        ):
            return Outcome(status, None, bound, nodes)
        if status == Status.OPTIMAL and not is_mip:
            bound = info.objective_function_value
        values = np.array(highs.getSolution().col_value)
        given_up = np.flatnonzero(values[width : width + len(reduced)] > 0.5)
        if reduced.weights[given_up].sum() <= reduced.budget:
            return Outcome(status, values[:width], bound, nodes)
        if status != Status.OPTIMAL:
            return Outcome(status, None, bound, nodes)
        cover = (width + given_up).astype(np.int32)
        highs.addRow(-np.inf, len(cover) - 1, len(cover), cover, np.ones(len(cover)))


def _model(task: Task, with_levels: bool) -> highspy.Highs:
    problem, reduced = task.problem, task.reduced
    blocks, sides = (level_rows if with_levels else big_m_rows)(task)
    unit = max(1.0, reduced.budget / 1e4)
    knapsack = [None, sparse.csr_array(-reduced.weights[None] / unit), None]
    matrix = sparse.block_array([[problem.constraints, None, None], *blocks, knapsack]).tocsr()
    lower = np.concatenate([problem.constraint_lower, sides, [-reduced.budget / unit]])
    upper = np.append(problem.constraint_upper, np.full(len(sides) + 1, np.inf))
    width = matrix.shape[1]
    binaries, columns = np.ones(width - len(problem.cost)), np.arange(width, dtype=np.int32)

    highs = highspy.Highs()
    options = {"output_flag": False, "threads": 1, "random_seed": task.seed}
    options |= {"mip_rel_gap": 0.0, "mip_abs_gap": 1e-9, "mip_feasibility_tolerance": 1e-8}
    for name, value in options.items():
        highs.setOptionValue(name, value)
    highs.addVars(width, np.append(problem.lower, 0 * binaries), np.append(problem.upper, binaries))
    highs.changeColsCost(width, columns, np.append(problem.cost, 0 * binaries))
    highs.changeColsIntegrality(
        width, columns, np.append(problem.integer, binaries).astype(np.uint8)
    )
    highs.addRows(
        len(lower), lower, upper, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
    )
    return highs
