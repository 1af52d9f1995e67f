"""Gathers the rows of text below a header into a `Grid`."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

import numpy as np
import pandas as pd
import pyarrow as pa

from ccpbench.core.support.errors import InputError, note
from ccpbench.formats.grids.grid import TEXT, Grid, check_size
from ccpbench.formats.grids.header import HEADER_WITHIN, REMARK, TextRow, filled, find_header
from ccpbench.formats.names import RowNames
from ccpbench.formats.spelling import tidy

_CHUNK_CELLS = 10_000  # Larger blocks live long enough to keep the garbage collector busy.
# What sets a scenario, even a faulty one, apart from a row of units.
_DATA = re.compile(r"\d|#|\b(nan?|n/a|inf|null|none)\b", re.IGNORECASE)
_PROSE = re.compile(r"\s*[*\u2020]|\D*:(\s|$)")


def from_rows(
    source: str, rows: Iterable[TextRow], names: RowNames, unit: str, separator: str | None = None
) -> Grid:
    """Find the header among numbered rows of text, and gather what is below it."""
    remaining = iter(rows)
    head = list(islice(remaining, HEADER_WITHIN))
    if not any(filled(cells) for _, cells in head):
        raise InputError(f"{source}: the table is empty.")
    found = find_header(head, names)
    header, below = list(head[found.at][1]), head[found.at + 1 :]
    if not found.matches:  # The caller will say so. Faults further down would only mislead.
        below, remaining = [row for row in below if len(row[1]) == len(header)], iter(())
    width, places = len(header), []
    body = _data_rows(source, chain(below, remaining), header, unit)
    chunks: list[list[pa.Array]] = [[] for _ in header]
    while block := list(islice(body, max(HEADER_WITHIN, _CHUNK_CELLS // width))):
        places += [place for place, _ in block]
        check_size(source, len(places), width)
        cells = list(chain.from_iterable(cells for _, cells in block))
        for column, chunk in enumerate(chunks):
            chunk.append(pa.array(cells[column::width], pa.string()))
    columns = [pd.Series(pa.chunked_array(chunk, pa.string()), dtype=TEXT) for chunk in chunks]
    used = separator if width > 1 else None
    return Grid(source, list(map(tidy, header)), columns, np.array(places), unit, used)


def with_headings(
    source: str, rows: Iterable[TextRow], names: RowNames, headings: Sequence[str]
) -> Iterator[TextRow]:
    """The rows under `headings`, unless they have a header of their own."""
    remaining = iter(rows)
    head = list(islice(remaining, HEADER_WITHIN))
    if headings and find_header(head, names.without_renaming()).matches:
        note(f"{source} names its rows itself, so --headings does not apply to it.")
    elif headings:
        head.insert(0, (0, headings))
    return chain(head, remaining)


def _data_rows(
    source: str, rows: Iterable[TextRow], header: list[str], unit: str
) -> Iterator[TextRow]:
    """Rows of the header's width, without blank ones, comments, repeated headers and footnotes."""
    width, first, after_blank = len(header), True, False
    # Under the headings 1, 2, 3, a line 1, 2, 3 is a scenario.
    repeat = header if any(map(str.isalpha, "".join(header))) else None
    footnotes: list[TextRow] = []
    gap, label = None, ": "
    for place, cells in rows:
        text = "".join(cells).strip()
        if not text or cells == repeat:
            after_blank = True
            continue
        lone = text == cells[0].strip()
        if REMARK.match(text) and (lone or len(cells) != width):
            continue
        if first and width > 1 and not _DATA.search(" ".join(cells)):
            first = False
            note(f"{source}: {unit} {place} has no number, and is taken as part of the header.")
            continue
        if width == 1 and after_blank:
            gap = gap or place
        first = False
        if len(cells) > width and "".join(cells[width:]).strip():
            raise _too_many_cells(f"{source}, {unit} {place}", len(cells), width)
        row = place, cells if len(cells) == width else [*cells, *[""] * width][:width]
        if after_blank and width > 1 and _is_footnote(cells, label):
            footnotes.append(row)
            continue
        # Scenarios follow, so those were no footnotes. Their empty cells will be reported.
        yield from footnotes
        footnotes, after_blank, label = [], False, cells[0]
        yield row
    if gap:  # With one column, an empty cell cannot be told from a blank row.
        note(f"{source}: the blank before {unit} {gap} is skipped. Is a value missing there?")
    if footnotes:
        note(f"{source}: the text from {unit} {footnotes[0][0]} on is taken as a footnote.")


def _is_footnote(cells: Sequence[str], label_above: str) -> bool:
    """The comma of "Source: survey, 2020" must not make a scenario of it."""
    is_prose = _PROSE.match(cells[0]) and not _PROSE.match(label_above)
    return bool(is_prose or not filled(cells[1:])) and any(map(str.isalpha, "".join(cells)))


def _too_many_cells(place: str, count: int, width: int) -> InputError:
    remedy = "Name every column, and put quotes around a cell that has a comma in it."
    if (count, width) == (2, 1):
        remedy = "Name every column or, if a comma is the decimal mark, give --decimal ,"
    return InputError(f"{place}: there are {count} cells, but the header has {width}. {remedy}")
