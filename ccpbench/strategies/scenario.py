"""Branching on one scenario: the classic way, and with dominance (section 3 of the paper)."""

from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np

from ccpbench.core.contracts.strategy import Fixings, Node
from ccpbench.core.scenarios.reduction import Reduced
from ccpbench.core.support.arrays import Floats, Ints
from ccpbench.core.support.integrality import most_infeasible


@dataclass(frozen=True)
class _Selecting:
    takes: ClassVar[tuple[str, ...]] = ("random_coefficients",)

    select: Literal["solver", "most-infeasible"] = "solver"

    @property
    def chooses(self) -> bool:
        return self.select != "solver"

    def choose(self, node: Node, z: Floats) -> int | None:
        """The first free scenario whose z is nearest to one half."""
        return most_infeasible(np.where(node.free, z, 0))


class Classic(_Selecting):
    """Each child fixes one scenario and nothing else."""

    name: ClassVar[str] = "classic"
    passive = True

    def implied(self, node: Node) -> Fixings:
        return Fixings()


class DominanceBranching(_Selecting):
    """Keeping a scenario keeps all below it, and giving it up gives up all above it."""

    name: ClassVar[str] = "dominance"
    uses_dominance = True

    def implied(self, node: Node) -> Fixings:
        order = node.reduced.dominance
        return Fixings(keep=order.below(node.kept), give_up=order.above(node.given_up))

    def implications(self, reduced: Reduced) -> Ints:
        """The whole rule as pairs (i, j) with z_i <= z_j, for backends that need it in advance."""
        return reduced.dominance.cover_pairs
