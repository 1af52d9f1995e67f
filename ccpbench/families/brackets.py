"""Reads and writes the bracketed lists of numbers that all the published files use."""

import re
from collections.abc import Iterable
from fractions import Fraction
from pathlib import Path
from typing import NoReturn

import numpy as np

from ccpbench.core.support.arrays import Floats
from ccpbench.core.support.errors import InputError
from ccpbench.core.support.text import read_text

_TOKEN = re.compile(r"[\s,]*([\[\]]|[^\s,\[\]]+|\Z)")
_WORD = re.compile(r"[^\s,]+")
_NO_BRACKETS = re.compile(r"[^\[\]]*")
_VECTOR = re.compile(r"[\s,]*\[[^\[\]]*\]")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,2})?")


class Scanner:
    """Walks through a file. Each method is told what it reads, so that errors can say it."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._text = read_text(path)
        self._at = 0

    def peek(self) -> str:
        """The next token, or "" at the end."""
        return self._next()[1]

    def vectors_ahead(self) -> int:
        """How many plain vectors come next, before a table or anything else."""
        count, at = 0, self._at
        while found := _VECTOR.match(self._text, at):
            count, at = count + 1, found.end()
        return count

    def expect(self, token: str, what: str) -> None:
        """Pass over one exact token."""
        found = self._next()
        if found[1] != token:
            self._unexpected(found.start(1), what, found[1])
        self._at = found.end()

    def number(self, what: str) -> float:
        """One finite number."""
        found = self._next()
        if not _NUMBER.fullmatch(found[1]):
            self._unexpected(found.start(1), what, found[1])
        self._at = found.end()
        return float(found[1])

    def count(self, what: str) -> int:
        """One positive whole number."""
        value = self.number(what)
        if value < 1 or value != int(value):
            self.fail(f"expected {what}, a positive whole number, but found {value:g}")
        return int(value)

    def vector(self, length: int, what: str) -> Floats:
        """`length` numbers in brackets."""
        self.expect("[", f"'[' to open {what}")
        inside = _NO_BRACKETS.match(self._text, self._at)
        assert inside
        try:
            values = np.array(inside[0].replace(",", " ").split(), dtype=np.float64)
        except ValueError:
            values = np.array([np.nan])
        if not np.isfinite(values).all():
            words = _WORD.finditer(self._text, *inside.span())
            bad = next(word for word in words if not _NUMBER.fullmatch(word[0]))
            self._unexpected(bad.start(), f"a number in {what}", bad[0])
        if len(values) != length:
            cut = ", and then the end of the file" if inside.end() == len(self._text) else ""
            self.fail(f"expected {length} numbers in {what}, but found {len(values)}{cut}")
        self._at = inside.end()
        self.expect("]", f"']' to close {what}")
        return values

    def table(self, rows: int, length: int, what: str) -> Floats:
        """`rows` vectors inside one outer bracket."""
        self.expect("[", f"'[' to open {what}")
        table = [self.vector(length, f"row {row + 1} of {rows} of {what}") for row in range(rows)]
        self.expect("]", f"']' after the {rows} rows of {what}")
        return np.array(table)

    def end(self) -> None:
        """Insist that nothing is left."""
        self.expect("", "the end of the file")

    def fail(self, message: str, at: int | None = None) -> NoReturn:
        """Raise an error for the current line."""
        line = self._text.count("\n", 0, self._at if at is None else at) + 1
        raise InputError(f"{self._path}, line {line}: {message}.")

    def _next(self) -> re.Match[str]:
        found = _TOKEN.match(self._text, self._at)
        assert found
        return found

    def _unexpected(self, at: int, what: str, token: str) -> NoReturn:
        found = f"'{token[:30]}'" if token else "the end of the file. It seems to be cut short"
        self.fail(f"expected {what}, but found {found}", at)


def required(epsilon: Fraction | None, path: Path) -> Fraction:
    """Epsilon, for a format that does not hold one."""
    if epsilon is None:
        raise InputError(f"{path}: this format holds no epsilon. Give one, such as 0.1.")
    return epsilon


def vector_text(values: Iterable[float]) -> str:
    """A vector that reads back to exactly the same numbers."""
    return f"[{', '.join(repr(float(value)).removesuffix('.0') for value in values)}]"


def table_text(table: Floats) -> str:
    """Vectors inside one outer bracket."""
    return "[" + ",\n ".join(map(vector_text, table)) + "]"
