"""Matches a table's headings to a model's rows, whatever a modelling tool did to their names."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Sequence

_PYOMO = re.compile(r"[cr]_[lue]_(.+)_")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200c\u200d\u200e\u200f\u2060\xad"))


def tidy(text: str) -> str:
    """Without invisible characters and surrounding space, and with accents composed."""
    return unicodedata.normalize("NFC", text.translate(_INVISIBLE)).strip()


def undecorated(name: str) -> str:
    """The name that the modeller wrote: demand(1) for Pyomo's c_l_demand(1)_."""
    found = _PYOMO.fullmatch(name)
    return found[1] if found else name


def loose(name: str) -> str:
    """The same for demand[1], Demand(1) and demand_1."""
    return re.sub(r"[\W_]+", "_", undecorated(tidy(name)).casefold()).strip("_")


class RowNames:
    """Looks headings up, trying the strictest reading first."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = list(names)
        readings: list[Callable[[str], str]] = [
            tidy,
            lambda name: undecorated(tidy(name)),
            lambda name: undecorated(tidy(name)).casefold(),
            loose,
        ]
        self._indexes = [(reading, defaultdict[str, list[int]](list)) for reading in readings]
        for reading, index in self._indexes:
            for row, name in enumerate(names):
                index[reading(name)].append(row)

    def find(self, heading: str) -> list[int]:
        """The rows that a heading could mean."""
        for reading, index in self._indexes:
            if (key := reading(heading)) and key in index:
                return index[key]
        return []

    def count_in(self, cells: Sequence[str]) -> int:
        """How many of these cells name a row."""
        return sum(bool(self.find(cell)) for cell in cells)
