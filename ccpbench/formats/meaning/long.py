"""Rearranges a table that has one line for each scenario and row."""

import numpy as np
import pandas as pd

from ccpbench.core.support.arrays import Ints
from ccpbench.core.support.errors import InputError, note
from ccpbench.formats.grids.grid import Grid
from ccpbench.formats.meaning.numerals import looks_numeric
from ccpbench.formats.meaning.roles import is_label, is_share
from ccpbench.formats.names import RowNames
from ccpbench.formats.spelling import loose, tidy, without_unit


def is_value(heading: str) -> bool:
    """Whether this is the usual heading for the numbers of a long table."""
    return loose(without_unit(heading)) in ("value", "values", "rhs")


def from_long(grid: Grid, naming: int, others: list[int], names: RowNames) -> Grid:
    """Column `naming` names the rows. `others` hold the values, the scenarios and any weights."""
    roles = {at: names.renamed(grid.headings[at]) for at in others}
    shares = [at for at in others if is_share(roles[at])]
    value = _value_column(grid, {at: roles[at] for at in others if at not in shares})
    keys = _key_columns(grid, {at: roles[at] for at in others if at not in (*shares, value)})
    row_of, headings = _rows_named(grid.text(naming), names)
    scenario_of = np.zeros(len(row_of), dtype=np.int64)
    for at in keys:
        codes, distinct = pd.factorize(grid.text(at))
        scenario_of = pd.factorize(scenario_of * len(distinct) + codes)[0]
    lines = _lines(grid, naming, keys, scenario_of, row_of)
    first = lines.min(axis=1)
    for at in shares:
        cells = grid.text(at).to_numpy()
        if (differs := cells != cells[first[scenario_of]]).any():
            message = "an earlier line gives this scenario another weight. Make them the same."
            raise grid.error(message, at, int(differs.argmax()))
    origins = [(at, first) for at in (*keys, *shares)] + [(value, column) for column in lines.T]
    note(
        f"{grid.source}: the table is long. Its {len(row_of):,} lines make {len(lines):,} "
        f"scenarios, with the values of column '{grid.headings[value]}'."
    )
    named = [""] * len(keys) + [roles[at] for at in shares] + headings

    def blame(message: str, column: int | None, row: int | None) -> InputError:
        if column is None:
            return grid.error(message, None, None if row is None else first[row])
        at, places = origins[column]
        if row is None and at == value:
            return grid.error(f"'{named[column]}': {message}", naming, places.min())
        return grid.error(message, at, None if row is None else places[row])

    columns = [grid.columns[at].iloc[places].reset_index(drop=True) for at, places in origins]
    return Grid(
        grid.source, named, columns, first, grid.unit, grid.separator, len(keys), blame=blame
    )


def _rows_named(cells: pd.Series, names: RowNames) -> tuple[Ints, list[str]]:
    """A number for each cell, the same for all spellings of one row, and a name for each number."""
    codes, distinct = pd.factorize(cells)
    first: dict[object, str] = {}
    spellings = []
    for name in map(tidy, distinct):
        # Units are part of the key, so that bread (kg) is never mixed with bread (t).
        unit = name.removeprefix(without_unit(name))
        spellings.append(
            first.setdefault((*names.find(name), unit) if names.find(name) else name, name)
        )
    merged, headings = pd.factorize(pd.Series(spellings, dtype=object))
    return merged[codes], list(headings)


def _value_column(grid: Grid, roles: dict[int, str]) -> int:
    numeric = [
        at
        for at, role in roles.items()
        if at >= grid.index_columns
        and role
        and not is_label(role)
        and looks_numeric(grid.columns[at])
    ]
    found = sorted({*numeric, *(at for at, role in roles.items() if is_value(role))})
    if not found:
        raise grid.error(
            "a column names the rows, but none has their values. Head that one 'value'."
        )
    if len(found) > 1:
        first, second = (grid.headings[at] for at in found[:2])
        raise grid.error(
            f"a table with a line for each scenario and row has one column of values, but "
            f"'{first}' and '{second}' both hold numbers. Leave one out with --ignore or, if it "
            f"tells the scenarios apart, say so with --rename '{first}=scenario'."
        )
    return found[0]


def _key_columns(grid: Grid, roles: dict[int, str]) -> list[int]:
    """Those that tell scenarios apart: labels by name if there are any, and otherwise all text."""
    # An index that numbers the lines would make a scenario of each.
    usable = [at for at in roles if roles[at] or not grid.text(at).is_unique]
    labels = [at for at in usable if is_label(roles[at]) or not roles[at]]
    for at in usable if labels else ():
        if at not in labels:
            note(f"{grid.source}: the text column '{grid.headings[at]}' is left out.")
    return labels or usable


def _lines(grid: Grid, naming: int, keys: list[int], scenario_of: Ints, row_of: Ints) -> Ints:
    """For each scenario and row, the one line that gives its value."""
    if not len(row_of):
        raise grid.error("there is a header, but no scenario below it.")

    def describe(line: int) -> str:
        label = " ".join(grid.text(at).iloc[line] for at in keys)
        return f"the scenario '{label[:40]}'" if keys else "the table"

    count, width = int(scenario_of.max()) + 1, int(row_of.max()) + 1
    if (again := pd.Series(scenario_of * width + row_of).duplicated().to_numpy()).any():
        line = int(again.argmax())
        raise grid.error(
            f"{describe(line)} gives '{grid.text(naming).iloc[line]}' a second time. Delete one "
            "line, or add a column 'scenario' that tells them apart.",
            row=line,
        )
    if len(row_of) < count * width:
        # The rarest name is the one that is missing somewhere, or else it is misspelt.
        having = np.flatnonzero(row_of == np.bincount(row_of).argmin())
        line = int(np.isin(scenario_of, scenario_of[having], invert=True).argmax())
        raise grid.error(
            f"{describe(line)} has no line for '{grid.text(naming).iloc[having[0]]}', which "
            f"{grid.unit} {grid.places[having[0]]} names. Every scenario needs each row.",
            row=line,
        )
    lines = np.empty((count, width), dtype=np.int64)
    lines[scenario_of, row_of] = np.arange(len(row_of))
    return lines
