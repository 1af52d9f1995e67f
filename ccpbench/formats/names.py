"""Matches a table's headings to a model's rows, or to their coefficients."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property

from ccpbench.core.support.errors import InputError, suggest
from ccpbench.formats import spelling
from ccpbench.formats.spelling import loose, tidy, undecorated, unnumbered

_STRICT_READINGS: tuple[Callable[[str], str], ...] = (
    tidy,
    lambda name: undecorated(tidy(name)),
    lambda name: undecorated(tidy(name)).casefold(),
)
_AFTER_INDEX = re.compile(r"\)#\d+$")


def wildcards(pattern: str) -> re.Pattern[str]:
    """Only * and ? are special, as names have brackets. Each * is a group."""
    special = {"*": "(.*)", "?": "."}
    return re.compile("".join(special.get(c, re.escape(c)) for c in tidy(pattern)), re.IGNORECASE)


class RowNames:
    """Looks headings up, trying the strictest reading first.

    Args:
        rename: Headings, and what to call them instead. A * carries over what it stands for.
        variables: Those that a heading ROW:VARIABLE may name.

    Attributes:
        names: The rows' names, followed by that of each coefficient that has been looked up.
        coefficients: The row and the variable of each of those, by its position in `names`.
    """

    def __init__(
        self,
        names: Sequence[str],
        rename: Mapping[str, str] | None = None,
        variables: Sequence[str] = (),
    ) -> None:
        self.rows, self.names, self._variable_names = names, list(names), variables
        self.coefficients: dict[int, tuple[int, int]] = {}
        self._numbers: dict[tuple[int, int], int] = {}
        self._alike = _index(self.names)
        self._alike_unnumbered = {}
        if "#" in "".join(self.names):
            self._alike_unnumbered = _index(list(map(unnumbered, self.names)))
        self._found: dict[str, list[int]] = {}
        self._renamed = {tidy(old).casefold(): new for old, new in (rename or {}).items()}
        self._patterns = []
        for old, new in (rename or {}).items():
            if old.count("*") != new.count("*"):
                raise InputError(f"--rename '{old}={new}' needs as many * on each side.")
            if "*" in old:
                self._patterns.append((wildcards(old), new.split("*")))
                del self._renamed[tidy(old).casefold()]

    def without_renaming(self) -> "RowNames":
        """For headings as they stand."""
        return RowNames(self.rows, variables=self._variable_names)

    def find(self, heading: str) -> list[int]:
        """The rows that a heading could mean."""
        if heading not in self._found:
            name = self.renamed(heading)
            self._found[heading] = self.named(name) or self.named(spelling.without_unit(name))
        return self._found[heading]

    def renamed(self, heading: str) -> str:
        """The heading after `rename`. A pattern applies only where it yields a row's name."""
        if not (self._renamed or self._patterns):
            return heading
        for text in dict.fromkeys((tidy(heading), spelling.without_unit(tidy(heading)))):
            if text.casefold() in self._renamed:
                return self._renamed[text.casefold()]
            for pattern, between in self._patterns:
                if text and (found := pattern.fullmatch(text)):
                    for parts in (found.groups(), map(_without_zeros, found.groups())):
                        name = "".join(map("".join, zip(between, [*parts, ""], strict=True)))
                        if self.named(name):
                            return name
        return heading

    def named(self, name: str) -> list[int]:
        """The rows or coefficients that have this name, up to case and harmless punctuation."""
        rows = self._rows_named(name)
        if ":" not in name or any(tidy(self.names[row]) == tidy(name) for row in rows):
            return rows
        return rows + [
            self._numbered(row, column)
            for before, after in _at_colons(name)
            for row in self._rows_named(before)
            for column in self._variables.named(after)
        ]

    def hint(self, heading: str) -> str:
        """What a heading that matches nothing may have meant."""
        rows = [undecorated(name) for name in self.rows if name]
        for before, after in _at_colons(heading) if self._variable_names else ():
            if self._rows_named(before):
                hint = suggest(after.strip(), self._variable_names)
                return f"There is no variable '{after.strip()}'. {hint}"
            if self._variables.named(after):
                return (
                    f"There is no row '{before.strip()}', and the objective cannot be random. "
                    f"{suggest(before.strip(), rows)}"
                )
        return suggest(heading, rows)

    @cached_property
    def _variables(self) -> "RowNames":
        return RowNames(self._variable_names)

    def _numbered(self, row: int, column: int) -> int:
        if (row, column) not in self._numbers:
            self._numbers[row, column] = len(self.names)
            self.coefficients[len(self.names)] = row, column
            self.names.append(f"{undecorated(self.names[row])}:{self._variable_names[column]}")
        return self._numbers[row, column]

    def _rows_named(self, name: str) -> list[int]:
        if not tidy(name):
            return []
        (key,) = spelling.letters_and_digits([name])
        alike = {row: self.names[row] for row in self._alike.get(key, ())}
        for reading in _STRICT_READINGS:
            if rows := [row for row, known in alike.items() if reading(known) == reading(name)]:
                return rows
        # The #2 of plant#2 may be the modeller's own, but a(1)#2 is never a[1,2].
        if "#" not in name:
            alike = {row: known for row, known in alike.items() if not _AFTER_INDEX.search(known)}
        stems = {row: unnumbered(self.names[row]) for row in self._alike_unnumbered.get(key, ())}
        return _loosely(name, alike) or ([] if "#" in name else _loosely(name, stems))

    def count_in(self, cells: Sequence[str]) -> int:
        """How many of these cells name a row."""
        return sum(bool(self.find(cell)) for cell in cells)


def _at_colons(name: str) -> Iterator[tuple[str, str]]:
    """Each way to read it as ROW:VARIABLE, since either may have a colon of its own."""
    return ((name[: found.start()], name[found.end() :]) for found in re.finditer(":", name))


def _index(names: Sequence[str]) -> dict[str, list[int]]:
    index: dict[str, list[int]] = {}
    for row, key in enumerate(spelling.letters_and_digits(names)):
        index.setdefault(key, []).append(row)
    return index


def _loosely(name: str, candidates: dict[int, str]) -> list[int]:
    rows = [
        row
        for row, known in candidates.items()
        if loose(known) == loose(name) != "" and spelling.punctuation_agrees(name, known)
    ]
    widths = spelling.gap_widths(name) if len(rows) > 1 else None
    return [row for row in rows if spelling.gap_widths(candidates[row]) == widths] or rows


def _without_zeros(part: str) -> str:
    """The hours 01 and 1.0 feed demand[1]."""
    whole = re.fullmatch(r"(\d{1,18})(\.0)?", part)
    return str(int(whole[1])) if whole else part
