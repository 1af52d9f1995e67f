"""Lays a straight path through what is cheapest on the fitting scenarios.

Any path would keep the promise. The choices here only make the plan cheaper.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ccpbench.core.model.problem import Problem
from ccpbench.core.model.rows import by_row
from ccpbench.core.model.tolerance import CLEAN, RowSums
from ccpbench.core.support.arrays import Floats
from ccpbench.planning.guarantee.path import DemandPath, rounded_down, rounded_up
from ccpbench.planning.guarantee.series import Series

_NOISE = 1e-9
# A row that never varied starts to rise this far beyond the score of every fitting scenario.
_DELAY = 2.0


def fit(fitting: Problem, series: Series) -> tuple[DemandPath, Floats | None]:
    """The path, and a solution of the fitting problem if one was found."""
    first = series.solve(fitting, "fitting", 1 / 5)
    # One solution hugs the few extreme scenarios that it happens to cover. One at twice the risk
    # rests on more, and the mean of the two is steadier than either.
    parts = [p.replace(epsilon=min(2 * p.epsilon, (1 + p.epsilon) / 2)) for p in fitting.chance]
    riskier = fitting.replace(chance=parts)
    # Without a solution in the time allowed, a second try would only take time from the plan.
    settled = first.x is not None or first.status.is_answer
    worthwhile = settled and any(
        a.budget > b.budget for a, b in zip(parts, fitting.chance, strict=True)
    )
    second = series.solve(riskier, "fitting", 1 / 8, first.x) if worthwhile else first
    solutions = [as_array(result.x) for result in (first, second) if result.x]
    return _straight_path(fitting, solutions), next(iter(solutions), None)


def as_array(x: Mapping[str, float]) -> Floats:
    """A result's solution, in the order of the variables."""
    return np.array(list(x.values()))


def supplied(problem: Problem, x: Floats) -> Floats:
    """What x gives each random row, on the scale of the demands."""
    return problem.row_signs * (problem.technology @ x)


def reached(problem: Problem, x: Floats) -> Floats:
    """The largest demands that x covers, which are those supplied and a little for rounding."""
    return RowSums(problem.technology, x, problem.integer).reach(problem.row_signs, CLEAN)


def _straight_path(fitting: Problem, solutions: list[Floats]) -> DemandPath:
    grain = _grains(fitting)
    # With heavy tails this is steadier than the standard deviation, and elsewhere it is as good.
    spread = by_row(
        fitting, lambda p: np.abs(p.demands - np.median(p.demands, axis=0)).mean(axis=0)
    )
    highest = by_row(fitting, lambda part: part.demands.max(axis=0))
    varies = by_row(fitting, lambda p: np.ptp(p.demands, axis=0)) > _NOISE * np.abs(highest)
    # What a solution supplies beyond the scenarios comes free, but is of use only near them.
    useful = rounded_up(highest + spread, grain)
    points = [
        np.where(grain > 0, rounded_down(reached(fitting, x), grain), supplied(fitting, x)).clip(
            max=useful
        )
        for x in solutions
    ] or [rounded_up(fitting.floor, grain)]
    unknown_spread = np.median(spread[varies]) if varies.any() else 1.0
    path = DemandPath(
        # Half a grain keeps the rows from all stepping at t = 0.
        centre=np.mean(points, axis=0) + grain / 2,
        direction=np.where(varies, spread, unknown_spread),
        floor=np.where(varies, -np.inf, rounded_up(highest, grain)),
        cap=np.full(len(spread), np.inf),
        grain=grain,
    )
    # A row that never varied is most likely constant, and raising it would be waste. But it may
    # hold rare events, so it must rise in the end.
    pairs = zip(fitting.chance, fitting.row_slices, strict=True)
    late = max(0.0, *(path.over(rows).scores(part.demands).max() for part, rows in pairs)) + _DELAY
    return replace(path, centre=np.where(varies, path.centre, path.floor - late * path.direction))


def _grains(fitting: Problem) -> Floats:
    """Whole demands, or a row that only takes whole values, make anything in between a waste."""
    matrix = fitting.technology
    grains = by_row(fitting, lambda part: (part.demands == np.rint(part.demands)).all(axis=0) + 0.0)
    for row, (begin, end) in enumerate(zip(matrix.indptr, matrix.indptr[1:], strict=False)):
        entries = matrix.data[begin:end]
        whole = (entries == np.rint(entries)) & (np.abs(entries) < 2**53)
        if end > begin and whole.all() and fitting.integer[matrix.indices[begin:end]].all():
            grains[row] = np.gcd.reduce(entries.astype(np.int64))
    return grains
