"""Opens CSV, TSV, xlsx and Parquet files as grids."""

import csv
import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

from ccpbench.core.errors import InputError, note, suggest
from ccpbench.core.text import decode, read_bytes
from ccpbench.formats import grid
from ccpbench.formats.grid import Grid, Row
from ccpbench.formats.model import model_suffix
from ccpbench.formats.names import RowNames

_DELIMITERS = (",", ";", "\t", "|", " ")
_LINE = re.compile(r"[^\n]*\n|[^\n]+")


def read_grid(path: Path, names: RowNames, encoding: str | None, sheet: str | None) -> Grid:
    """The table in a file. Its first bytes tell the format, and `names` helps find the header."""
    if model_suffix(path):
        raise InputError(f"{path}: this is a model, but a table of scenarios is needed here.")
    if path.is_file() and path.stat().st_size > grid.MOST_BYTES:
        raise InputError(f"{path}: the file is over the limit of {grid.MOST_BYTES / 1e9:g} GB.")
    content = read_bytes(path, grid.MOST_BYTES)
    if content.startswith(b"PK\x03\x04"):
        return _workbook(path, content, names, sheet)
    if sheet is not None:
        raise InputError(f"{path}: only an xlsx workbook has sheets to choose from.")
    if content.startswith(b"PAR1"):
        return _parquet(path, content)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: this is an old or encrypted Excel file. Save it as xlsx or CSV.")
    return _delimited(path, decode(content, path, encoding), names)


def _delimited(path: Path, text: str, names: RowNames) -> Grid:
    def score(delimiter: str) -> tuple[int, int]:
        head: list[Row] = []
        with suppress(InputError):  # It is raised again if this delimiter turns out to be right.
            head.extend(islice(_rows(path, text, delimiter), grid.HEADER_WITHIN))
        matches, cells = grid.header_position(head, names)[0]
        return matches, cells if delimiter != " " else 0

    delimiter = max(_DELIMITERS, key=score)
    lines = text.count("\n") - text.count("\n\n")
    grid.check_size(str(path), lines - 1, score(delimiter)[1])
    return grid.from_rows(str(path), _rows(path, text, delimiter), names, "line", delimiter == ";")


def _rows(path: Path, text: str, delimiter: str) -> Iterator[Row]:
    lines = (line[0] for line in _LINE.finditer(text))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    start = 1
    try:
        for cells in reader:
            # A quote that is never closed swallows the rows after it.
            if reader.line_num > start and any(
                cell.count(delimiter) > 1 for cell in cells if "\n" in cell
            ):
                raise csv.Error("a quote is not closed")
            yield start, cells
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"{path}, line {start}: this cannot be read as a table: {error}."
        ) from None


def _parquet(path: Path, content: bytes) -> Grid:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(pa.BufferReader(content))
        grid.check_size(str(path), file.metadata.num_rows, file.metadata.num_columns)
        return grid.from_frame(str(path), file.read().to_pandas())
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{path}: the Parquet file is damaged: {error}") from None


def _workbook(path: Path, content: bytes, names: RowNames, sheet: str | None) -> Grid:
    import openpyxl

    try:
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    except (zipfile.BadZipFile, KeyError, OSError, ValueError, SyntaxError):
        raise InputError(f"{path}: this is not an xlsx workbook, or it is damaged.") from None
    sheets = {found.title: found for found in book.worksheets}
    if sheet is None:
        matches = {
            title: grid.header_position(list(islice(_cells(found), grid.HEADER_WITHIN)), names)[0][
                0
            ]
            for title, found in sheets.items()
        }
        best = [title for title, count in matches.items() if count == max(matches.values())]
        if len(best) > 1 and matches[best[0]]:
            raise InputError(
                f"{path}: the sheets {' and '.join(map(repr, best))} each hold scenarios. "
                "Choose one with --sheet."
            )
        sheet = best[0]
        if len(sheets) > 1:
            note(f"{path}: reading the sheet '{sheet}'.")
    elif sheet not in sheets:
        raise InputError(f"{path}: there is no sheet '{sheet}'. {suggest(sheet, sheets)}")
    return grid.from_rows(f"{path}, sheet '{sheet}'", _cells(sheets[sheet]), names, "row", False)


def _cells(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # Some programs declare a smaller range than they fill.
    for number, row in enumerate(sheet.iter_rows(values_only=True), start=1):
        yield number, [_as_text(value) for value in row]


def _as_text(value: object) -> str:
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    return "" if value is None else str(value)
