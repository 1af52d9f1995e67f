"""One SCIP solve of a problem with random coefficients."""

from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from ccpbench.backends.common.coefficients.expansion import expanded
from ccpbench.backends.common.coefficients.solutions import EndlessSolution, Solutions
from ccpbench.backends.common.engine import OutOfTime
from ccpbench.backends.scip.coefficients import CoefficientFormulation, ScipPreparation
from ccpbench.backends.scip.run import POLISH_SECONDS, scip_model, search
from ccpbench.backends.scip.session import Session
from ccpbench.core.contracts.backend import Outcome, Task
from ccpbench.core.contracts.result import Status
from ccpbench.core.support.arrays import Floats

if TYPE_CHECKING:
    from ccpbench.backends.scip.backend import Scip


def run_once(options: "Scip", task: Task) -> Outcome:
    """SCIP looks only for what beats the first solution. If there is nothing, that is optimal."""
    prepared, outcome = (
        ScipPreparation(options, task),
        Outcome(Status.INFEASIBLE, bound=float("inf")),
    )
    solutions = prepared.solutions
    try:
        prepared.run()
        if prepared.bound < solutions.cutoff:
            with scip_model(options) as model:
                formulation = CoefficientFormulation(model, options, task, prepared)
                outcome = search(Session(task, formulation, solutions.value), options)
        if outcome.status == Status.UNBOUNDED:
            return outcome
        x = solutions.best
        if outcome.x is not None and prepared.expansion.cost @ outcome.x < solutions.cutoff:
            x = _polished(task, outcome.x, x)
    except (OutOfTime, TimeoutError):
        return Outcome(task.stop_status(), solutions.best, solutions.proven(prepared.bound))
    except EndlessSolution as endless:
        return Outcome(Status.UNBOUNDED, endless.x)
    status, bound = outcome.status, max(outcome.bound, prepared.bound)
    if status == Status.INFEASIBLE:
        status, bound = status if x is None else Status.OPTIMAL, float("inf")
    sizes = {"scenario_rows": len(prepared.expansion.need), "dominance_pairs": len(prepared.pairs)}
    return replace(
        outcome, status=status, x=x, bound=solutions.proven(bound), late_statistics=lambda: sizes
    )


def _polished(task: Task, found: Floats, known: Floats | None) -> Floats:
    """SCIP's solution, re-solved for its choice of scenarios so that no tolerance is left in it."""
    seconds = task.seconds_left() + POLISH_SECONDS
    grace = Task(task.problem, None, task.fixing, time_limit=seconds, start=known)
    solutions = Solutions(grace, expanded(task.problem))
    with suppress(OutOfTime, ArithmeticError):
        solutions.offer(found)
    return found[: len(task.problem.cost)] if solutions.best is None else solutions.best
