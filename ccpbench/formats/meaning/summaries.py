"""Finds the totals and statistics that spreadsheets put among the scenarios."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from ccpbench.core.support.arrays import Floats, Mask
from ccpbench.core.support.errors import InputError, note
from ccpbench.formats.grids.grid import Grid, holds_numbers
from ccpbench.formats.spelling import loose

_TOTAL = re.compile(r"(grand_?|sub_?)?totals?|sum")
_STATISTICS: list[tuple[str, Callable[..., Any]]] = [
    ("total totals subtotal sum all overall summe gesamt gesamtergebnis totaal totale", np.sum),
    ("somme suma summa итого всего 合计 合計 总计", np.sum),
    ("average avg mean mittelwert moyenne", np.mean),
    ("median", np.median),
    ("max maximum", np.max),
    ("min minimum", np.min),
    ("std stdev stddev sd deviation", partial(np.std, ddof=1)),
    ("count", lambda values, axis: np.full(values.shape[1], len(values))),
]
_WORDS = "|".join(word for words, _ in _STATISTICS for word in words.split())
_MENTION = rf"(?:^|[^a-z]|grand)(?:{_WORDS})(?:$|[^a-z])"
_ENOUGH_OTHERS = 3  # The middle one of three scenarios is their mean by design.
_BEYOND_CHANCE = 8
_FEW_WAYS = 15
_MOST_CHECKED = 20  # Each check is a pass over the table, and a word may be in every label.


class Summaries:
    """Looks for them by the labels in `columns`, which include those that are left out."""

    def __init__(self, grid: Grid, columns: Sequence[int]) -> None:
        self._grid, self._columns = grid, columns
        self._mentions = {}
        for column in columns:
            if not holds_numbers(cells := grid.columns[column]):
                self._mentions[column] = cells[cells.str.lower().str.contains(_MENTION)]

    def refuse_by_name(self, labels: Sequence[int]) -> None:
        """Refuse a row whose label alone shows that it is no scenario."""
        last = len(self._grid.places) - 1
        for column in self._mentions.keys() & labels:
            for row, label in self._mentions[column].drop_duplicates(keep="last").items():
                word = loose(label)
                if _TOTAL.fullmatch(word) or (row == last and word in ("average", "mean")):
                    raise self._refusal(column, row)

    def refuse_by_value(self, values: Floats) -> None:
        """A scenario may be called Max or All. It is a summary if its numbers are computed so."""
        for column, mentions in self._mentions.items():
            words = {row: {*loose(label).split("_")} for row, label in mentions.items()}
            named = [
                ([row for row in words if words[row] & {*names.split()}], statistic)
                for names, statistic in _STATISTICS
            ]
            plain = np.ones(len(values), dtype=bool)
            plain[[row for rows, _ in named for row in rows]] = False
            for rows, statistic in named:
                checked = rows[-_MOST_CHECKED:]
                agreeing = [row for row in checked if _is_computed(values, plain, row, statistic)]
                # If the word is a category of many scenarios, one of them may agree by chance.
                if agreeing and 2 * len(agreeing) >= len(checked):
                    raise self._refusal(column, agreeing[0])
        _check_unnamed_total(self._grid, self._columns, values)

    def _refusal(self, column: int, row: int) -> InputError:
        label = self._mentions[column][row].strip()
        message = f"'{label[:40]}' looks like a summary, not a scenario. Delete or rename it."
        return self._grid.error(message, column, row)


def _is_computed(values: Floats, plain: Mask, row: int, statistic: Callable[..., Floats]) -> bool:
    fewest = 2 if statistic is np.sum else _ENOUGH_OTHERS
    groups = (group for group in _groups(values, plain, row) if len(group) >= fewest)
    return any(_agrees(values[row], statistic(group, axis=0)) for group in groups)


def _groups(values: Floats, plain: Mask, row: int) -> Iterator[Floats]:
    """What a summary could be of: all plain rows, or those since the summary before it."""
    yield values[plain]
    earlier = np.flatnonzero(~plain[:row])
    yield values[earlier[-1] + 1 if len(earlier) else 0 : row]


def _check_unnamed_total(grid: Grid, labels: Sequence[int], values: Floats) -> None:
    """A first or last row that is the sum of all others, under no label or in any language."""
    for row, others in ((len(values) - 1, values[:-1]), (0, values[1:])):
        if len(others) < 2 or not np.allclose(values[row], others.sum(axis=0), rtol=1e-9, atol=0):
            continue
        # A few small numbers add up by chance, and so do a few with many zeros or with both signs.
        if not (others >= 0).all() or np.count_nonzero(others, axis=0).max() < 2:
            continue
        message = "this is the sum of all other scenarios, so it looks like a summary."
        is_unlabelled = any(_only_blank(grid, column, row) for column in labels)
        if is_unlabelled or np.count_nonzero(others, axis=0).max() >= _BEYOND_CHANCE:
            raise grid.error(f"{message} Delete it or, if it is a scenario, move it.", row=row)
        if not _adds_up_easily(others):
            note(str(grid.error(f"{message} It is taken as a scenario.", row=row)))


def _adds_up_easily(terms: Floats) -> bool:
    """Whether the sums are a few steps of a round number, as in 1, 2, 3 or 100, 150, 250."""
    steps = set()
    for column in terms.T[terms.any(axis=0)]:
        whole = [round(value * 1e6) for value in column.tolist()]
        steps.add(sum(whole) // (math.gcd(*whole) or 1))
    return 0 < math.prod(steps) <= _FEW_WAYS


def _only_blank(grid: Grid, column: int, row: int) -> bool:
    return np.flatnonzero(grid.text(column) == "").tolist() == [row]


def _agrees(shown: Floats, exact: Floats) -> bool:
    """A spreadsheet saves a mean as it shows it, rounded. So half of the last place may be off."""
    places = next((n for n in range(9) if np.allclose(shown, shown.round(n), 1e-12, 0)), 9)
    return bool(shown.any()) and np.allclose(shown, exact, rtol=1e-9, atol=0.5 * 10.0**-places)
