"""Finds the column of each random row, or explains why there is none."""

import re

from ccpbench.core.support.errors import InputError, note
from ccpbench.formats.grids.grid import Grid
from ccpbench.formats.grids.header import is_numeral
from ccpbench.formats.meaning.numerals import looks_numeric
from ccpbench.formats.meaning.roles import is_label, is_share
from ccpbench.formats.names import RowNames
from ccpbench.formats.spelling import undecorated


def match_rows(grid: Grid, columns: list[int], names: RowNames) -> dict[int, int]:
    """For each row that one of these columns is named after, that column."""
    column_of: dict[int, int] = {}
    with_unit = None
    for at in columns:
        heading = grid.headings[at]
        rows = names.find(heading)
        meant = " and ".join(f"'{names.names[row]}'" for row in rows[:5])
        if len(rows) > 1 and all(names.names[row].startswith(("r_l_", "r_u_")) for row in rows):
            raise grid.error(f"it names a ranged row, written as {meant}. Give it one side.", at)
        if len(rows) > 1:
            raise grid.error(f"it could mean the rows {meant}. Use one's exact name.", at)
        if rows and column_of.setdefault(rows[0], at) != at:
            raise grid.error(f"an earlier column already gives the row {meant}. Remove one.", at)
        if rows and not names.named(names.renamed(heading)):
            with_unit = with_unit or f"'{heading}' is taken for the row {meant}"
        name = names.renamed(heading)
        if not rows and name != heading and not (is_label(name) or is_share(name)):
            hint = names.hint(name)
            raise grid.error(f"--rename calls it '{name}', but there is no such row. {hint}", at)
    if not column_of:
        raise _nothing_matches(grid, columns, names)
    if with_unit:
        note(f"{grid.source}: {with_unit}. Units in headings are not converted.")
    return column_of


def _nothing_matches(grid: Grid, columns: list[int], names: RowNames) -> InputError:
    rows = [undecorated(name) for name in names.rows if name]
    numeric = [grid.headings[at] for at in columns[:100] if looks_numeric(grid.columns[at])]
    example = next((h for h in numeric if h and not is_label(h)), [*grid.headings, ""][0])
    message = (
        "no column is named after a row of the model. The table needs a header of row names, "
        f"and one line for each scenario. It has '{example[:40]}'. {names.hint(example)}"
    )
    if is_numeral(example):
        message += (
            " Numbered columns feed rows with an option like --rename '*=demand[*]'. Columns "
            "with no header are named with --headings (in Python, rename= and headings=)."
        )
    elif rows and all(re.fullmatch(r"x\d+|ONE_VAR_CONSTANT?", name) for name in rows[:-1] or rows):
        message += " Pyomo keeps row names only with io_options={'symbolic_solver_labels': True}."
    elif rows and all(re.fullmatch(r"c\d+", name) for name in rows):
        message += " linopy keeps row names only with explicit_coordinate_names=True."
    else:
        message += " --rename HEADING=ROW says which row a column feeds."
    return grid.error(message)
