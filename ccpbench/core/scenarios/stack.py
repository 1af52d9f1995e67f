"""The reductions of all of a problem's chance constraints, laid end to end."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ccpbench.core.scenarios.levels import Ladders
from ccpbench.core.scenarios.reduction import Reduced
from ccpbench.core.support.arrays import Floats, Ints, Mask, Ranks


class Entries(NamedTuple):
    """The values that lie above their floors: by row, and in each row from the largest down.

    Attributes:
        level: Each one's position in `Ladders.values`.
        level_start: Those at position p are from `level_start[p]` up to `level_start[p + 1]`.
    """

    scenario: Ranks
    level: Ints
    level_start: Ints


class Stack:
    """A depth vector here has an entry for each row of the problem's `technology`.

    Scenarios are numbered through, one constraint's after another's. Iterating gives each
    constraint's `Reduced` with its slice of the rows.

    Attributes:
        rows, scenarios: Each constraint's slice of them.
        levels: The levels of all rows.
        floor: Their quantile bounds.
        weights: Those of all scenarios.
        budgets: One for each constraint.
        row_owner, scenario_owner: The number of the constraint that each belongs to.
    """

    def __init__(self, parts: Sequence[Reduced]) -> None:
        self.parts = tuple(parts)
        heights, counts = [len(part.floor) for part in parts], [len(part) for part in parts]
        self.rows, self.scenarios = _slices(heights), _slices(counts)
        self.row_owner: Ints = np.repeat(np.arange(len(parts)), heights)
        self.scenario_owner: Ints = np.repeat(np.arange(len(parts)), counts)
        self.floor: Floats = np.concatenate([part.floor for part in parts])
        self.weights: Ints = np.concatenate([part.weights for part in parts])
        self.budgets: Ints = np.array([part.budget for part in parts], dtype=np.int64)
        self.levels = Ladders(
            np.concatenate([part.levels.values for part in parts]),
            np.concatenate([part.levels.deepest for part in parts]),
        )

    def __iter__(self) -> Iterator[tuple[Reduced, slice]]:
        return zip(self.parts, self.rows, strict=True)

    @cached_property
    def entries(self) -> Entries:
        """Which scenarios stand at each level."""
        pairs = zip(self.parts, self.scenarios, strict=True)
        scenario = np.concatenate([part.levels.members + own.start for part, own in pairs])
        counts = np.concatenate([np.diff(part.levels.member_start) for part in self.parts])
        level = np.repeat(np.arange(len(counts)), counts)
        return Entries(scenario.astype(np.int32), level, np.append(0, counts.cumsum()))

    def fits(self, depths: Ints) -> bool:
        """Whether a depth vector keeps every constraint within its budget."""
        return all(part.mass(depths[rows]) <= part.budget for part, rows in self)

    def violated_by(self, depths: Ints) -> Mask:
        """Which scenarios a depth vector gives up."""
        return np.concatenate([part.levels.violated_by(depths[rows]) for part, rows in self])

    def covering(self, kept: Mask) -> Ints:
        """The deepest vector that covers the scenarios `kept`."""
        pairs = zip(self.parts, self.scenarios, strict=True)
        return np.concatenate([part.levels.covering(kept[own]) for part, own in pairs])


def _slices(lengths: Iterable[int]) -> tuple[slice, ...]:
    ends = itertools.accumulate(lengths, initial=0)
    return tuple(itertools.starmap(slice, itertools.pairwise(ends)))
