"""Signs that a table's lines are not independent draws. They never change the plan."""

import math
from collections.abc import Iterator
from itertools import chain

import numpy as np
from scipy.stats import norm, rankdata

from ccpbench.core.model.chance import ChanceConstraint
from ccpbench.core.model.problem import Problem
from ccpbench.core.scenarios.reduction import distinct_rows
from ccpbench.core.support.arrays import Floats
from ccpbench.core.support.errors import InputError
from ccpbench.planning.guarantee.split import HoldOut

# Below this many, neither an order nor a correlation tells much.
_FEWEST_TELLING = 20
_CLEAR_CORRELATION = 0.2
_FALSE_ALARMS = 1e-3


def doubts_about(problem: Problem, hold_out: HoldOut) -> tuple[str, ...]:
    """A few sentences for each sign. Holding out the end of a sorted table is refused."""
    by_length: dict[int, dict[bytes, tuple[str, Floats]]] = {}
    for part in problem.chance:
        columns = by_length.setdefault(len(part.scenarios), {})
        for name, column in zip(part.row_names, part.scenarios.T, strict=True):
            # A row that is in several constraints counts once.
            columns.setdefault(name.encode(errors="replace") + column.tobytes(), (name, column))
    found = [_of_table(list(columns.values()), hold_out) for columns in by_length.values()]
    return tuple(dict.fromkeys(chain(*found, _overlap(problem))))


def _overlap(problem: Problem) -> Iterator[str]:
    """Tables are split by position, so one event in two positions may both fit and calibrate."""
    if len(problem.chance) == 1 or all(part.is_quantile for part in problem.chance):
        return
    tables = {id(part.scenario_labels): part for part in problem.chance if part.scenario_labels}
    places: dict[str, tuple[int, int, ChanceConstraint]] = {}
    for part in tables.values():
        labels = part.scenario_labels or ()
        for label, at in {label: at for at, label in enumerate(labels)}.items():
            line, length, other = places.setdefault(label, (at, len(labels), part))
            if (line, length) != (at, len(labels)):
                yield (
                    f"The tables of '{other.name}' and '{part.name}' both have a scenario "
                    f"'{label}', but do not line up. If that is one event, the promise is only "
                    "approximate. Give both tables the same lines, in the same order."
                )
                return


def _of_table(columns: list[tuple[str, Floats]], hold_out: HoldOut) -> tuple[str, ...]:
    table = np.column_stack([column for _, column in columns])
    varying = np.flatnonzero([_unusual(column) >= _FEWEST_TELLING for column in table.T])
    names = [f"'{columns[row][0]}'" for row in varying]
    table = table[:, varying]
    of_order = names and (_sorting(table, names, hold_out) or _neighbours(table, names, hold_out))
    return tuple(doubt for doubt in (of_order, names and _copies(table)) if doubt)


def _unusual(column: Floats) -> int:
    """How many values differ from the commonest."""
    return int(len(column) - np.unique(column, return_counts=True)[1].max())


def _sorting(table: Floats, names: list[str], hold_out: HoldOut) -> str | None:
    steps = np.diff(np.column_stack([table, table.sum(axis=1)]), axis=0)
    in_order = (steps >= 0).all(axis=0) | (steps <= 0).all(axis=0)
    in_order &= steps.any(axis=0)
    if not in_order.any():
        return None
    key = [*names, "the total of each line"][in_order.argmax()]
    if hold_out == "last":
        raise InputError(
            f"The table is in order of {key}, so its last lines are no fair sample, and can "
            "guarantee nothing. If it was sorted, hold out scenarios at random."
        )
    return (
        f"The table is in order of {key}. If it was sorted, that does no harm, but hides whether "
        "its lines are independent. If that is a trend over time, the promise does not hold."
    )


def _neighbours(table: Floats, names: list[str], hold_out: HoldOut) -> str | None:
    # For independent lines, the correlation of neighbours' ranks is nearly normal with variance
    # 1 / n, whatever the tails. The rate of false alarms is shared among the columns.
    ranks = (rankdata(column) - (len(table) + 1) / 2 for column in table.T)
    correlations = np.array([rank[1:] @ rank[:-1] / (rank @ rank) for rank in ranks])
    by_chance = norm.isf(_FALSE_ALARMS / (2 * len(names))) / math.sqrt(len(table))
    worst = int(np.abs(correlations).argmax())
    if abs(correlations[worst]) < max(by_chance, _CLEAR_CORRELATION):
        return None
    remedy = (
        "Holding out the last lines does not cure that."
        if hold_out == "last"
        else "If the lines are in order of time, --hold-out last (hold_out='last' in Python) "
        "calibrates on the latest ones."
    )
    return (
        f"Neighbouring lines are correlated ({correlations[worst]:.2f} in {names[worst]}), so the "
        f"scenarios seem not to be independent, and the true confidence may be far lower. {remedy} "
        "Lines that lie further apart are safer."
    )


def _copies(table: Floats) -> str | None:
    # Counts repeat by chance. But where two columns hardly ever repeat by themselves, whole lines
    # that do are copies.
    first, group = distinct_rows(table)
    repeated = int((np.bincount(group) > 1).sum())
    if len(first) < _FEWEST_TELLING or repeated < max(3, 0.05 * len(first)):
        return None
    if sum(len(np.unique(column)) >= 0.9 * len(first) for column in table[first].T) < 2:
        return None
    return (
        f"Only {len(first):,} of the {len(table):,} lines are distinct. If lines were copied or "
        "resampled from a shorter record, the promise is about that record, not about new data. "
        "Give each observation once."
    )
