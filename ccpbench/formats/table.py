"""Gives each column of a table its meaning: a row's values, the weights, or the labels."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, TypeAlias, TypedDict

import numpy as np
import pandas as pd

from ccpbench.core.arrays import Floats
from ccpbench.core.errors import InputError, note, suggest
from ccpbench.core.validation import PROBABILITY_SUM_TOLERANCE
from ccpbench.formats.files import read_grid
from ccpbench.formats.grid import Grid, from_frame
from ccpbench.formats.names import RowNames, loose, undecorated
from ccpbench.formats.numerals import looks_numeric, read_numbers

TableLike: TypeAlias = str | Path | pd.DataFrame

_PROBABILITY = ("probability", "probabilities", "prob")
_WEIGHT = ("weight", "weights")
_LABEL = re.compile(
    r"(scenario|sample|label|name|id|index|no|number|date|day|week|month|year|time|timestamp)"
    r"(_(id|no|name|number))?|unnamed_0"
)
_SUMMARY = re.compile(r"(grand_|sub)?totals?|sum|average|mean")


class TableOptions(TypedDict, total=False):
    """How to read a table, where the file itself does not say."""

    ignore: Sequence[str]
    decimal: Literal[".", ","] | None
    encoding: str | None
    sheet: str | None


@dataclass(frozen=True, eq=False)
class ScenarioTable:
    """`values` has a column for each of `rows`, which index the names that were offered."""

    source: str
    rows: list[int]
    values: Floats
    weights: Floats | None
    labels: list[str] | None


def read_table(
    table: TableLike,
    row_names: Sequence[str],
    *,
    ignore: Sequence[str] = (),
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> ScenarioTable:
    """Read the scenarios for those of `row_names` that the table has a column for."""
    if decimal not in (None, ".", ","):
        raise InputError(f"The decimal mark must be '.' or ',', not {decimal!r}.")
    names = RowNames(row_names)
    if isinstance(table, pd.DataFrame):
        grid = from_frame("The DataFrame", table)
    else:
        grid = read_grid(Path(table), names, encoding, sheet)
    ignored = {loose(name) for name in ([ignore] if isinstance(ignore, str) else ignore)}
    wanted = [at for at, name in enumerate(grid.headings) if loose(name) not in ignored]
    column_of = _match_rows(grid, wanted, names)
    others = [at for at in wanted if at not in column_of.values()]
    shares = [at for at in others if loose(grid.headings[at]) in _PROBABILITY + _WEIGHT]
    if len(shares) > 1:
        raise grid.error("only one column can give the weights. Drop one with --ignore.", shares[1])
    if not column_of:
        raise _nothing_matches(grid, names)
    if not len(grid.places):
        raise grid.error("there is a header, but no scenario below it.")
    labels = _labels(grid, [at for at in others if at not in shares], names)
    rows = sorted(column_of)
    share_column = shares[0] if shares else None
    numbers = read_numbers(grid, [*column_of.values(), *shares], decimal, share_column)
    weights = None if share_column is None else _weights(grid, share_column, numbers[share_column])
    values = np.column_stack([numbers[column_of[row]] for row in rows])
    return ScenarioTable(grid.source, rows, values, weights, labels)


def _match_rows(grid: Grid, columns: list[int], names: RowNames) -> dict[int, int]:
    column_of: dict[int, int] = {}
    for at in columns:
        rows = names.find(grid.headings[at])
        meant = " and ".join(f"'{names.names[row]}'" for row in rows)
        if len(rows) > 1 and all(names.names[row].startswith(("r_l_", "r_u_")) for row in rows):
            raise grid.error(f"it names a ranged row, written as {meant}. Give it one side.", at)
        if len(rows) > 1:
            raise grid.error(f"it could mean the rows {meant}. Use one's exact name.", at)
        if rows and column_of.setdefault(rows[0], at) != at:
            raise grid.error(f"an earlier column already gives the row {meant}. Remove one.", at)
    return column_of


def _nothing_matches(grid: Grid, names: RowNames) -> InputError:
    rows = [undecorated(name) for name in names.names if name]
    numeric = [
        h for h, c in zip(grid.headings, grid.columns, strict=True) if h and looks_numeric(c)
    ]
    example = next((h for h in numeric if not _LABEL.fullmatch(loose(h))), grid.headings[0])
    message = (
        "no column is named after a row of the model. The table needs a header of row names, "
        f"and one line for each scenario. It has '{example[:40]}'. {suggest(example, rows)}"
    )
    if rows and all(re.fullmatch(r"x\d+|ONE_VAR_CONSTANT?", name) for name in rows[:-1] or rows):
        message += " Pyomo keeps row names only with io_options={'symbolic_solver_labels': True}."
    return grid.error(message)


def _labels(grid: Grid, columns: list[int], names: RowNames) -> list[str] | None:
    """The label columns, joined. A numeric one is more likely a misspelt row, so it is refused."""
    parts: list[pd.Series] = []
    rows = [undecorated(name) for name in names.names]
    for at in columns:
        heading, text = grid.headings[at], grid.columns[at].astype("string[pyarrow]").fillna("")
        text = text.str.strip()
        if not (text != "").any():
            continue
        labelling = _LABEL.fullmatch(loose(heading)) or (
            not loose(heading) and at == columns[0] < 2
        )
        if not labelling and looks_numeric(grid.columns[at]):
            if not heading:
                raise grid.error("it holds numbers but has no heading. Name it or delete it.", at)
            raise grid.error(
                f"it matches no row of the model. {suggest(heading, rows)} "
                f"To leave it out, pass --ignore '{heading}' (in a suite, `ignore:`).",
                at,
            )
        if _SUMMARY.fullmatch(loose(text.iloc[-1])):
            message = (
                f"'{text.iloc[-1]}' looks like a summary, not a scenario. Delete or rename it."
            )
            raise grid.error(message, at, len(text) - 1)
        if labelling or not parts:
            parts.append(text)
        if not labelling:
            use = "names the scenarios" if parts[-1] is text else "is left out"
            note(f"{grid.source}: the text column '{heading}' {use}.")
    if not parts:
        return None
    return (parts[0].str.cat(parts[1:], sep=" ") if parts[1:] else parts[0]).tolist()


def _weights(grid: Grid, column: int, shares: Floats) -> Floats:
    if shares.min() < 0:
        raise grid.error(f"{shares.min():g} is negative.", column, int(shares.argmin()))
    summing = loose(grid.headings[column]) in _PROBABILITY
    if summing and abs(shares.sum() - 1) > PROBABILITY_SUM_TOLERANCE:
        raise grid.error(
            f"the probabilities sum to {shares.sum():.9g}, not 1. If they are only in proportion, "
            "rename the column to 'weight'.",
            column,
        )
    if not shares.any():
        raise grid.error("all weights are zero.", column)
    return shares
