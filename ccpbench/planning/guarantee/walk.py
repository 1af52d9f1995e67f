"""Bends a path so that it stays within what X can cover.

All rows rise together until X stops some. Those are capped there, and the others rise on. Say a
and b rise as (8 + t, 8 + t), with a <= 9 and a + b <= 22. The walk caps a at 9 when t is 1, and b
at 13 when t is 5.

It never sees the held-out scenarios, and a step changes nothing behind it. So the path is the same
however far it is walked, and the caller may stop once it has come far enough.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ccpbench.core.contracts.result import Status
from ccpbench.core.model.problem import Problem
from ccpbench.core.support.arrays import Floats, Mask
from ccpbench.core.support.errors import PrecisionError
from ccpbench.planning.guarantee.fitting import as_array, reached, supplied
from ccpbench.planning.guarantee.path import DemandPath, rounded_down
from ccpbench.planning.guarantee.series import Series
from ccpbench.settings import DEFAULT_SETTING, resolve_setting

# A step aims no further than a horizon, since getting there is far easier than proving how far one
# can get. The horizon moves out as it is reached.
_FIRST_HORIZON, _GROWTH, _LAST_HORIZON = 1.0, 4, 1e7
# How near to the furthest point a step must come, as a share of the horizon.
_ACCURACY = 0.01
# A row is stopped if it has less than half this much room, likewise. Half of it exceeds _ACCURACY,
# so that the row which ended the step is among them.
_ROOM = 0.025


class Walk:
    """Starts from the straight path, and from any point of X that reaches its floors.

    Attributes:
        path: Final up to `t`.
        t: How far the walk has come. Infinite when it has ended.
        witness: A point of X that covers the path up to there, unless the walk gave up.
        gave_up: The status of a step that failed. From there the path runs on with no more bends.
    """

    def __init__(
        self, fitting: Problem, path: DemandPath, witness: Floats | None, series: Series
    ) -> None:
        self._fitting, self._series = fitting, series
        self.path, self.witness = path, witness
        self.t = -np.inf if witness is None else self._level(witness)
        self.gave_up: Status | None = None
        self._horizon = _FIRST_HORIZON

    def step(self) -> None:
        """Go on to the horizon, or to the next bend."""
        while self.t >= (1 - 2 * _ACCURACY) * self._horizon and self._horizon < _LAST_HORIZON:
            self._horizon *= _GROWTH
        try:
            ending = Status.ERROR if self._horizon >= _LAST_HORIZON else self._advance()
            if ending.is_finished and self.witness is not None:
                if self.t >= (1 - 2 * _ACCURACY) * self._horizon:
                    return
                ending = self._bend(self.witness)
        except PrecisionError:  # The plan itself may still be within the solver's powers.
            ending = Status.ERROR
        if not ending.is_near_optimal:
            self.gave_up, self.t = ending, np.inf

    @property
    def _rising(self) -> Mask:
        return self.path.cap == np.inf

    def _level(self, x: Floats) -> float:
        """The t up to which x covers the rows that still rise."""
        levels = (supplied(self._fitting, x) - self.path.centre) / self.path.direction
        return float(levels[self._rising].min(initial=np.inf))

    def _advance(self) -> Status:
        """Raise all rows together, as far as X allows."""
        together = sparse.csr_array(self.path.direction[self._rising, None])
        problem = self._raising(together, self.path.centre, -np.inf, self._horizon)
        known = self.witness
        start = None if known is None else np.append(known, self._level(known))
        # A gap is relative, and t may be near zero. With this constant, the gap is about _ACCURACY.
        status, x = self._solve(problem.replace(offset=10 * self._horizon), _ACCURACY / 11, start)
        if x is not None and (level := self._level(x)) >= self.t:
            self.witness, self.t = x, level
        return status

    def _bend(self, witness: Floats) -> Status:
        """Let each row rise a little by itself, and cap those that cannot."""
        fitting, path, rising = self._fitting, self.path, self._rising
        here = np.minimum(path.centre + self.t * path.direction, supplied(fitting, witness))
        little, rows = _ROOM * self._horizon * path.direction, int(rising.sum())
        problem = self._raising(sparse.diags_array(little[rising]), here, 0.0, 1.0)
        # The gap is less than one row's rise, so that none is stopped for want of trying.
        start = np.append(witness, np.zeros(rows))
        status, x = self._solve(problem.replace(offset=rows), 1 / (8 * rows), start)
        if x is None or not status.is_finished:
            return status
        room = np.where(rising, (supplied(fitting, x) - here) / little, np.inf)
        stopped = room <= max(room.min(), 1 / 2)
        cap = np.maximum(self._caps(x), path.at(self.t))
        self.path = replace(path, cap=np.where(stopped, cap, path.cap))
        self.witness, self.t = x, max(self.t, self._level(x))
        return status

    def _caps(self, x: Floats) -> Floats:
        """What x supplies. A capacity of 10 that came out as 9.999999999 must still cover 10."""
        fitting, grain = self._fitting, self.path.grain
        reach = reached(fitting, x)
        known = np.concatenate(
            [
                np.where(part.demands <= reach[rows], part.demands, -np.inf).max(axis=0)
                for part, rows in zip(fitting.chance, fitting.row_slices, strict=True)
            ]
        )
        return np.where(
            grain > 0, rounded_down(reach, grain), np.maximum(supplied(fitting, x), known)
        )

    def _raising(self, lift: sparse.sparray, base: Floats, least: float, most: float) -> Problem:
        """Maximise the sum of new variables y, so that the rising rows cover base + lift @ y."""
        fitting, rising, added = self._fitting, self._rising, lift.shape[1]
        rows = sparse.csr_array(sparse.diags_array(fitting.row_signs) @ fitting.technology)
        held = np.where(rising, self.path.floor, self.path.cap)
        if self.witness is not None:  # So that rounding cannot make the step infeasible.
            held = np.minimum(held, supplied(fitting, self.witness))
        kept = held > -np.inf
        unused = sparse.csr_array((fitting.constraints.shape[0], added))
        return Problem(
            np.append(np.zeros_like(fitting.cost), np.ones(added)),
            sparse.block_array([[rows[rising], -lift], [rows[kept], None]]),
            [np.append(base[rising], held[kept])],
            0,
            constraints=sparse.hstack([fitting.constraints, unused]),
            constraint_lower=fitting.constraint_lower,
            constraint_upper=fitting.constraint_upper,
            lower=np.append(fitting.lower, np.full(added, least)),
            upper=np.append(fitting.upper, np.full(added, most)),
            integer=np.append(fitting.integer, np.zeros(added)),
            maximize=True,
        )

    def _solve(
        self, problem: Problem, gap: float, start: Floats | None
    ) -> tuple[Status, Floats | None]:
        # The user's setting may take no gap, or be slow with continuous variables.
        instead = resolve_setting(DEFAULT_SETTING), gap
        named = None if start is None else dict(zip(problem.variable_names, start, strict=True))
        result = self._series.solve(problem, "finding capacities", 1 / 6, named, instead)
        return result.status, as_array(result.x)[: len(self._fitting.cost)] if result.x else None
