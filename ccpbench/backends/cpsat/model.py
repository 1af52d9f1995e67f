"""CP-SAT's model: the choices, the integer x, and a cost that cuts bound from below."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from ccpbench.backends.cpsat.discrete import DiscreteVariables
from ccpbench.backends.cpsat.region import Region
from ccpbench.backends.cpsat.scaling import LARGEST_SUM, in_integers
from ccpbench.backends.cpsat.subproblem import Cut
from ccpbench.core.contracts.backend import Task
from ccpbench.core.support.arrays import Floats, Ints

_FEW_BINARIES = 32


class Point(NamedTuple):
    """One of CP-SAT's solutions."""

    demand: Floats
    integers: Floats


class Round(NamedTuple):
    """One run of CP-SAT: its solutions, best first, and whether it proved that there are none."""

    points: list[Point]
    exhausted: bool
    branches: int
    conflicts: int


class SatModel:
    """A relaxation of a region's points that are not yet excluded.

    Their cost is `origin + unit * cost`, and none may cost less than `origin`.
    """

    def __init__(
        self, task: Task, region: Region, if_then: bool, origin: float, unit: float
    ) -> None:
        self._task, self._region = task, region
        self._model = model = cp_model.CpModel()
        self._choices = [DiscreteVariables(model, part, if_then) for part in region.stack.parts]
        for choices, pairs in zip(self._choices, region.implications, strict=True):
            choices.imply(pairs)
        self._w = [row for choices in self._choices for row in choices.w]
        self._spans = region.upper - region.lower
        self._x = [model.new_int_var(0, int(span), "") for span in self._spans]
        self._indices = np.array([v.index for row in (*self._w, self._x) for v in row], dtype=int)
        self._cost = model.new_int_var(0, 2 * int(LARGEST_SUM), "cost")
        model.minimize(self._cost)
        self._origin, self.unit = origin, unit

    def add_cut(self, cut: Cut) -> None:
        """State a cut, weakened as little as integer coefficients allow."""
        top, coefficients = in_integers(cut, self._region, self._origin, self.unit)
        used = np.flatnonzero(coefficients)
        row = self._model.proto.constraints.add().linear
        row.vars.extend(self._indices[used].tolist())
        row.coeffs.extend(coefficients[used].tolist())
        if cut.bounds_cost:
            row.vars.append(self._cost.index)
            row.coeffs.append(-1)
        row.domain.extend([cp_model.INT_MIN, -top])

    def exclude(self, point: Point) -> None:
        """Rule out a point, and all with the same integers and no lower demand."""
        levels, values = self._region.stack.levels, point.integers - self._region.lower
        if (levels.top < point.demand).any() or ((values < 0) | (values > self._spans)).any():
            return
        escapes: list[Any] = []
        for row, (w, demand) in enumerate(zip(self._w, point.demand, strict=True)):
            depth = int((levels[row][1:] >= demand).sum())
            escapes += w[depth : depth + 1]
        for variable, value, span in zip(self._x, values.tolist(), self._spans, strict=True):
            if span == 1:
                escapes.append(~variable if value else variable)
            elif span > 1:
                escapes.append(self._model.new_bool_var(""))
                self._model.add(variable != int(value)).only_enforce_if(escapes[-1])
        self._model.add_bool_or(escapes)

    def require_below(self, cutoff: float) -> None:
        """Look only for points whose cost may be below `cutoff`."""
        most = (cutoff - self._origin) / self.unit
        if most < LARGEST_SUM:
            self._model.add(self._cost <= math.floor(max(most, -1)))

    def solve(self, workers: int, on_bound: Callable[[float], None]) -> Round:
        """Run CP-SAT once."""
        task, solver, collector = self._task, cp_model.CpSolver(), _Collector()
        solver.parameters.num_workers = workers
        solver.parameters.random_seed = task.seed
        self._tune(solver.parameters)
        solver.parameters.catch_sigint_signal = False
        solver.parameters.max_time_in_seconds = task.seconds_left()

        def hear(bound: float) -> None:
            on_bound(self._origin + self.unit * bound)
            if task.should_stop():  # At once, so that stopping at a gap is repeatable.
                solver.stop_search()

        solver.best_bound_callback = hear
        status = task.supervise(lambda: solver.solve(self._model, collector), solver.stop_search)
        if status == cp_model.MODEL_INVALID:
            raise ArithmeticError(f"CP-SAT rejects its model ({self._model.validate()[:200]}).")
        if status == cp_model.OPTIMAL:
            on_bound(self._origin + self.unit * solver.best_objective_bound)
        points = [self._point(values) for values in reversed(collector.solutions)]
        exhausted = status == cp_model.INFEASIBLE
        return Round(points, exhausted, solver.num_branches, solver.num_conflicts)

    def _tune(self, parameters: Any) -> None:
        # With coefficients as large as the cuts', the presolve of OR-Tools 9.15 can lose optima.
        parameters.cp_model_presolve = False
        parameters.linearization_level = 2
        if (self._spans > 1).any():
            # With general integers, the default search can raise the cost one unit at a time.
            parameters.search_branching = cp_model.PORTFOLIO_WITH_QUICK_RESTART_SEARCH
        elif not any(self._w) and self._spans.sum() <= _FEW_BINARIES:
            # Under hundreds of dense cuts, plain search is done before these have paid off.
            parameters.linearization_level = parameters.cp_model_probing_level = 0
            parameters.symmetry_level, parameters.use_sat_inprocessing = 0, False

    def _point(self, values: Ints) -> Point:
        depths = np.concatenate([choices.depths_in(values) for choices in self._choices])
        integers = values[[variable.index for variable in self._x]] + self._region.lower
        return Point(self._region.stack.levels.at(depths), integers)


class _Collector(cp_model.CpSolverSolutionCallback):
    def __init__(self) -> None:
        super().__init__()
        self.solutions: list[Ints] = []

    def on_solution_callback(self) -> None:
        self.solutions.append(np.array(list(self.response_proto.solution), dtype=np.int64))
