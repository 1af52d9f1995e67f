"""A table as it was saved: headings and columns, with no meaning given to them yet."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np
import pandas as pd
import pyarrow as pa

from ccpbench.core.arrays import Ints
from ccpbench.core.errors import InputError, note
from ccpbench.formats.names import RowNames, tidy

MOST_SCENARIOS = 5_000_000
MOST_CELLS = 50_000_000
MOST_BYTES = 1_000_000_000
HEADER_WITHIN = 100
_CHUNK_CELLS = 10_000  # Larger blocks live long enough to keep the garbage collector busy.
# A comment or a Markdown fence, but no spreadsheet error such as #N/A or #DIV/0!.
_REMARK = re.compile(r"#(?!N/A|[A-Z/0]+[!?])|```")
# What sets a scenario, even a faulty one, apart from a row of units.
_DATA = re.compile(r"\d|#|\b(nan?|n/a|inf|null|none)\b", re.IGNORECASE)

Row = tuple[int, Sequence[str]]


@dataclass(frozen=True, eq=False)
class Grid:
    """Each column holds either text or numbers.

    Attributes:
        places: The number by which the user knows each row, and `unit` what they call it.
        dots_may_group: Whether 1.234 might be a thousand and more in a file like this.
    """

    source: str
    headings: list[str]
    columns: list[pd.Series]
    places: Ints
    unit: str
    dots_may_group: bool = False

    def error(self, message: str, column: int | None = None, row: int | None = None) -> InputError:
        """An error that names the place."""
        place = [self.source]
        if row is not None:
            place.append(f"{self.unit} {self.places[row]}")
        if column is not None:
            heading = self.headings[column]
            place.append(f"column '{heading}'" if heading else f"column {column + 1}")
        return InputError(f"{', '.join(place)}: {message}")


def check_size(source: str, rows: int, columns: int) -> None:
    """Refuse a table that is over the limits."""
    if rows > MOST_SCENARIOS or rows * columns > MOST_CELLS:
        raise InputError(
            f"{source}: {rows:,} rows by {columns:,} columns is over the limit of "
            f"{MOST_SCENARIOS:,} rows and {MOST_CELLS:,} cells. Use a sample of the scenarios."
        )


def header_position(head: Sequence[Row], names: RowNames) -> tuple[tuple[int, int], int]:
    """A score for the likeliest header, and its index: most row names, then most cells."""
    scores = [(names.count_in(cells), sum(bool(c.strip()) for c in cells)) for _, cells in head]
    best = max(scores, default=(0, 0))
    if best[0] == 0 and scores:
        # An unnamed index makes a header one cell shorter than its rows.
        return best, next(
            at for at, (_, n) in enumerate(scores) if n >= max(best[1] - 1, min(best[1], 2))
        )
    return best, scores.index(best) if scores else 0


def from_rows(source: str, rows: Iterable[Row], names: RowNames, unit: str, dots: bool) -> Grid:
    """Find the header among numbered rows of text, and gather what is below it."""
    remaining = iter(rows)
    head = list(islice(remaining, HEADER_WITHIN))
    if not any(cell.strip() for _, cells in head for cell in cells):
        raise InputError(f"{source}: the table is empty.")
    (matches, _), at = header_position(head, names)
    header = list(head[at][1])
    if not matches:  # The caller will say so. Faults further down would only mislead.
        head = head[: at + 1] + [row for row in head[at + 1 :] if len(row[1]) == len(header)]
        remaining = iter(())
    body = _data_rows(source, chain(head[at + 1 :], remaining), header, unit)
    width, places = len(header), []
    chunks: list[list[pa.Array]] = [[] for _ in header]
    while block := list(islice(body, 1 + _CHUNK_CELLS // width)):
        places += [place for place, _ in block]
        check_size(source, len(places), width)
        cells = list(chain.from_iterable(cells for _, cells in block))
        for column, chunk in enumerate(chunks):
            chunk.append(pa.array(cells[column::width], pa.string()))
    columns = [pd.Series(pa.chunked_array(c, pa.string()), dtype="string[pyarrow]") for c in chunks]
    return Grid(source, list(map(tidy, header)), columns, np.array(places), unit, dots)


def from_frame(source: str, frame: pd.DataFrame) -> Grid:
    """A DataFrame's columns, and its index unless that only counts the rows."""
    check_size(source, *frame.shape)
    headings = [tidy(str(name)) for name in frame.columns]
    columns = [frame.iloc[:, at].reset_index(drop=True) for at in range(frame.shape[1])]
    if not frame.index.equals(pd.RangeIndex(len(frame))):
        headings.insert(0, "")
        columns.insert(0, pd.Series(frame.index.to_flat_index()))
    columns = [
        column if column.dtype.kind in "iuf" else column.astype("string[pyarrow]").fillna("")
        for column in columns
    ]
    return Grid(source, headings, columns, np.arange(1, len(frame) + 1), "row")


def _data_rows(source: str, rows: Iterable[Row], header: list[str], unit: str) -> Iterator[Row]:
    """Rows of the header's width, without blank ones, comments, repeated headers and footnotes."""
    width, first, after_blank = len(header), True, False
    footnotes: list[Row] = []
    for place, cells in rows:
        text = "".join(cells).strip()
        if not text or cells == header:
            after_blank = True
            continue
        lone = text == cells[0].strip()
        if _REMARK.match(text) and (lone or len(cells) != width):
            continue
        if first and width > 1 and not _DATA.search(" ".join(cells)):
            first = False
            note(f"{source}: {unit} {place} has no number, and is taken as part of the header.")
            continue
        first = False
        if len(cells) > width and "".join(cells[width:]).strip():
            raise InputError(
                f"{source}, {unit} {place}: there are {len(cells)} cells, but the header has "
                f"{width}. Name every column, and put quotes around a cell that has a comma in it."
            )
        row = place, cells if len(cells) == width else [*cells, *[""] * width][:width]
        if after_blank and lone and width > 1 and any(map(str.isalpha, text)):
            footnotes.append(row)
            continue
        # Scenarios follow, so those were no footnotes. Their empty cells will be reported.
        yield from footnotes
        footnotes, after_blank = [], False
        yield row
    if footnotes:
        note(f"{source}: the text from {unit} {footnotes[0][0]} on is taken as a footnote.")
