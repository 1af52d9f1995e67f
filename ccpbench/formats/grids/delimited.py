"""Reads CSV and its relatives, with the separator that explains both header and numbers."""

import csv
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice
from typing import NamedTuple

from ccpbench.core.support.errors import InputError
from ccpbench.formats.grids.body import from_rows, with_headings
from ccpbench.formats.grids.grid import Grid, check_size
from ccpbench.formats.grids.header import (
    HEADER_WITHIN,
    REMARK,
    TextRow,
    filled,
    find_header,
    is_numeral,
)
from ccpbench.formats.names import RowNames
from ccpbench.formats.options import TableOptions, texts

_SEPARATORS = (",", ";", "\t", "|", " ")
_SPOKEN = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_STRAY_SEPARATOR = re.compile(r"^[,;\t|]|[,;\t|]$")
_RARE_SEPARATOR = re.compile(r"[;\t|]")
_LINE = re.compile(r"[^\n]*\n|[^\n]+")


def read_delimited(source: str, text: str, names: RowNames, options: TableOptions) -> Grid:
    """The table in a text."""
    file = _Text(source, text, names, texts(options.get("headings")))
    if given := options.get("separator"):
        separator = _SPOKEN.get(str(given).lower(), given)
        if not isinstance(separator, str) or len(separator) != 1 or separator in '"\r\n':
            raise InputError(
                f"The separator must be one character, 'tab' or 'space', not {given!r}."
            )
    else:
        # With a decimal comma, the comma has to win outright. One column needs no separator.
        order = _SEPARATORS[1:] + _SEPARATORS[:1] if options.get("decimal") == "," else _SEPARATORS
        separator = max(order, key=file.score)
    return file.grid(separator)


class _Score(NamedTuple):
    """Scores compare field by field."""

    numbers_under_names: bool = False
    names: int = 0
    no_other_separator: bool = False
    has_row_names: bool = False
    cells: int = 0


class _Text:
    def __init__(self, source: str, text: str, names: RowNames, headings: list[str]) -> None:
        self._source, self._text, self._names, self._headings = source, text, names, headings

    def grid(self, separator: str) -> Grid:
        rows = with_headings(self._source, self._rows(separator), self._names, self._headings)
        head = list(islice(rows, HEADER_WITHIN))
        has_row_names = self._align_header(head, separator)
        if head:
            lines = self._text.count("\n") - self._text.count("\n\n")
            check_size(self._source, lines - 1, filled(head[find_header(head, self._names).at][1]))
        grid = from_rows(self._source, chain(head, rows), self._names, "line", separator)
        return replace(grid, index_columns=int(has_row_names))

    def score(self, separator: str) -> _Score:
        """How well a separator accounts for the first lines."""
        head: list[TextRow] = []
        with suppress(InputError):  # It is raised again if this separator turns out to be right.
            head.extend(islice(self._rows(separator), HEADER_WITHIN))
        if self._headings and not find_header(head, self._names.without_renaming()).matches:
            head.insert(0, (0, self._headings))
        if not head:
            return _Score()
        has_row_names = self._align_header(head, separator)
        found = find_header(head, self._names)
        header, body = head[found.at][1], _data(head[found.at + 1 :])
        fitting = [cells for cells in body if _fits(cells, header, separator)]
        if separator == " " and 2 * len(fitting) <= len(body):
            return _Score()  # Blanks also stand within headings and titles.
        named = [at for at, heading in enumerate(header) if self._names.find(heading)]
        numeric = sum(all(is_numeral(c[at]) for at in named if at < len(c)) for c in fitting)
        explains = bool(found.matches) and 2 * numeric > len(body)
        # Any separator that is absent would explain 54,68 under one heading as one number.
        explains &= _width(header) > 1 or separator == ","
        # Matching ignores punctuation, so ";bread" names a row too.
        explains &= not any(_STRAY_SEPARATOR.search(header[at].strip(" ")) for at in named)
        is_clean = not _RARE_SEPARATOR.search("".join(header))
        cells = filled(header) if separator != " " else 0
        return _Score(explains, found.matches, is_clean, has_row_names, cells)

    def _align_header(self, head: list[TextRow], separator: str) -> bool:
        """Mend a header that is a cell off its rows. Returns whether those begin with a name."""
        found = find_header(head, self._names)
        if not found.matches or found.is_vertical:
            return False
        (place, header), body = head[found.at], _data(head[found.at + 1 :])
        widths = {_width(cells) for cells in body}
        if header[0].strip() == "#" and separator == " " and _width(header) not in widths:
            head[found.at] = place, header[1:]  # numpy writes its header as a comment.
        elif widths == {len(header) + 1} and self._has_row_names(header, body, separator):
            head[found.at] = place, ["", *header]
            return True
        return False

    def _has_row_names(
        self, header: Sequence[str], body: list[Sequence[str]], separator: str
    ) -> bool:
        """R gives its row names no heading. But 54,68 under one heading is no row named 54."""
        firsts = [cells[0].strip() for cells in body]
        if len(set(firsts)) < len(firsts) or _RARE_SEPARATOR.search(firsts[0]):
            return False
        is_quoted = f'\n"{firsts[0]}"{separator}' in self._text[:1_000_000]
        if firsts == [str(at + 1) for at in range(len(firsts))]:
            return is_quoted or (separator != "," and (separator != " " or len(header) > 1))
        is_text = is_quoted or not any(map(is_numeral, firsts))
        return is_text and (bool(self._names.find(header[0])) or not is_numeral(body[0][1]))

    def _rows(self, separator: str) -> Iterator[TextRow]:
        lines = (line[0] for line in _LINE.finditer(self._text))
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        start = 1
        try:
            for cells in reader:
                # A quote that is never closed swallows the rows after it.
                if reader.line_num > start and any(
                    cell.count(separator) > 1 for cell in cells if "\n" in cell
                ):
                    raise csv.Error("a quote is not closed")
                yield start, cells
                start = reader.line_num + 1
        except csv.Error as error:
            raise InputError(
                f"{self._source}, line {start}: this cannot be read as a table: {error}."
            ) from None


def _data(rows: Sequence[TextRow]) -> list[Sequence[str]]:
    """The rows that could be scenarios."""
    return [
        cells
        for _, cells in rows
        if any(map(str.isdigit, "".join(cells))) and not REMARK.match(cells[0].strip())
    ]


def _width(cells: Sequence[str]) -> int:
    """The number of cells up to the last filled one."""
    return max((at + 1 for at, cell in enumerate(cells) if cell.strip()), default=0)


def _fits(cells: Sequence[str], header: Sequence[str], separator: str) -> bool:
    if separator == " ":
        return _width(cells) == _width(header)
    return _width(cells) <= len(header) and (len(cells) > 1 or len(header) == 1)
