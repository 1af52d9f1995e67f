"""Turns columns of text into numbers."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from ccpbench.core.support.arrays import Floats
from ccpbench.core.support.errors import InputError
from ccpbench.formats.grids.grid import UNSAVED, Grid, holds_numbers
from ccpbench.formats.meaning.decimal_mark import OTHER, decimal_mark, number_pattern
from ccpbench.formats.spelling import STORED

_SPACES = " \t\xa0\u202f\u2009\u200b\ufeff"
_NAMES = {".": "point", ",": "comma"}


def looks_numeric(column: pd.Series) -> bool:
    """Whether most filled cells are numbers, by either convention."""
    if holds_numbers(column):
        return True
    cells = _cleaned(column.iloc[:: max(1, len(column) // 1000)])
    cells = cells.str.lstrip(STORED).str.rstrip("%" + _SPACES)
    fits = cells.str.fullmatch(number_pattern(".")) | cells.str.fullmatch(number_pattern(","))
    return bool(2 * fits.sum() > (cells != "").sum())


def read_numbers(
    grid: Grid, wanted: Sequence[int], decimal: str | None, percent_in: int | None
) -> dict[int, Floats]:
    """The finite numbers in some columns. Only column `percent_in` may hold percentages."""
    texts = {at: grid.columns[at] for at in wanted if not holds_numbers(grid.columns[at])}
    numbers = {
        at: grid.columns[at].to_numpy(np.float64, na_value=np.nan)
        for at in wanted
        if at not in texts
    }
    # A cast is slow to fail, so it is not tried if the first cells show that it would.
    has_commas = any(cells.iloc[:100].str.contains(",").any() for cells in texts.values())
    if not has_commas and (decimal == "." or (not decimal and _dots_are_decimal(grid, texts))):
        with suppress(ValueError):  # The usual case, and far quicker than the patterns.
            numbers |= {at: _cast(column.str.lstrip(STORED)) for at, column in texts.items()}
            texts = {}
    texts = {at: _cleaned(column) for at, column in texts.items()}
    divisor = {}
    if percent_in in texts:
        divisor[percent_in] = np.where(texts[percent_in].str.endswith("%"), 100, 1)
        texts[percent_in] = texts[percent_in].str.rstrip("%" + _SPACES)
    mark = decimal or decimal_mark(grid, texts)
    numbers |= {at: _parsed(cells, mark) / divisor.get(at, 1) for at, cells in texts.items()}
    for at in wanted:
        if (bad := ~(np.abs(numbers[at]) < 1e20)).any():
            raise _not_a_number(grid, at, int(bad.argmax()), mark)
    return numbers


def _dots_are_decimal(grid: Grid, texts: dict[int, pd.Series]) -> bool:
    """Whether the separator, or an early cell such as 0.5 or 2.75, settles it."""
    if grid.separator == ",":
        return True
    proof = r"\s*[+-]?(0?\.\d+|\d+\.(\d{1,2}|\d{4,})|\d{4,}\.\d+)([eE][+-]?\d+)?\s*"
    if any(cells.iloc[:1000].str.fullmatch(proof).any() for cells in texts.values()):
        return True
    return not any(cells.str.match(r"\s*[+-]?\d*\.").any() for cells in texts.values())


def _parsed(cells: pd.Series, mark: str) -> Floats:
    """NaN stands for a cell that is no number with this decimal mark."""
    valid = cells.str.fullmatch(number_pattern(mark))
    plain = cells.where(valid, "nan").str.replace(f"[^-+\\dEena{mark}]", "", regex=True)
    plain = plain.str.replace(",", ".")
    if not valid.all():
        is_stored = cells.str.fullmatch(STORED + number_pattern("."))
        plain = plain.mask(is_stored, cells.str.lstrip(STORED))
    return _cast(plain)


def _not_a_number(grid: Grid, column: int, row: int, mark: str) -> InputError:
    cell = grid.text(column).iloc[row]
    if not cell:
        return grid.error("the cell is empty. Fill it in, or delete the row.", column, row)
    if cell == UNSAVED:
        message = (
            "the formula has no saved value, as no spreadsheet has calculated it. "
            "Open the workbook in one, and save it."
        )
        return grid.error(message, column, row)
    convention = f" with a decimal {_NAMES[mark]}" if OTHER[mark] in cell else ""
    return grid.error(f"'{cell[:40]}' is not a finite number{convention}.", column, row)


def _cast(cells: pd.Series) -> Floats:
    return cells.astype("float64[pyarrow]").to_numpy(np.float64, na_value=np.nan)


def _cleaned(cells: pd.Series) -> pd.Series:
    if cells.str.contains("[\uff01-\uff5e]").any():  # Full-width digits and signs.
        cells = cells.str.normalize("NFKC")
    cells = cells.str.strip(_SPACES).str.replace("\u2212", "-")
    # Accountants write a negative number in brackets, and spreadsheets guard text with a quote.
    return cells.str.replace(r"^\(([\d.,' ]+)\)$", r"-\1", regex=True).str.lstrip("'")
