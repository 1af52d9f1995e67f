"""Reads a table of scenarios, and gives each column its role: values, weights or labels."""

import os
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import IO, Any, Protocol, TypeAlias, Unpack

import numpy as np
import pandas as pd

from ccpbench.core.model.arguments import PROBABILITY_SUM_TOLERANCE
from ccpbench.core.model.coefficients import RandomCoefficients
from ccpbench.core.support.arrays import Floats
from ccpbench.core.support.errors import InputError, suggest
from ccpbench.formats.files import open_table
from ccpbench.formats.grids.grid import Grid
from ccpbench.formats.meaning.labels import read_labels
from ccpbench.formats.meaning.matching import match_rows
from ccpbench.formats.meaning.numerals import read_numbers
from ccpbench.formats.meaning.roles import PROBABILITY, Selection, is_share
from ccpbench.formats.meaning.shapes import one_line_each
from ccpbench.formats.meaning.summaries import Summaries
from ccpbench.formats.names import RowNames
from ccpbench.formats.options import TableOptions, check_names, renamings, texts
from ccpbench.formats.spelling import loose


class ArrowLike(Protocol):
    """A polars frame or an Arrow table."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...


TableLike: TypeAlias = (
    str
    | os.PathLike[str]
    | IO[Any]
    | pd.DataFrame
    | pd.Series
    | np.ndarray
    | Mapping[Any, Any]
    | ArrowLike
)


@dataclass(frozen=True, eq=False)
class ScenarioTable:
    """`values` has a column for each of `rows`, which index the names that were offered.

    Attributes:
        coefficients: From the columns ROW:VARIABLE. They index the same names, and the variables.
    """

    source: str
    rows: list[int]
    values: Floats
    weights: Floats | None
    labels: list[str] | None
    coefficients: RandomCoefficients | None = None

    @property
    def random_rows(self) -> list[int]:
        """Those with a random side, a random coefficient, or both."""
        of_coefficients = self.coefficients.rows.tolist() if self.coefficients else []
        return sorted({*self.rows, *of_coefficients})

    def sides(self, rows: Sequence[int], otherwise: Floats) -> Floats:
        """The right-hand sides of some rows. One without a column has its value in `otherwise`."""
        if rows == self.rows:
            return self.values
        column_of = {row: column for column, row in enumerate(self.rows)}
        sides = np.tile(otherwise, (len(self.values), 1))
        given = [at for at, row in enumerate(rows) if row in column_of]
        sides[:, given] = self.values[:, [column_of[rows[at]] for at in given]]
        return sides


def read_table(
    table: TableLike,
    row_names: Sequence[str],
    variable_names: Sequence[str] = (),
    **options: Unpack[TableOptions],
) -> ScenarioTable:
    """Read the scenarios for those rows and coefficients that the table has a column for."""
    check_names(options, TableOptions)
    if (decimal := options.get("decimal")) not in (None, ".", ","):
        raise InputError(f"The decimal mark must be '.' or ',', not {decimal!r}.")
    names = RowNames(row_names, renamings(options.get("rename")), variable_names)
    selection = Selection(texts(options.get("columns")), texts(options.get("ignore")), names)
    grid = one_line_each(open_table(table, names, options), names, selection)
    wanted = _wanted(grid, selection)
    column_of = match_rows(grid, wanted, names)
    if not len(grid.places):
        raise grid.error("there is a header, but no scenario below it.")
    others = sorted({*wanted} - {*column_of.values()})
    shares = [at for at in others if is_share(names.renamed(grid.headings[at]))]
    if len(shares) > 1:
        raise grid.error("only one column can give the weights. Drop one with --ignore.", shares[1])
    labels = read_labels(grid, [at for at in others if at not in shares], names)
    summaries = Summaries(
        grid, sorted({*range(len(grid.columns))} - {*column_of.values(), *shares})
    )
    summaries.refuse_by_name(others)
    rows, share = sorted(column_of), shares[0] if shares else None
    numbers = read_numbers(grid, [*column_of.values(), *shares], decimal, share)
    values = np.column_stack([numbers[column_of[row]] for row in rows])
    weights = None if share is None else _weights(grid, share, numbers[share], names)
    # A line that has its part of a total probability of 1 is meant as a scenario.
    if weights is None or abs(weights.sum() - 1) > PROBABILITY_SUM_TOLERANCE:
        summaries.refuse_by_value(values)
    sides, coefficients = bisect_left(rows, len(row_names)), None
    if places := [names.coefficients[at] for at in rows[sides:]]:
        at_row, at_column = np.transpose(places)
        coefficients = RandomCoefficients(at_row, at_column, values[:, sides:])
        values = values[:, :sides]
    return ScenarioTable(grid.source, rows[:sides], values, weights, labels, coefficients)


def _wanted(grid: Grid, selection: Selection) -> list[int]:
    if (absent := selection.absent(grid.headings)) is not None:
        hint = suggest(absent, filter(None, grid.headings))
        raise grid.error(f"--columns asks for '{absent}', but no column fits. {hint}")
    wanted = [
        at
        for at, heading in enumerate(grid.headings)
        if selection.wants(heading) or (at < grid.index_columns and not selection.ignores(heading))
    ]
    for at in sorted(grid.unreadable.keys() & wanted):
        message = (
            f"it holds {grid.unreadable[at]}, not numbers or text. Leave it out with --ignore."
        )
        raise grid.error(message, at)
    return wanted


def _weights(grid: Grid, column: int, shares: Floats, names: RowNames) -> Floats:
    if shares.min() < 0:
        raise grid.error(f"{shares.min():g} is negative.", column, int(shares.argmin()))
    summing = loose(names.renamed(grid.headings[column])) in PROBABILITY
    if summing and abs(shares.sum() - 1) > PROBABILITY_SUM_TOLERANCE:
        raise grid.error(
            f"the probabilities sum to {shares.sum():.9g}, not 1. If they are only in proportion, "
            "rename the column to 'weight'.",
            column,
        )
    if not shares.any():
        raise grid.error("all weights are zero.", column)
    return shares
