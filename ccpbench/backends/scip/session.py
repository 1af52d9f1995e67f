"""What the callbacks of one SCIP solve share."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

import numpy as np
from pyscipopt import SCIP_RESULT, Model, Variable

from ccpbench.backends.scip.formulation import Formulation
from ccpbench.core.contracts.backend import Task
from ccpbench.core.contracts.strategy import Node, Propagation
from ccpbench.core.support.arrays import Floats, States

F = TypeVar("F", bound=Callable[..., Any])


class Session:
    """The task, its formulation, the transformed variables, and the counters."""

    def __init__(self, task: Task, formulation: Formulation) -> None:
        self.task = task
        self.formulation = formulation
        self.model: Model = formulation.model
        self.reduced = formulation.reduced
        self.propagation = Propagation(task.branching, task.fixing)
        self.error: BaseException | None = None
        self.z: list[Variable] = []
        self.surplus: list[Variable] = []
        self.fixings = 0
        self.pruned_nodes = 0
        self.propagation_seconds = 0.0

    def fetch_variables(self) -> None:
        """Look up the transformed variables. A restart replaces them."""
        self.z = self.transformed(self.formulation.z)
        self.surplus = self.transformed(self.formulation.surplus)

    def transformed(self, variables: list[Variable]) -> list[Variable]:
        """The counterparts of original variables in the problem being solved."""
        return [self.model.getTransformedVar(variable) for variable in variables]

    def state(self) -> States:
        """Which z are fixed at the current node, and to what."""
        lower, upper = local_bounds(self.z)
        return np.where(upper - lower > 0.5, -1, lower > 0.5).astype(np.int8)

    def node(self, state: States) -> Node:
        """The node as strategies see it."""
        return Node(self.reduced, state, self.task.should_stop)


def local_bounds(variables: list[Variable]) -> tuple[Floats, Floats]:
    """Lower and upper bounds at the current node."""
    return _read(Variable.getLbLocal, variables), _read(Variable.getUbLocal, variables)


def lp_values(variables: list[Variable]) -> Floats:
    """Values in the current LP solution."""
    return _read(Variable.getLPSol, variables)


def _read(getter: Callable[[Variable], float], variables: list[Variable]) -> Floats:
    return np.fromiter(map(getter, variables), np.float64, len(variables))


def guarded(fallback: int = SCIP_RESULT.DIDNOTRUN) -> Callable[[F], F]:
    """PySCIPOpt prints and drops a callback's exception. Keep it, and stop the solve instead."""

    def decorate(callback: F) -> Any:
        @wraps(callback)
        def safe(plugin: Any, *arguments: Any) -> Any:
            session: Session = plugin.session
            if session.error is None:
                try:
                    return callback(plugin, *arguments)
                except BaseException as error:
                    session.error = error
                    session.model.setParam("limits/time", 0)
            return {"result": fallback}

        return safe

    return decorate
