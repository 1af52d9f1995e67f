"""Overlap-oriented node pruning and variable fixing (section 4 of the paper)."""

from typing import ClassVar

import numpy as np

from ccpbench.core.contracts.strategy import FREE, GIVEN_UP, KEPT, PRUNE, Fixings, Node
from ccpbench.core.model.example import paper_example
from ccpbench.core.scenarios.reduction import reduce
from ccpbench.core.support.arrays import Ints, States

_STEPS_BETWEEN_CHECKS = 2000


class NoFixing:
    """Fixes nothing."""

    name: ClassVar[str] = "none"
    takes = ("random_coefficients",)
    passive = True

    def fix(self, node: Node) -> Fixings:
        return Fixings()


class Approximate:
    """Algorithm 1: bound v from below, fix what that settles, and repeat."""

    name: ClassVar[str] = "approximate"
    subsumes = ("dominance",)

    def warm_up(self) -> None:
        reduced = reduce(paper_example())
        state = np.full(len(reduced), FREE, dtype=np.int8)
        self.fix(Node(reduced, state))

    def fix(self, node: Node) -> Fixings:
        state = node.state.copy()
        limits = _fix_approximately(node, state)
        if limits is None:
            return PRUNE
        return Fixings(state == KEPT, state == GIVEN_UP, node.reduced.levels.at(limits))


class Exact(Approximate):
    """The largest sets that can be fixed (section 4.1). The search is exponential at worst."""

    name: ClassVar[str] = "exact"

    def fix(self, node: Node) -> Fixings:
        state = node.state.copy()
        try:
            feasible = _fix_exactly(node, state)
        except TimeoutError:
            feasible = True  # What has been fixed so far still holds.
        return super().fix(Node(node.reduced, state)) if feasible else PRUNE


def _fix_exactly(node: Node, state: States) -> bool:
    """Try both values of each free scenario, unless a solution already found vouches for one."""
    levels = node.reduced.levels
    witness = _tight_solution(node, state)
    if witness is None:
        return False
    given_up = levels.violated_by(witness)
    seen = {KEPT: ~given_up, GIVEN_UP: given_up}
    for scenario in np.flatnonzero(state == FREE).tolist():
        for value, other in ((KEPT, GIVEN_UP), (GIVEN_UP, KEPT)):
            if seen[value][scenario] or state[scenario] != FREE:
                continue
            trial = state.copy()
            trial[scenario] = value
            witness = _tight_solution(node, trial)
            if witness is None:
                state[scenario] = other
                _fix_approximately(node, state)
            else:
                given_up = levels.violated_by(witness)
                seen[GIVEN_UP] |= given_up
                seen[KEPT] |= ~given_up
    return True


def _fix_approximately(node: Node, state: States) -> Ints | None:
    """Update `state`. Returns how deep each row can still go, or None to prune."""
    from ccpbench.strategies import overlap

    limits = node.reduced.levels.deepest.copy()
    return limits if overlap.fixed_point(overlap.tables(node.reduced), state, limits) else None


def _tight_solution(node: Node, state: States) -> Ints | None:
    """A depth vector within the budget that agrees with `state`, which is fixed further."""
    from ccpbench.strategies import overlap

    limits = _fix_approximately(node, state)
    if limits is None:
        return None
    targets = np.flatnonzero(state == GIVEN_UP)
    boxes = np.zeros((len(targets) + 2, 2, len(limits)), dtype=np.int64)
    boxes[0, 1] = limits
    tables, height = overlap.tables(node.reduced), 1
    while not node.should_stop():
        found, height = overlap.search(tables, targets, boxes, height, _STEPS_BETWEEN_CHECKS)
        if found:
            return boxes[height - 1, 0]
        if height == 0:
            return None
    raise TimeoutError
