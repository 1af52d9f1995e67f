"""The reductions of all of a problem's chance constraints, with their rows end to end."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from ccpbench.core.scenarios.levels import Ladders
from ccpbench.core.scenarios.reduction import Reduced
from ccpbench.core.support.arrays import Floats, Ints


class Stack:
    """A depth vector here has an entry for each row of the problem's `technology`.

    Iterating gives each constraint's `Reduced` with its slice of those rows.

    Attributes:
        levels: The levels of all rows.
        floor: Their quantile bounds.
    """

    def __init__(self, parts: Sequence[Reduced]) -> None:
        self.parts = tuple(parts)
        ends = itertools.accumulate((len(part.floor) for part in parts), initial=0)
        self.rows = tuple(itertools.starmap(slice, itertools.pairwise(ends)))
        self.floor: Floats = np.concatenate([part.floor for part in parts])
        self.levels = Ladders(
            np.concatenate([part.levels.values for part in parts]),
            np.concatenate([part.levels.deepest for part in parts]),
        )

    def __iter__(self) -> Iterator[tuple[Reduced, slice]]:
        return zip(self.parts, self.rows, strict=True)

    @property
    def entries(self) -> int:
        """How many values of undecided scenarios lie above their floors."""
        return sum(len(part.levels.members) for part in self.parts)

    def fits(self, depths: Ints) -> bool:
        """Whether a depth vector keeps every constraint within its budget."""
        return all(part.mass(depths[rows]) <= part.budget for part, rows in self)
