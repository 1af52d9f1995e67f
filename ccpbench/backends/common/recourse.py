"""The best x for a fixed demand v."""

import highspy
import numpy as np

from ccpbench.backends.common.lp import OutOfTime, Relaxation, Verdict, add_rows, quiet_highs
from ccpbench.core.arrays import Floats
from ccpbench.core.integrality import INTEGRAL

_SETTLED = (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible)


class Recourse(Relaxation):
    """Completes a choice of scenarios to a solution of the whole problem."""

    def complete(self, v: Floats, integers: Floats, cutoff: float = np.inf) -> Floats | None:
        """The cheapest x with Tx >= v and these integer values, if it is below `cutoff`."""
        self.demand(v)
        self.bound_integers(integers, integers)
        if self.solve(cutoff) is not Verdict.OPTIMAL or self.value >= cutoff:
            return None
        self.rows.drop_slack(self.x)
        x = self.x.copy()
        x[self.integers] = integers
        return x

    def dive(self, v: Floats, lower: Floats, upper: Floats, cutoff: float) -> Floats | None:
        """Like `complete`, but rounds the integers one by one, each whichever way costs less."""
        self.demand(v)
        value, integers = self._value_within(lower, upper, cutoff)
        for _ in range(len(lower) + 1):
            if value >= cutoff:
                break
            distance = np.abs(integers - np.rint(integers))
            if distance.max() <= INTEGRAL:
                return self.complete(v, np.rint(integers), cutoff)
            at = int(np.where(distance > INTEGRAL, integers % 1, -1).argmax())
            chosen = np.arange(len(lower)) == at
            sides = [
                (np.where(chosen, whole, lower), np.where(chosen, whole, upper))
                for whole in (np.ceil(integers[at]), np.floor(integers[at]))
            ]
            results = [self._value_within(*side, cutoff) for side in sides]
            better = int(results[1][0] < results[0][0])
            (lower, upper), (value, integers) = sides[better], results[better]
        return None

    def solve_mip(
        self, v: Floats, lower: Floats, upper: Floats, most_nodes: int | None = None
    ) -> Floats | None:
        """The cheapest x with its integers in these bounds, or the best within `most_nodes`."""
        task, problem = self._task, self._task.problem
        highs = quiet_highs()
        highs.addVars(self.width, problem.lower, problem.upper)
        highs.changeColsCost(self.width, self.columns, problem.cost)
        highs.changeColsBounds(len(self.integers), self.integers, lower, upper)
        highs.changeColsIntegrality(self.width, self.columns, problem.integer.astype(np.uint8))
        add_rows(highs, problem.technology, v, np.full(len(v), np.inf))
        add_rows(highs, problem.constraints, problem.constraint_lower, problem.constraint_upper)
        for name in ("mip_rel_gap", "mip_abs_gap", "mip_feasibility_tolerance"):
            highs.setOptionValue(name, 1e-9)
        if most_nodes:
            highs.setOptionValue("mip_max_nodes", most_nodes)
        highs.setOptionValue("threads", 1)
        highs.HandleUserInterrupt = True
        task.supervise(highs.run, highs.cancelSolve)
        if task.should_stop():
            raise OutOfTime
        status = highs.getModelStatus()
        if not most_nodes and status not in _SETTLED:
            raise ArithmeticError(f"HiGHS could not solve a subproblem ({status.name}).")
        if highs.getInfo().primal_solution_status != int(highspy.kSolutionStatusFeasible):
            return None
        found = np.array(highs.getSolution().col_value)
        polished = self.complete(v, np.rint(found[self.integers]))
        return found if polished is None and not most_nodes else polished

    def _value_within(self, lower: Floats, upper: Floats, cutoff: float) -> tuple[float, Floats]:
        self.bound_integers(lower, upper)
        if self.solve(cutoff) is not Verdict.OPTIMAL:
            return np.inf, lower
        return self.value, self.x[self.integers]
