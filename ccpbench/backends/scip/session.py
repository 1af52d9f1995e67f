"""What the callbacks of one SCIP solve share."""

import math
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

from pyscipopt import SCIP_RESULT, Model

from ccpbench.backends.scip.formulation import Written
from ccpbench.backends.scip.part import ChancePart
from ccpbench.core.contracts.backend import Task

F = TypeVar("F", bound=Callable[..., Any])


class Session:
    """The task, its formulation, a part for each chance constraint, and the counters."""

    def __init__(self, task: Task, formulation: Written, known: float = math.inf) -> None:
        """`known` is the cost of a solution that SCIP is not given."""
        self.known = known
        self.task = task
        self.formulation = formulation
        self.model: Model = formulation.model
        self.parts = [
            ChancePart(block, strategies, task.should_stop)
            for block, strategies in zip(formulation.blocks, task.strategies, strict=True)
        ]
        self.error: BaseException | None = None
        self.fixings = 0
        self.pruned_nodes = 0
        self.propagation_seconds = 0.0

    @property
    def propagates(self) -> bool:
        """Whether a strategy may fix or prune."""
        return any(part.propagation for part in self.parts)

    def fetch_variables(self) -> None:
        """Look up the transformed variables. A restart replaces them."""
        for part in self.parts:
            part.fetch_variables(self.model)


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
