"""What passes between a MIP solve and the search that has ordered it."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, NamedTuple

from ccpbench.core.support.arrays import Floats, Mask


class Mip(NamedTuple):
    """min cost'x with row_lower <= Ax <= row_upper, for A in compressed rows."""

    cost: Floats
    lower: Floats
    upper: Floats
    integer: Mask
    row_lower: Floats
    row_upper: Floats
    indptr: Any
    indices: Any
    entries: Floats

    @property
    def size(self) -> int:
        """Its columns, rows and entries together."""
        return len(self.cost) + len(self.row_lower) + len(self.entries)


class MipEnding(Enum):
    """How a solve ended. STOPPED is for any limit."""

    OPTIMAL = auto()
    INFEASIBLE = auto()
    STOPPED = auto()
    FAILED = auto()


@dataclass(frozen=True)
class Order:
    """The first message to a solve.

    Attributes:
        pauses: Whether it waits for a `Reply` after each piece of `News`, or runs freely.
        slowness: How many times as long its LPs take as those of a usual model of its size.
    """

    mip: Mip
    options: dict[str, Any]
    start: Floats | None = None
    pauses: bool = True
    slowness: float = 1.0


class News(NamedTuple):
    """Where a solve stands. `x` is its best solution, if that has changed since the last news."""

    work: float = 0.0
    bound: float = float("-inf")
    nodes: int = 0
    x: Floats | None = None
    ending: MipEnding | None = None


class Reply(NamedTuple):
    """Lets a solve go on, perhaps with a better solution. In place of a reply, None ends it."""

    x: Floats | None = None
