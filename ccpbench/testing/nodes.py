"""Checks what a strategy concludes at nodes against all tight solutions of those nodes."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ccpbench.core.contracts.strategy import FREE, GIVEN_UP, KEPT, Fixings, Node, chooses
from ccpbench.core.scenarios.reduction import Reduced
from ccpbench.core.support.arrays import Floats, Mask, States
from ccpbench.testing.counterexample import at_node
from ccpbench.testing.enumeration import tight_solutions

_NODES_PER_PROBLEM = 25


def check_nodes(strategy: Any, reduced: Reduced, seed: int) -> int:
    """Raise `Unsound` at the first faulty node, shallowest first. Returns how many were tried."""
    given_up, demands = tight_solutions(reduced)
    random = np.random.default_rng(seed)
    states = sorted(_states(given_up, random), key=lambda state: int((state != FREE).sum()))
    for state in states:
        node = Node(reduced, state.copy())
        inside = ((state == FREE) | (state == given_up)).all(axis=1)
        found = (strategy.fix if hasattr(strategy, "fix") else strategy.implied)(node)
        if not np.array_equal(node.state, state):
            raise at_node(Node(reduced, state), "It wrote to node.state. Return Fixings instead.")
        _check_fixings(node, found, given_up[inside], demands[inside])
        if chooses(strategy) and node.free.any():
            z = np.where(node.free, random.uniform(0.05, 0.95, len(state)), state)
            choice = strategy.choose(node, z)
            if choice is not None and choice not in np.flatnonzero(node.free):
                raise at_node(node, f"It chose to branch on scenario {choice}, which is not free.")
    if hasattr(strategy, "implications"):
        for lower, upper in strategy.implications(reduced):
            for lost in np.flatnonzero(given_up[:, lower] & ~given_up[:, upper]):
                fault = f"Wrong implication: giving up {lower} does not give up {upper}."
                raise at_node(Node(reduced, states[0]), fault, given_up[lost], demands[lost])
    return len(states)


def _states(solutions: Mask, random: np.random.Generator) -> Iterator[States]:
    """The root, nodes on the way to a solution, and arbitrary ones, which are often infeasible."""
    count = solutions.shape[1]
    yield np.full(count, FREE, dtype=np.int8)
    for index in range(_NODES_PER_PROBLEM):
        target = random.choice(solutions) if index % 4 else random.random(count) < 0.4
        yield np.where(random.random(count) < random.random(), target, FREE).astype(np.int8)


def _check_fixings(node: Node, found: object, given_up: Mask, demands: Floats) -> None:
    if not isinstance(found, Fixings):
        raise at_node(node, f"It returned {found!r}, not Fixings or PRUNE.")
    for solution, v in zip(given_up, demands, strict=True):
        if fault := _fault(found, solution, v):
            raise at_node(node, fault, solution, v)


def _fault(found: Fixings, solution: Mask, v: Floats) -> str | None:
    if found.prune:
        return "Wrong prune: the node has a solution."
    nothing_fixed = np.full(len(solution), FREE, dtype=np.int8)
    for verb, part, value in (
        ("keeps", Fixings(keep=found.keep), KEPT),
        ("gives up", Fixings(give_up=found.give_up), GIVEN_UP),
    ):
        for scenario in np.flatnonzero(
            (part.applied_to(nothing_fixed) == value) & (solution != value)
        ):
            return f"Wrong fixing: it {verb} scenario {scenario}."
    if found.lower_bounds is not None:
        for row in np.flatnonzero(found.lower_bounds > v + 1e-9):
            return f"Wrong bound: it claims v[{row}] >= {found.lower_bounds[row]:g}."
    return None
