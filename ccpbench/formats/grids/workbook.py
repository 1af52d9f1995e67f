"""Reads a sheet of an xlsx workbook."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from itertools import islice
from typing import Any

import openpyxl

from ccpbench.core.support.errors import InputError, note, suggest
from ccpbench.formats.grids.body import from_rows, with_headings
from ccpbench.formats.grids.grid import UNSAVED, Grid, stored
from ccpbench.formats.grids.header import HEADER_WITHIN, TextRow, find_header
from ccpbench.formats.names import RowNames
from ccpbench.formats.options import TableOptions, texts

_FORMULA = re.compile(rb"<(\w+:)?f[ >/]")
_UNCALCULATED = re.compile(rb'fullCalcOnLoad="(1|true)"')


def read_workbook(source: str, content: bytes, names: RowNames, options: TableOptions) -> Grid:
    """The chosen sheet, or else the one that names most rows."""
    book = _Workbook(source, content)
    sheet = options.get("sheet")
    if sheet is None:
        sheet = _choose_sheet(source, book, names)
    elif (sheet := str(sheet)) not in book.titles:
        raise InputError(f"{source}: there is no sheet '{sheet}'. {suggest(sheet, book.titles)}")
    place = f"{source}, sheet '{sheet}'"
    rows = with_headings(place, book.rows(sheet), names, texts(options.get("headings")))
    return from_rows(place, rows, names, "row")


class _Workbook:
    def __init__(self, source: str, content: bytes) -> None:
        self._source, self._content = source, content
        with self._reading():
            self._values = self._open(data_only=True)
            self.titles = [sheet.title for sheet in self._values.worksheets]
            archive = zipfile.ZipFile(io.BytesIO(content))
            parts = [name for name in archive.namelist() if name.startswith("xl/worksheets/")]
            self._has_formulas = any(_FORMULA.search(archive.read(name)) for name in parts)
            # A library that cannot calculate asks Excel to, and stores 0 or nothing meanwhile.
            settings = [name for name in archive.namelist() if name.endswith("workbook.xml")]
            self._is_uncalculated = any(_UNCALCULATED.search(archive.read(n)) for n in settings)
        if not self.titles:
            raise InputError(f"{source}: the workbook has no sheet of cells.")

    def rows(self, title: str) -> Iterator[TextRow]:
        """A sheet's rows as text."""
        with self._reading():
            if not self._has_formulas:
                rows = (map(_as_text, row) for row in _cells(self._values[title], True))
            else:  # openpyxl shows a cell's value or its formula, so the sheet is read twice.
                both = zip(_cells(self._values[title]), _cells(self._formulas[title]), strict=True)
                rows = (map(self._calculated, *pair) for pair in both)
            for number, cells in enumerate(rows, start=1):
                yield number, list(cells)

    def _calculated(self, cell: Any, written: Any) -> str:
        is_missing = cell.value is None and cell.data_type == "n"
        is_placeholder = self._is_uncalculated and cell.value == 0
        is_unsaved = written.data_type == "f" and (is_missing or is_placeholder)
        return UNSAVED if is_unsaved else _as_text(cell.value)

    @cached_property
    def _formulas(self) -> Any:
        return self._open(data_only=False)

    def _open(self, data_only: bool) -> Any:
        stream = io.BytesIO(self._content)
        return openpyxl.load_workbook(stream, read_only=True, data_only=data_only)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except MemoryError:
            raise
        except Exception:  # openpyxl lets through whatever its zip and XML parsers raise.
            raise InputError(
                f"{self._source}: this is not an xlsx workbook, or it is damaged. "
                "Copy it again, or open it in a spreadsheet and save it."
            ) from None


def _choose_sheet(source: str, book: _Workbook, names: RowNames) -> str:
    scores = {}
    for title in book.titles:
        header = find_header(list(islice(book.rows(title), HEADER_WITHIN)), names)
        # A column of row names may well be a sheet of prices or a legend, so a header beats it.
        scores[title] = (bool(header.matches and not header.is_vertical), header.matches)
    best = [title for title, score in scores.items() if score == max(scores.values())]
    if len(best) > 1 and scores[best[0]][1]:
        raise InputError(
            f"{source}: the sheets {' and '.join(map(repr, best))} each hold scenarios. "
            "Choose one with --sheet."
        )
    if len(scores) > 1:
        note(f"{source}: reading the sheet '{best[0]}'.")
    return best[0]


def _cells(sheet: Any, values_only: bool = False) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # Some programs declare a smaller range than they fill.
    return sheet.iter_rows(values_only=values_only)


def _as_text(value: object) -> str:
    if isinstance(value, float):
        return stored(value)
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    return "" if value is None else str(value)
