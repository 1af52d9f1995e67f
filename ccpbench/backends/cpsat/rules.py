"""What the strategies conclude about each chance constraint before CP-SAT starts."""

import numpy as np

from ccpbench.backends.cpsat.region import Region
from ccpbench.core.contracts.backend import Task
from ccpbench.core.contracts.strategy import FREE, GIVEN_UP, KEPT, Node, Propagation, is_passive


def root_region(task: Task) -> Region | None:
    """What the strategies leave, as yet without integers. None if they prune the root."""
    implications, given_up, floors = [], [], []
    for reduced, (branching, fixing) in zip(task.stack.parts, task.strategies, strict=True):
        pairs = [] if is_passive(branching) else branching.implications(reduced)  # type: ignore[union-attr]
        implications.append(np.asarray(pairs, dtype=np.int64).reshape(-1, 2))
        root = Node(reduced, np.full(len(reduced), FREE, dtype=np.int8), task.should_stop)
        if (found := Propagation(branching, fixing)(root)) is None:
            return None
        state, bounds = found
        levels = reduced.levels
        allowed = [(levels[row][1:] >= bound).sum() for row, bound in enumerate(bounds)]
        floors.append(levels.at(np.minimum(allowed, levels.covering(state == KEPT))))
        given_up.append(state == GIVEN_UP)
    whole = Region(task.stack, tuple(implications), np.empty(0), np.empty(0))
    return whole.deciding(given_up, np.concatenate(floors))
