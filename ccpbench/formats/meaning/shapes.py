"""Rearranges long and transposed tables, so that each scenario has one line."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ccpbench.core.support.errors import InputError, note, suggest
from ccpbench.formats.grids.frames import as_cells
from ccpbench.formats.grids.grid import TEXT, Grid, holds_numbers
from ccpbench.formats.grids.header import is_numeral
from ccpbench.formats.meaning.long import from_long, is_value
from ccpbench.formats.meaning.roles import Selection, is_label, is_share
from ccpbench.formats.names import RowNames
from ccpbench.formats.spelling import loose, tidy

_NAMING = ("row", "rows", "constraint", "variable")
_TIMES = ("hour", "period", "step", "timestep", "interval", "time", "month", "week")
_SEARCHED_COLUMNS = 20


def one_line_each(grid: Grid, names: RowNames, selection: Selection) -> Grid:
    """The grid itself if its headings name the rows. If a column does, the rearranged grid."""
    headed = [at for at, heading in enumerate(grid.headings) if names.find(heading)]
    if len(headed) > 1 or (headed and not _is_a_line_of_data(grid, headed[0])):
        return grid
    kept = [at for at, heading in enumerate(grid.headings) if not selection.ignores(heading)]
    naming = headed[0] if headed else _naming_column(grid, kept, names)
    if naming is None:
        return grid
    others = [at for at in kept if at != naming]
    roles = [names.renamed(grid.headings[at]) for at in others]
    is_long = any(map(is_value, roles)) or any(loose(role) == "scenario" for role in roles)
    written = grid.text(naming)
    if is_long or written[written != ""].duplicated().any():
        return from_long(grid, naming, others, names)
    return _transposed(grid, naming, others, names)


def _is_a_line_of_data(grid: Grid, column: int) -> bool:
    """A transposed table may have no header. Its first line has then been taken for one."""
    cells = grid.text(column).iloc[:100]
    return any(map(is_numeral, grid.headings)) and not any(map(is_numeral, cells))


def _naming_column(grid: Grid, columns: Sequence[int], names: RowNames) -> int | None:
    """The column whose cells name rows of the model."""
    found = []
    for at in columns[:_SEARCHED_COLUMNS]:
        role = names.renamed(grid.headings[at])
        cells = grid.text(at).iloc[:1000].unique()
        matches = [cell for cell in cells if names.find(cell)]
        if loose(role) in _NAMING and matches:
            return at
        # Any small number may name a row after --rename, so then the heading must agree.
        if any(not is_numeral(cell) for cell in matches) or (matches and loose(role) in _TIMES):
            found.append(at)
    if len(found) > 1:
        first, second = (grid.headings[at] for at in found[:2])
        raise grid.error(
            f"the columns '{first}' and '{second}' could each name the rows. "
            f"Say which, as in --rename '{second}=row'."
        )
    return found[0] if found else None


def _transposed(grid: Grid, naming: int, others: list[int], names: RowNames) -> Grid:
    """Each column after the one that names the rows is a scenario."""
    others = [at for at in others if grid.headings[at] or (grid.text(at) != "").any()]
    for at in others:
        role = names.renamed(grid.headings[at])
        if at < naming:
            fits = is_label(role) or not role
        else:
            fits = holds_numbers(grid.columns[at]) or any(map(is_numeral, grid.columns[at]))
        if is_share(role) or not (fits or (at > naming and len(grid.places) < 2)):
            raise grid.error(
                f"the rows are named in column {naming + 1}, so each column after that is a "
                "scenario, and this one cannot be. Leave it out with --ignore.",
                at,
            )
    others = [at for at in others if at > naming]
    if not others:
        raise grid.error("it names rows, but no column of scenarios follows it.", naming)
    corner, labels = grid.headings[naming], [grid.headings[at] for at in others]
    headings = list(map(tidy, grid.text(naming)))
    lines = _lines([grid.columns[at] for at in others])
    has_header = not (names.find(corner) or is_share(corner))
    if has_header:
        _check_corner(grid, naming, labels, headings, names)
    note(f"{grid.source}: the table is transposed. Its {len(others):,} columns are the scenarios.")

    def blame(message: str, column: int | None, row: int | None) -> InputError:
        line = column - 1 if column else None
        if line is not None and row is None:
            return grid.error(f"'{headings[line]}': {message}", None, line)
        return grid.error(message, None if row is None else others[row], line)

    return Grid(
        grid.source,
        ["" if has_header else corner, *headings],
        [pd.Series(labels, dtype=TEXT), *lines],
        np.arange(len(others)),
        grid.unit,
        grid.separator,
        index_columns=int(has_header),
        blame=blame,
    )


def _check_corner(
    grid: Grid, naming: int, labels: list[str], headings: list[str], names: RowNames
) -> None:
    """With no header and a misspelt first row, that row's numbers would pass for labels."""
    corner = grid.headings[naming]
    given = {row for heading in headings for row in names.find(heading)}
    hint = suggest(corner, (name for row, name in enumerate(names.names) if row not in given))
    is_plain = not corner or is_label(corner) or loose(corner) in _NAMING
    if not is_plain and all(map(is_numeral, labels)) and hint.startswith("Did"):
        raise grid.error(
            f"it matches no row. {hint} If this line is a header, call it 'row'.", naming
        )


def _lines(columns: list[pd.Series]) -> list[pd.Series]:
    if all(map(holds_numbers, columns)):
        cells = np.array([column.to_numpy(np.float64, na_value=np.nan) for column in columns])
        return [pd.Series(line) for line in cells.T]
    flat = pd.concat([as_cells(c) if holds_numbers(c) else c for c in columns], ignore_index=True)
    height = len(columns[0])
    return [flat.iloc[at::height].reset_index(drop=True) for at in range(height)]
