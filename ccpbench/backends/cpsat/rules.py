"""What the strategies conclude about each chance constraint before CP-SAT starts."""

import copy
from typing import Any, NamedTuple

import numpy as np

from ccpbench.core.contracts.backend import Task
from ccpbench.core.contracts.strategy import FREE, Node, Propagation, is_passive
from ccpbench.core.support.arrays import Floats, Ints, States


class Rules(NamedTuple):
    """For one constraint: pairs (i, j) with z_i <= z_j, and the root's state and bounds on v.

    `root` is None if the strategies prune it.
    """

    implications: Ints
    root: tuple[States, Floats] | None


def rules_of(task: Task) -> list[Rules]:
    """Ask the strategies about one constraint at a time."""
    parts = task.stack.parts
    # A strategy may remember things about the scenarios it has seen, so none serves two tables.
    strategies = [(task.branching, task.fixing)]
    strategies += [(_copied(task.branching), _copied(task.fixing)) for _ in parts[1:]]
    found = []
    for reduced, (branching, fixing) in zip(parts, strategies, strict=True):
        pairs = np.empty((0, 2), dtype=np.int64)
        if not is_passive(branching):
            pairs = branching.implications(reduced)  # type: ignore[union-attr]
        root = Node(reduced, np.full(len(reduced), FREE, dtype=np.int8), task.should_stop)
        found.append(Rules(pairs, Propagation(branching, fixing)(root)))
    return found


def _copied(strategy: Any) -> Any:
    try:
        return copy.deepcopy(strategy)
    except Exception:  # Such as one that holds a lock or an open file.
        return strategy
