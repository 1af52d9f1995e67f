"""The options of `read_problem`. Each is also a flag of the same name."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypedDict

from ccpbench.core.support.errors import InputError, suggest


class TableOptions(TypedDict, total=False):
    """How to read a table, where the table itself does not say."""

    columns: Sequence[str]
    ignore: Sequence[str]
    rename: Mapping[str, str] | Sequence[str]
    headings: Sequence[str]
    decimal: Literal[".", ","] | None
    separator: str | None
    encoding: str | None
    sheet: str | None


class ReadOptions(TableOptions, total=False):
    """How to read a model and its table."""

    maximize: bool | None
    minimize: bool | None


def check_names(options: Mapping[str, Any], known: type) -> None:
    """Refuse an option that the TypedDict `known` does not have."""
    for name in options.keys() - known.__annotations__.keys():
        hint = suggest(name, known.__annotations__)
        raise InputError(f"There is no reading option '{name}'. {hint}")


def texts(value: Any) -> list[str]:
    """An option that takes one text or several."""
    if value is None:
        return []
    several = hasattr(value, "__iter__") and not isinstance(value, str)
    return [str(item) for item in (value if several else [value])]


def renamings(value: Any) -> dict[str, str]:
    """`rename`, given as a mapping or as texts of the form HEADING=ROW."""
    if isinstance(value, Mapping):
        return {str(heading): str(row) for heading, row in value.items()}
    pairs = {}
    for text in texts(value):
        heading, equals, row = text.partition("=")
        if not equals or not row.strip():
            raise InputError(
                f"--rename takes HEADING=ROW, such as 'load=demand' or '*=demand[*]', not '{text}'."
            )
        pairs[heading.strip()] = row.strip()
    return pairs
