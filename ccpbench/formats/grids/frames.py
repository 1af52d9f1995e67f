"""Turns the tables that Python holds in memory into grids."""

from collections.abc import Mapping, Sequence, Sized
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from ccpbench.core.support.errors import InputError
from ccpbench.formats.grids.grid import TEXT, Grid, check_size, holds_numbers, stored
from ccpbench.formats.libraries import library_of, type_name
from ccpbench.formats.spelling import tidy


def from_object(table: Any, headings: Sequence[str]) -> Grid:
    """A frame, a Series, a dict or an array. `headings` names columns that are only numbered."""
    if isinstance(table, np.ndarray):
        return from_array("The array", table, headings)
    if isinstance(table, Mapping):
        return from_frame("The dict", _frame_of_dict(table))
    if library_of(table) == "polars":
        table = _arrow_of_polars(table)
    if isinstance(table, pa.Table):
        return from_frame("The DataFrame", table.to_pandas())
    if isinstance(table, pd.Series):
        return from_frame("The Series", table.to_frame(), headings)
    if isinstance(table, pd.DataFrame):
        return from_frame("The DataFrame", table, headings)
    raise InputError(
        "The scenarios must be a path, an open file, a pandas or polars DataFrame or Series, a "
        f"dict of columns or a numpy array, not {type_name(table)}."
    )


def from_array(source: str, array: np.ndarray, headings: Sequence[str]) -> Grid:
    """One scenario in each row. Without `headings`, the columns are headed 1, 2, 3 and so on."""
    has_fields = bool(array.dtype.names)
    if array.ndim not in (1, 2) or (has_fields and (array.ndim > 1 or _is_nested(array.dtype))):
        raise InputError(
            f"{source}: there must be a row for each scenario and a column for each random row, "
            f"but the shape is {array.shape}."
        )
    if not np.ma.isMaskedArray(array):
        array = np.asarray(array, array.dtype.newbyteorder("="))
    frame = pd.DataFrame(array)
    if not has_fields and not headings:
        frame.columns += 1
    return from_frame(source, frame, headings)


def from_frame(source: str, frame: pd.DataFrame, headings: Sequence[str] = ()) -> Grid:
    """A DataFrame's columns, and its index unless that only counts the rows."""
    check_size(source, *frame.shape)
    names = list(frame.columns)
    if headings and frame.columns.equals(pd.RangeIndex(len(names))):
        if len(headings) != len(names):
            raise InputError(
                f"{source}: there are {len(names):,} columns, but {len(headings):,} headings. "
                "Give one for each column, with the scenarios in the rows."
            )
        names = list(headings)
    levels = 0 if frame.index.equals(pd.RangeIndex(len(frame))) else frame.index.nlevels
    columns = [pd.Series(frame.index.get_level_values(level)) for level in range(levels)]
    columns += [column.reset_index(drop=True) for _, column in frame.items()]
    unreadable = {}
    for at, column in enumerate(columns):
        try:
            columns[at] = column if holds_numbers(column) else as_cells(column)
        except (UnicodeError, pa.ArrowException):
            columns[at], unreadable[at] = pd.Series([""] * len(frame), dtype=TEXT), "binary data"
    all_headings = [""] * levels + [tidy(str(name)) for name in names]
    places = np.arange(1, len(frame) + 1)
    return Grid(source, all_headings, columns, places, "row", None, levels, unreadable)


def as_cells(column: pd.Series) -> pd.Series:
    """A column as text, in which the numbers that it held stay what they are."""
    if column.dtype == object or holds_numbers(column) or column.dtype == "category":
        column = pd.Series([_cell(value) for value in column], dtype=object)
    return column.astype(TEXT).fillna("")


def _cell(value: Any) -> Any:
    if isinstance(value, float | np.floating | Decimal):
        return "" if pd.isna(value) else stored(float(value))
    if isinstance(value, bytes):
        return value.decode()
    return str(value) if isinstance(value, list | tuple | dict | np.ndarray) else value


def _frame_of_dict(columns: Mapping[Any, Any]) -> pd.DataFrame:
    lengths = {}
    for name, values in columns.items():
        is_sized = isinstance(values, Sized) and getattr(values, "ndim", 1) > 0
        if isinstance(values, str | bytes | set) or not is_sized:
            raise InputError(
                f"The dict: '{name}' must have a list of values, one for each scenario."
            )
        lengths[len(values)] = name
    if len(lengths) > 1:
        counts = " but ".join(f"'{name}' has {n:,}" for n, name in list(lengths.items())[:2])
        raise InputError(f"The dict: all columns need the same number of values. {counts}.")
    try:
        return pd.DataFrame({str(name): values for name, values in columns.items()})
    except (ValueError, TypeError) as error:
        raise InputError(f"The dict: its values do not make columns: {error}.") from None


def _arrow_of_polars(table: Any) -> Any:
    kind = type(table).__name__
    if kind not in ("DataFrame", "LazyFrame", "Series"):
        return table
    frame = (
        table.collect() if kind == "LazyFrame" else table.to_frame() if kind == "Series" else table
    )
    return frame.to_arrow()


def _is_nested(dtype: np.dtype) -> bool:
    return any(dtype[name].shape or dtype[name].names for name in dtype.names or ())
