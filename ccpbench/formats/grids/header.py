"""Finds the header among a table's first rows, below any titles."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median_high

from ccpbench.formats.names import RowNames
from ccpbench.formats.spelling import STORED

TextRow = tuple[int, Sequence[str]]

HEADER_WITHIN = 100
# A comment or a Markdown fence, but no spreadsheet error such as #N/A or #DIV/0!.
REMARK = re.compile(r"#(?!N/A|[A-Z/0]+[!?])|```")

_NUMERAL = re.compile(
    rf"[\s{STORED}'(]*[-+\u2212]?[.,]?\d[\d.,'\u2019 \xa0\u202f\u2009]*([eE][-+]?\d+)?[\s%)]*"
)


@dataclass(frozen=True)
class Header:
    """The likeliest header.

    Attributes:
        at: Its index among the rows.
        matches: How many rows of the model are named, in the header or else in one column.
        is_vertical: Whether the names stand in a column, as in a long or a transposed table.
    """

    at: int
    matches: int
    is_vertical: bool = False


def is_numeral(cell: str) -> bool:
    """Whether a cell looks like a number by any convention."""
    return bool(_NUMERAL.fullmatch(cell))


def filled(cells: Sequence[str]) -> int:
    """How many cells are not blank."""
    return sum(bool(cell.strip()) for cell in cells)


def find_header(head: Sequence[TextRow], names: RowNames) -> Header:
    """The row that names most of the model's rows. If none does, the first of full width."""
    rows = [cells for _, cells in head]
    if not rows:
        return Header(0, 0)
    widths = list(map(filled, rows))
    words = [[cell for cell in cells if not is_numeral(cell)] for cells in rows]
    of_data = [widths[at] for at, cells in enumerate(rows) if len(words[at]) < len(cells)]
    usual = median_high(of_data) if of_data else max(widths)
    wide = [at for at, cells in enumerate(rows) if _spans(cells, usual)]
    matches = list(map(names.count_in, words))
    if (numbered := _numbered_header(rows, wide, usual, names)) is not None:
        matches[numbered] = names.count_in(rows[numbered])
    # A comment may mention rows. It is the header, as numpy writes it, only if nothing else is.
    if any(
        n and not _is_remark(rows[at]) and words[at] == rows[at] for at, n in enumerate(matches)
    ):
        matches = [0 if _is_remark(rows[at]) else n for at, n in enumerate(matches)]
    scores = [(n, abs(width - usual) <= 1, width) for n, width in zip(matches, widths, strict=True)]
    best = scores.index(max(scores))
    if matches[best] and not _is_vertical(rows[best:], names):
        return Header(best, matches[best])
    first = next((at for at in wide if not _is_remark(rows[at])), wide[0])
    named = (_named_in(rows[first:], column, names) for column in range(min(len(rows[first]), 20)))
    count = max(named, default=0)
    return Header(first, count, is_vertical=count > 0)


def _spans(cells: Sequence[str], usual: int) -> bool:
    """An unnamed index makes a header one cell shorter than its rows, but a title is one cell."""
    count = filled(cells)
    return (
        count >= max(usual - 1, 1) and (count > 1 or usual <= 1 or not cells[0].strip())
    ) or count == usual


def _is_remark(cells: Sequence[str]) -> bool:
    return bool(cells and REMARK.match(cells[0]))


def _numbered_header(
    rows: Sequence[Sequence[str]], wide: list[int], usual: int, names: RowNames
) -> int | None:
    """Headings such as 1 to 24 look like a scenario. They count only with no header right above.

    A title may stand there, or a band such as "Hour" that spans their columns.
    """
    for at in wide:
        above = rows[at - 1] if at else ()
        is_free = _is_remark(above) or len({*above} - {""}) < max(usual - 1, min(usual, 2))
        if at - 1 in wide and sum(map(is_numeral, above)) > 1 and not _is_remark(above):
            return None  # The scenarios have begun.
        if is_free and any(is_numeral(cell) and names.find(cell) for cell in rows[at]):
            return at
    return None


def _is_vertical(rows: Sequence[Sequence[str]], names: RowNames) -> bool:
    """Whether the first row is no header: one name beside numbers, with no number under it."""
    named = [at for at, cell in enumerate(rows[0]) if not is_numeral(cell) and names.find(cell)]
    if len(named) != 1 or not any(map(is_numeral, rows[0])):
        return False
    return not any(is_numeral(cells[named[0]]) for cells in rows[1:] if len(cells) > named[0])


def _named_in(rows: Sequence[Sequence[str]], column: int, names: RowNames) -> int:
    cells = {cells[column] for cells in rows if len(cells) > max(column, 1)}
    return names.count_in(list(cells))
