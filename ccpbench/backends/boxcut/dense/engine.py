"""The dense simplex method behind the interface of an LP engine."""

import numpy as np
from scipy import sparse

from ccpbench.backends.boxcut.dense import certificate, simplex
from ccpbench.backends.boxcut.dense.simplex import COST, LOWER, UPPER, VALUE
from ccpbench.backends.common.engine import (
    LP_TOLERANCE,
    Doubt,
    Engine,
    HighsEngine,
    LpEnding,
    OutOfTime,
    Rows,
)
from ccpbench.core.contracts.backend import Task
from ccpbench.core.support.arrays import Floats, Ints, Mask, Ranks

# With more cells than this in the tableau, a sparse method is the faster.
_MOST_CELLS = 300_000
# There is no scaling here, so numbers further apart than this are left to HiGHS.
_WIDEST_RANGE = 1e7
_GAP = 1e-11


def engine_for(task: Task) -> Engine:
    """A dense engine if the task's LPs are small and tame, and otherwise HiGHS."""
    problem = task.problem
    width, random = len(problem.cost), len(problem.senses)
    height = random + min(problem.constraints.shape[0], 3 * width)
    if height * (width + random) > _MOST_CELLS / 2:
        return HighsEngine(task)
    sizes = np.abs(np.concatenate([problem.technology.data, problem.constraints.data, [1.0]]))
    return DenseEngine(task) if sizes.max() <= _WIDEST_RANGE * sizes.min() else HighsEngine(task)


class DenseEngine:
    """Its arrays have room to spare, and `_resize` gives the views that are in use."""

    def __init__(self, task: Task) -> None:
        self._task = task
        self._matrix = self._tableau = np.zeros((0, 0))
        self._numbers = np.zeros((4, 0))
        self._basic = self._others = self._all_basic = self._all_others = np.zeros(0, np.int64)
        self._room = 0
        self._multipliers = self._duals = np.zeros(0)
        self._optimum = 0.0, np.zeros(0)
        self.work = 0.0

    def add_columns(self, cost: Floats, lower: Floats, upper: Floats, entries: Floats) -> None:
        new = slice(len(self._others), len(self._others) + len(cost))
        self._resize(len(self._basic), new.stop)
        numbers = self._numbers
        numbers[LOWER, new], numbers[UPPER, new], numbers[COST, new] = lower, upper, cost
        simplex.append_columns(self._matrix, self._tableau, self._basic, self._others, entries)

    def add_rows(self, rows: Rows) -> None:
        height = len(self._basic)
        self._resize(height + len(rows.lower), len(self._others))
        new = slice(self._room + height, self._room + len(self._basic))
        self._numbers[LOWER, new], self._numbers[UPPER, new] = rows.lower, rows.upper
        simplex.append_rows(self._matrix, self._tableau, self._basic, self._others, *rows[2:])

    def delete_columns(self, columns: Ranks) -> None:
        self._delete(columns.astype(np.int64), len(self._basic), len(self._others) - len(columns))

    def delete_rows(self, rows: Ranks) -> None:
        gone = rows.astype(np.int64) + self._room
        self._delete(gone, len(self._basic) - len(rows), len(self._others))

    def bound_columns(self, columns: Ranks, lower: Floats, upper: Floats) -> None:
        self._numbers[LOWER][columns], self._numbers[UPPER][columns] = lower, upper

    def bound_rows(self, rows: Ranks, lower: Floats, upper: Floats) -> None:
        self.bound_columns(rows + self._room, lower, upper)

    def set_costs(self, columns: Ranks, costs: Floats) -> None:
        self._numbers[COST][columns] = costs

    def basic_columns(self) -> Mask:
        return self._is_basic()[: len(self._others)] > 0

    def optimum(self) -> tuple[float, Floats]:
        return self._optimum

    def row_duals(self) -> Floats:
        return self._duals

    def run(self) -> LpEnding:
        """Rounding errors gather in the tableau. They are cleared once they spoil an answer."""
        if self._task.should_stop():
            raise OutOfTime
        if len(self._basic) * len(self._others) <= _MOST_CELLS:
            for keeps_basis in (1, 0, None):
                if ending := self._attempt():
                    return ending
                if keeps_basis is not None:
                    self._rebuild(self._is_basic() * keeps_basis)
        raise Doubt

    def handed_over(self) -> Engine:
        height, width, numbers = len(self._basic), len(self._others), self._numbers
        engine = HighsEngine(self._task)
        engine.work = self.work
        cost, lower, upper = numbers[[COST, LOWER, UPPER], :width]
        engine.add_columns(cost, lower, upper, np.zeros((width, 0)))
        sides = (numbers[kind, self._room : self._room + height] for kind in (LOWER, UPPER))
        engine.add_rows(Rows.of(sparse.csr_array(self._matrix[:height, :width]), *sides))
        return engine

    def _attempt(self) -> LpEnding | None:
        height, width, numbers = len(self._basic), len(self._others), self._numbers
        y = np.empty(height)
        ending, pivots = simplex.optimise(
            self._tableau, numbers, self._basic, self._others, y, self._room
        )
        self.work += 3e-5 + (pivots + 3) * (1e-6 + 1.5e-10 * height * width)
        lp = self._matrix, numbers[LOWER], numbers[UPPER]
        x, cost = numbers[VALUE, :width].copy(), numbers[COST, :width]
        if ending == simplex.BLOCKED:
            bound, size = certificate.dual_bound(*lp, np.zeros(width), y, x)
            return LpEnding.INFEASIBLE if bound > 10 * (LP_TOLERANCE + _GAP * size) else None
        if ending == simplex.SOLVED and certificate.is_feasible(*lp, x, height):
            bound, size = certificate.dual_bound(*lp, cost, y, x)
            if (value := float(cost @ x)) - bound <= _GAP * (1 + size) < np.inf:
                self._optimum, self._duals = (value, x), y
                return LpEnding.OPTIMAL
        return None

    def _is_basic(self) -> Floats:
        marks = np.zeros(self._numbers.shape[1])
        marks[self._basic] = 1
        return marks

    def _rebuild(self, is_basic: Floats) -> None:
        simplex.rebuild(self._matrix, self._tableau, self._basic, self._others, is_basic)

    def _delete(self, gone: Ints, height: int, width: int) -> None:
        if (self._is_basic()[gone] != (gone >= self._room)).any():
            self._rebuild(np.zeros(self._numbers.shape[1]))
        simplex.remove(self._matrix, self._tableau, self._numbers, self._basic, self._others, gone)
        self._resize(height, width)

    def _resize(self, height: int, width: int) -> None:
        if height > len(self._matrix) or width > self._room:
            self._make_room(max(height + 32, len(self._matrix)), max(width + 32, self._room))
        self._basic, self._others = self._all_basic[:height], self._all_others[:width]

    def _make_room(self, rows: int, room: int) -> None:
        old, (known, _) = self._room, self._matrix.shape
        tables = np.zeros((2, rows, room))
        tables[:, :known, :old] = self._matrix, self._tableau
        self._matrix, self._tableau = tables
        numbers = np.zeros((4, room + rows))
        numbers[:, :old], numbers[:, room : room + known] = np.hsplit(self._numbers, [old])
        self._all_basic, self._all_others = np.zeros(rows, np.int64), np.zeros(room, np.int64)
        for new, used in ((self._all_basic, self._basic), (self._all_others, self._others)):
            new[: len(used)] = used + (room - old) * (used >= old)
        self._numbers, self._room = numbers, room
