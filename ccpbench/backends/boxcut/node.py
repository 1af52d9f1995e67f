"""A node of the search, and the queue of open ones."""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

from ccpbench.backends.boxcut.prices import Prices
from ccpbench.core.support.arrays import Floats, Ints


class Move(NamedTuple):
    """The branching that made a node, kept until its effect on the bound is known."""

    variable: int
    side: int
    distance: float
    parent_value: float


@dataclass(slots=True)
class BoxNode:
    """A box lo <= d <= hi, with bounds on the integer x.

    Attributes:
        bound: A lower bound on every solution in it.
        columns: Depth vectors to start the master from.
        centre: The best prices found for it or its parent.
        integer_depth: How many branchings on general integers led to it.
        parent_value: Where its parent's bound would have ended if pricing had gone on.
    """

    lo: Ints
    hi: Ints
    lower: Floats
    upper: Floats
    columns: Ints
    bound: float = -math.inf
    centre: Prices | None = None
    move: Move | None = None
    integer_depth: int = 0
    parent_value: float = -math.inf


class OpenNodes:
    """Best bound first, and the newest among equals."""

    def __init__(self) -> None:
        self._heap: list[tuple[float, int, BoxNode]] = []
        self._age = count(0, -1)

    def __bool__(self) -> bool:
        return bool(self._heap)

    def __iter__(self) -> Iterator[BoxNode]:
        return (entry[2] for entry in self._heap)

    @property
    def bound(self) -> float:
        """The lowest bound of any."""
        return self._heap[0][0] if self._heap else math.inf

    def push(self, node: BoxNode) -> None:
        """Add a node."""
        heapq.heappush(self._heap, (node.bound, next(self._age), node))

    def pop(self) -> BoxNode:
        """Take the node with the lowest bound."""
        return heapq.heappop(self._heap)[2]
