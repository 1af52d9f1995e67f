"""Turns columns of text into numbers, working out which mark is the decimal one."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from ccpbench.core.arrays import Floats
from ccpbench.formats.grid import Grid

_SPACES = " \t\xa0\u202f\u2009\u200b\ufeff"
_GROUPING = " \xa0\u202f\u2009'\u2019"
_OTHER = {".": ",", ",": "."}
_NAMES = {".": "point", ",": "comma"}


def _spelling(mark: str) -> str:
    """The pattern of a number with this decimal mark. Thousands may be grouped."""
    whole = rf"(\d+|[1-9]\d{{0,2}}([{_OTHER[mark]}{_GROUPING}]\d{{3}})+)"
    return rf"[+-]?({whole}([{mark}]\d*)?|[{mark}]\d+)([eE][+-]?\d+)?"


def looks_numeric(column: pd.Series) -> bool:
    """Whether most filled cells are numbers, by either convention."""
    if column.dtype.kind in "iuf":
        return True
    cells = _cleaned(column.iloc[:: max(1, len(column) // 1000)]).str.rstrip("%" + _SPACES)
    fits = cells.str.fullmatch(_spelling(".")) | cells.str.fullmatch(_spelling(","))
    return bool(2 * fits.sum() > (cells != "").sum())


def read_numbers(
    grid: Grid, wanted: Sequence[int], decimal: str | None, percent_in: int | None
) -> dict[int, Floats]:
    """The finite numbers in some columns. Only column `percent_in` may hold percentages."""
    texts = {at: grid.columns[at] for at in wanted if grid.columns[at].dtype.kind not in "iuf"}
    numbers = {
        at: grid.columns[at].to_numpy(np.float64, na_value=np.nan)
        for at in wanted
        if at not in texts
    }
    if decimal == "." or not (decimal or grid.dots_may_group):
        with suppress(ValueError):  # The usual case, and far quicker than the patterns.
            numbers |= {at: _cast(column) for at, column in texts.items()}
            texts = {}
    texts = {at: _cleaned(column) for at, column in texts.items()}
    divisor = {}
    if percent_in in texts:
        divisor[percent_in] = np.where(texts[percent_in].str.endswith("%"), 100, 1)
        texts[percent_in] = texts[percent_in].str.rstrip("%" + _SPACES)
    mark = decimal or _decimal_mark(grid, texts)
    for at, cells in texts.items():
        valid = cells.str.fullmatch(_spelling(mark))
        plain = cells.where(valid, "nan").str.replace(f"[^-+\\dEena{mark}]", "", regex=True)
        numbers[at] = _cast(plain.str.replace(",", ".")) / divisor.get(at, 1)
    for at in wanted:
        if (bad := ~(np.abs(numbers[at]) < 1e20)).any():
            row = int(bad.argmax())
            cell = grid.columns[at].iloc[row]
            if pd.isna(cell) or not str(cell).strip():
                raise grid.error("the cell is empty. Fill it in, or delete the row.", at, row)
            convention = f" with a decimal {_NAMES[mark]}" if _OTHER[mark] in str(cell) else ""
            raise grid.error(f"'{str(cell)[:40]}' is not a finite number{convention}.", at, row)
    return numbers


def _cast(cells: pd.Series) -> Floats:
    return cells.astype("float64[pyarrow]").to_numpy(np.float64, na_value=np.nan)


def _cleaned(cells: pd.Series) -> pd.Series:
    if cells.str.contains("[\uff01-\uff5e]").any():  # Full-width digits and signs.
        cells = cells.str.normalize("NFKC")
    cells = cells.str.strip(_SPACES).str.replace("\u2212", "-")
    # Accountants write a negative number in brackets, and spreadsheets guard text with a quote.
    return cells.str.replace(r"^\(([\d.,' ]+)\)$", r"-\1", regex=True).str.lstrip("'")


def _decimal_mark(grid: Grid, texts: dict[int, pd.Series]) -> str:
    """The mark that more cells need. Cells such as 1,234 could have either, and do not count."""
    votes = dict.fromkeys(_OTHER, 0)
    doubtful = None
    for at, cells in texts.items():
        fits = {mark: cells.str.fullmatch(_spelling(mark)) for mark in _OTHER}
        for mark, other in _OTHER.items():
            votes[mark] += int((fits[mark] & ~fits[other]).sum())
        marked = cells.str.contains("[.,]" if grid.dots_may_group else ",")
        either = (fits["."] & fits[","] & marked).to_numpy()
        if doubtful is None and either.any():
            doubtful = at, int(either.argmax())
    if doubtful and not any(votes.values()):
        at, row = doubtful
        raise grid.error(
            f"in '{texts[at].iloc[row]}' the mark could be a decimal one or separate thousands. "
            "Name the decimal mark with --decimal . or --decimal ,",
            at,
            row,
        )
    return max(votes, key=lambda mark: votes[mark])
