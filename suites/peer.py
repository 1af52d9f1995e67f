"""The peers of the bundled suites: big-M models in HiGHS, with one binary for each scenario.

`peer` has constants from the quantile bounds, as an expert writes it. `plain` takes random
coefficients, and has constants from the variables' bounds. HiGHS keeps its defaults, but for one
thread and the gap of 1e-7 that "optimal" needs.
"""

import math
from typing import Any, ClassVar

import numpy as np
from scipy import sparse

from ccpbench import InputError, Outcome, Status, Task, hookimpl


class TightBigM:
    """Tight big-M in HiGHS."""

    name: ClassVar[str] = "peer"
    packages: ClassVar[tuple[str, ...]] = ("highspy",)
    honours: ClassVar[tuple[str, ...]] = ("gap",)

    def check(self, branching: object, fixing: object) -> None:
        if branching is not None or not getattr(fixing, "passive", False):
            raise InputError("The peer takes no branching strategy and no fixing rule.")

    def solve(self, task: Task) -> Outcome:
        import highspy

        highs, width = highspy.Highs(), len(task.problem.cost)
        options = {"output_flag": False, "threads": 1, "mip_rel_gap": 1e-7}
        for name, value in (options | {"random_seed": task.seed}).items():
            highs.setOptionValue(name, value)
        _formulate(highs, task, *self.scenario_rows(task))

        def report(event: Any) -> None:
            found = event.data_out
            task.report(found.mip_primal_bound, found.mip_dual_bound, found.mip_node_count)

        highs.cbMipInterrupt.subscribe(report)
        highs.cbMipImprovingSolution.subscribe(report)
        highs.HandleUserInterrupt = True
        highs.setOptionValue("time_limit", task.seconds_left())
        task.supervise(highs.run, highs.cancelSolve)
        endings, info = highspy.HighsModelStatus, highs.getInfo()
        statuses = {endings.kOptimal: Status.OPTIMAL, endings.kInfeasible: Status.INFEASIBLE}
        status = statuses.get(highs.getModelStatus()) or task.stop_status()
        found = info.primal_solution_status == highspy.kSolutionStatusFeasible
        x = np.array(highs.getSolution().col_value[:width]) if found else None
        if info.mip_node_count < 0:  # With no integer at all, HiGHS has solved an LP.
            optimal = status == Status.OPTIMAL
            return Outcome(status, x, info.objective_function_value if optimal else -math.inf)
        return Outcome(status, x, info.mip_dual_bound, info.mip_node_count)

    def scenario_rows(self, task: Task) -> tuple[Any, Any]:
        """Tx >= floor, and (Tx)_k + (xi_k - floor_k) z >= xi_k wherever xi_k is above the floor."""
        technology, reduced = task.problem.technology, task.reduced
        scenario, row = np.nonzero(reduced.values > reduced.floor)
        demand, places = reduced.values[scenario, row], (np.arange(len(row)), scenario)
        relief = sparse.csr_array((demand - reduced.floor[row], places), (len(row), len(reduced)))
        weights = sparse.csr_array(-1.0 * reduced.weights[None])
        blocks = [[technology, None], [technology[row], relief], [None, weights]]
        return blocks, [reduced.floor, demand, [-reduced.budget]]


class PlainBigM(TightBigM):
    """Plain big-M in HiGHS, for random coefficients."""

    name: ClassVar[str] = "plain"
    takes: ClassVar[tuple[str, ...]] = ("random_coefficients",)

    def scenario_rows(self, task: Task) -> tuple[Any, Any]:
        """T_i x + M z_i >= xi_i, where M is the most that the bounds let a row be missed by."""
        problem = task.problem
        (count, height), width = problem.scenarios.shape, len(problem.cost)
        matrices = np.tile(problem.technology.toarray(), (count, 1, 1))
        if random := problem.coefficients:
            matrices[:, random.rows, random.columns] = random.values
        rows, demand = matrices.reshape(-1, width), problem.scenarios.ravel()
        ends = np.where(rows > 0, problem.lower, np.where(rows < 0, problem.upper, 0))
        if np.isinf(ends).any():
            raise InputError("The peer needs bounds on the variables of the random rows.")
        places = np.arange(len(rows)), np.repeat(np.arange(count), height)
        relief = sparse.csr_array(((demand - (rows * ends).sum(axis=1)).clip(0), places))
        weights = sparse.csr_array(-1.0 * problem.weights[None])
        return [[sparse.csr_array(rows), relief], [None, weights]], [demand, [-problem.budget]]


def _formulate(highs: Any, task: Task, blocks: Any, sides: Any) -> None:
    """X, and rows over x and z that are at least their `sides`."""
    problem = task.problem
    matrix = sparse.block_array([[problem.constraints, None], *blocks], format="csr")
    count = matrix.shape[1] - len(problem.cost)
    lower = np.concatenate([problem.constraint_lower, *sides])
    upper = np.append(problem.constraint_upper, lower[len(problem.constraint_upper) :] + np.inf)
    zeros, ones, width = np.zeros(count), np.ones(count), matrix.shape[1]
    columns = np.arange(width, dtype=np.int32)
    highs.addVars(width, np.append(problem.lower, zeros), np.append(problem.upper, ones))
    highs.changeColsCost(width, columns, np.append(problem.cost, zeros))
    highs.changeColsIntegrality(width, columns, np.append(problem.integer, ones).astype(np.uint8))
    highs.addRows(
        len(lower), lower, upper, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
    )


@hookimpl
def ccpbench_backends() -> list[type]:
    return [TightBigM, PlainBigM]


@hookimpl
def ccpbench_presets() -> list[dict[str, Any]]:
    return [
        {"name": "peer", "description": "Tight big-M in HiGHS", "backend": "peer"},
        {"name": "plain", "description": "Plain big-M in HiGHS", "backend": "plain"},
    ]
