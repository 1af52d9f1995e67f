"""The columns that name the scenarios."""

import pandas as pd

from ccpbench.core.support.errors import note
from ccpbench.formats.grids.grid import Grid
from ccpbench.formats.meaning.numerals import looks_numeric
from ccpbench.formats.meaning.roles import is_label
from ccpbench.formats.names import RowNames
from ccpbench.formats.spelling import loose


def read_labels(grid: Grid, columns: list[int], names: RowNames) -> list[str] | None:
    """These columns, joined. A numeric one is more likely a misspelt row, so it is refused."""
    parts: list[pd.Series] = []
    for at in columns:
        heading, text = grid.headings[at], grid.text(at)
        if not (text != "").any():
            continue
        is_index = at < grid.index_columns or (not loose(heading) and at == columns[0] < 2)
        labelling = is_index or is_label(names.renamed(heading))
        if looks_numeric(grid.columns[at]):
            _check_numeric(grid, at, labelling, names)
        if labelling or not parts:
            parts.append(text)
        if not labelling:
            use = "names the scenarios" if parts[-1] is text else "is left out"
            note(f"{grid.source}: the text column '{heading}' {use}.")
    if not parts:
        return None
    return (parts[0].str.cat(parts[1:], sep=" ") if parts[1:] else parts[0]).tolist()


def _check_numeric(grid: Grid, column: int, labelling: bool, names: RowNames) -> None:
    heading = grid.headings[column]
    if labelling:
        plural = names.named(f"{heading}s") if heading else []
        if plural and not any(names.find(other) == plural for other in grid.headings):
            note(
                f"{grid.source}: the column '{heading}' names the scenarios. If it is meant for "
                f"the row '{names.names[plural[0]]}', give it that name."
            )
    elif not heading:
        raise grid.error("it holds numbers but has no heading. Name it or delete it.", column)
    else:
        raise grid.error(
            "it matches no row of the model. "
            f"{names.hint(heading)} "
            f"To leave it out, pass --ignore '{heading}' (in a suite, `ignore:`).",
            column,
        )
