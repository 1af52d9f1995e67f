"""CP-SAT's model: the choices, the integer x, and a cost that cuts bound from below."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from ccpbench.backends.cpsat.discrete import Choices
from ccpbench.backends.cpsat.rules import Rules
from ccpbench.backends.cpsat.subproblem import Cut
from ccpbench.core.contracts.backend import Task
from ccpbench.core.support.arrays import Floats, Ints

# No sum in the model may pass this, which is far inside 64 bits and exact as a float.
_LARGEST_SUM = 2.0**50
_LARGEST_TERM = 2.0**40
_ROUNDING = 1e-15
_FEASIBILITY_RESOLUTION = 2.0**30
_FEASIBILITY_SLACK = 1e-7


class Point(NamedTuple):
    """One of CP-SAT's solutions."""

    depths: Ints
    integers: Floats


class Round(NamedTuple):
    """One run of CP-SAT: its solutions, best first, and whether it proved that there are none."""

    points: list[Point]
    exhausted: bool
    branches: int
    conflicts: int


class Master:
    """A relaxation of all points not yet evaluated. The cost is `origin + unit * cost`.

    `lower` and `upper` bound its integers, and no solution may cost less than `origin`.
    """

    def __init__(
        self,
        task: Task,
        rules: list[Rules],
        if_then: bool,
        lower: Floats,
        upper: Floats,
        origin: float,
        unit: float,
    ) -> None:
        self._task = task
        self.model = cp_model.CpModel()
        self.choices = [Choices(self.model, part, if_then) for part in task.stack.parts]
        for choices, (implications, root) in zip(self.choices, rules, strict=True):
            choices.imply(implications)
            choices.fix(root)
        self._w = [variable for choices in self.choices for variable in choices.flat_w]
        # Counted from their lower bounds, integers are non-negative like w, so a rounded-down
        # coefficient keeps a cut valid.
        self._lower, self._spans = lower, upper - lower
        self._x = [self.model.new_int_var(0, int(span), "") for span in self._spans]
        self._cost = self.model.new_int_var(0, 2 * int(_LARGEST_SUM), "cost")
        self.model.minimize(self._cost)
        self._origin, self.unit = origin, unit

    def add_cut(self, cut: Cut) -> None:
        """Scale a cut to integers, rounding every term in the direction that keeps it valid."""
        levels = self._task.stack.levels
        floor = self._task.stack.floor
        constant = cut.constant + cut.prices @ floor + cut.slopes @ self._lower
        constant -= self._origin * cut.bounds_cost
        reach = float(abs(constant) + np.abs(cut.slopes) @ self._spans)
        # Capping a row's term only weakens the cut, and keeps one outlier from setting its scale.
        cap = reach + self.unit * _LARGEST_TERM
        heights = [np.minimum(p * (levels[k] - floor[k]), cap) for k, p in enumerate(cut.prices)]
        size = reach + float(sum(height[0] for height in heights))
        constant -= _ROUNDING * (reach + cut.prices @ np.abs(floor))
        if not cut.bounds_cost:
            unit = power_of_two(max(size, 1e-6) / _FEASIBILITY_RESOLUTION)
            constant -= _FEASIBILITY_SLACK
        else:
            # The cost is not negative, so a steep cut stays valid when it is flattened.
            unit = max(self.unit, size / _LARGEST_SUM)
        # Rounding running totals, not single steps, loses at most one unit in each row.
        rounded = [np.floor(height / unit) for height in heights]
        top = math.floor(constant / unit) + sum(int(height[0]) for height in rounded)
        terms = [np.diff(height) for height in rounded]
        terms.append(np.floor(cut.slopes / unit) * (self._spans > 0))
        coefficients = np.concatenate(terms).astype(np.int64).tolist()
        left = cp_model.LinearExpr.weighted_sum(self._w + self._x, coefficients)
        self.model.add(left + top <= (self._cost if cut.bounds_cost else 0))

    def exclude(self, point: Point) -> None:
        """Rule out an evaluated point, and all with the same integers and no lower demand."""
        escapes: list[Any] = []
        for choices, rows in zip(self.choices, self._task.stack.rows, strict=True):
            escapes += choices.deeper_than(point.depths[rows])
        values = (point.integers - self._lower).astype(int).tolist()
        for variable, value, span in zip(self._x, values, self._spans, strict=True):
            if span == 1:
                escapes.append(~variable if value else variable)
            elif span > 1:
                escapes.append(self.model.new_bool_var(""))
                self.model.add(variable != value).only_enforce_if(escapes[-1])
        self.model.add_bool_or(escapes)

    def require_below(self, cutoff: float) -> None:
        """Look only for points whose cost may be below `cutoff`."""
        most = (cutoff - self._origin) / self.unit
        if most < _LARGEST_SUM:
            self.model.add(self._cost <= math.floor(most))

    def solve(self, workers: int, on_bound: Callable[[float], None]) -> Round:
        """Run CP-SAT once."""
        task, solver, collector = self._task, cp_model.CpSolver(), _Collector()
        solver.parameters.num_workers = workers
        solver.parameters.random_seed = task.seed
        solver.parameters.linearization_level = 2
        # With coefficients as large as the cuts', the presolve of OR-Tools 9.15 can lose optima.
        solver.parameters.cp_model_presolve = False
        if (self._spans > 1).any():
            # With general integers, the default search can raise the cost one unit at a time.
            solver.parameters.search_branching = cp_model.PORTFOLIO_WITH_QUICK_RESTART_SEARCH
        solver.parameters.catch_sigint_signal = False
        solver.parameters.max_time_in_seconds = task.seconds_left()

        def hear(bound: float) -> None:
            on_bound(self._origin + self.unit * bound)
            if task.should_stop():  # At once, so that stopping at a gap is repeatable.
                solver.stop_search()

        solver.best_bound_callback = hear
        status = task.supervise(lambda: solver.solve(self.model, collector), solver.stop_search)
        if status == cp_model.MODEL_INVALID:
            raise ArithmeticError(f"CP-SAT rejects its model ({self.model.validate()[:200]}).")
        if status == cp_model.OPTIMAL:
            on_bound(self._origin + self.unit * solver.best_objective_bound)
        indices = [variable.index for variable in self._x]
        points = [
            Point(
                np.concatenate([choices.depths_in(values) for choices in self.choices]),
                values[indices] + self._lower,
            )
            for values in reversed(collector.solutions)
        ]
        exhausted = status == cp_model.INFEASIBLE
        return Round(points, exhausted, solver.num_branches, solver.num_conflicts)


def power_of_two(value: float) -> float:
    """The largest one up to `value`. Dividing by it rounds nothing."""
    return 2.0 ** math.floor(math.log2(value))


class _Collector(cp_model.CpSolverSolutionCallback):
    def __init__(self) -> None:
        super().__init__()
        self.solutions: list[Ints] = []

    def on_solution_callback(self) -> None:
        self.solutions.append(np.array(list(self.response_proto.solution), dtype=np.int64))
