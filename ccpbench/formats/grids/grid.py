"""A table as it was saved: headings and columns, with no meaning given to them yet."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import pandas as pd

from ccpbench.core.support.arrays import Ints
from ccpbench.core.support.errors import InputError
from ccpbench.formats.spelling import STORED

MOST_SCENARIOS = 5_000_000
MOST_CELLS = 50_000_000
MOST_BYTES = 1_000_000_000
TEXT = "string[pyarrow]"
# Stands in the cell of a formula that nothing has calculated. It reads like Excel's own errors.
UNSAVED = "#UNSAVED!"


@dataclass(frozen=True, eq=False)
class Grid:
    """Each column holds either text or numbers.

    Attributes:
        places: The number by which the user knows each row, and `unit` what they call it.
        separator: What stands between the cells of a text file, if it has several columns.
        index_columns: How many leading columns are a frame's index, or R's row names.
        unreadable: By column, why it has no cells.
        blame: For a rearranged table, makes the error for the place where a cell came from.
    """

    source: str
    headings: list[str]
    columns: list[pd.Series]
    places: Ints
    unit: str
    separator: str | None = None
    index_columns: int = 0
    unreadable: Mapping[int, str] = field(default_factory=dict)
    blame: Callable[[str, int | None, int | None], InputError] | None = None

    @property
    def dots_may_group(self) -> bool:
        """Semicolons come from the countries where 1.234 is a thousand and more."""
        return self.separator == ";"

    def text(self, column: int) -> pd.Series:
        """A column as the user sees it."""
        cells = self.columns[column].astype(TEXT).fillna("")
        return cells.str.lstrip(STORED).str.strip()

    def error(self, message: str, column: int | None = None, row: int | None = None) -> InputError:
        """An error that names the place."""
        if self.blame:
            return self.blame(message, column, row)
        place = [self.source]
        if row is not None:
            place.append(f"{self.unit} {self.places[row]}")
        if column is not None:
            heading = self.headings[column]
            place.append(f"column '{heading}'" if heading else f"column {column + 1}")
        return InputError(f"{', '.join(place)}: {message}")


def holds_numbers(column: pd.Series) -> bool:
    """Whether the column was stored as numbers, and not as text."""
    return column.dtype.kind in "iuf"


def stored(number: float) -> str:
    """A number as a cell among text, marked so that no decimal convention is applied to it."""
    return str(int(number)) if float(number).is_integer() else f"{STORED}{float(number)!r}"


def check_size(source: str, rows: int, columns: int) -> None:
    """Refuse a table that is over the limits."""
    if rows > MOST_SCENARIOS or rows * columns > MOST_CELLS:
        raise InputError(
            f"{source}: {rows:,} rows by {columns:,} columns is over the limit of "
            f"{MOST_SCENARIOS:,} rows and {MOST_CELLS:,} cells. Use a sample of the scenarios."
        )
