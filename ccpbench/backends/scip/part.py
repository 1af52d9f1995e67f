"""One chance constraint during the search."""

from collections.abc import Callable

import numpy as np
from pyscipopt import Model, Variable

from ccpbench.backends.scip.block import Block
from ccpbench.core.contracts.strategy import Branching, FixingRule, Node, Propagation
from ccpbench.core.support.arrays import Floats, States


class ChancePart:
    """A block's strategies, and its variables in the problem that SCIP has transformed."""

    def __init__(
        self,
        block: Block,
        strategies: tuple[Branching | None, FixingRule],
        should_stop: Callable[[], bool],
    ) -> None:
        self.block, self.reduced = block, block.reduced
        self.branching, fixing = strategies
        self.propagation = Propagation(self.branching, fixing)
        self.z: list[Variable] = []
        self.surplus: list[Variable] = []
        self._should_stop = should_stop

    def fetch_variables(self, model: Model) -> None:
        """Look up the transformed variables. A restart replaces them."""
        self.z = transformed(model, self.block.z)
        self.surplus = transformed(model, self.block.surplus)

    def state(self) -> States:
        """Which z are fixed at the current node, and to what."""
        lower, upper = local_bounds(self.z)
        return np.where(upper - lower > 0.5, -1, lower > 0.5).astype(np.int8)

    def node(self, state: States) -> Node:
        """The node as strategies see it."""
        return Node(self.reduced, state, self._should_stop)


def transformed(model: Model, variables: list[Variable]) -> list[Variable]:
    """The counterparts of original variables in the problem being solved."""
    return [model.getTransformedVar(variable) for variable in variables]


def local_bounds(variables: list[Variable]) -> tuple[Floats, Floats]:
    """Lower and upper bounds at the current node."""
    return _read(Variable.getLbLocal, variables), _read(Variable.getUbLocal, variables)


def lp_values(variables: list[Variable]) -> Floats:
    """Values in the current LP solution."""
    return _read(Variable.getLPSol, variables)


def _read(getter: Callable[[Variable], float], variables: list[Variable]) -> Floats:
    return np.fromiter(map(getter, variables), np.float64, len(variables))
