"""Opens any table as a grid. A file's first bytes tell its format."""

import os
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any

from ccpbench.core.support.errors import InputError
from ccpbench.core.support.text import decode, read_bytes, unpacked
from ccpbench.formats.grids import binary, grid
from ccpbench.formats.grids.delimited import read_delimited
from ccpbench.formats.grids.frames import from_object
from ccpbench.formats.grids.grid import Grid
from ccpbench.formats.names import RowNames
from ccpbench.formats.options import TableOptions, texts
from ccpbench.formats.suffixes import model_suffix, refuse_smps

_ZIP = (b"PK\x03\x04", b"PK\x05\x06")


def read_grid(path: Path, names: RowNames, encoding: str | None, sheet: str | None) -> Grid:
    """A table that holds no scenarios, with its cells as the user sees them."""
    found = open_table(path, names, {"encoding": encoding, "sheet": sheet})
    columns = [c if grid.holds_numbers(c) else found.text(at) for at, c in enumerate(found.columns)]
    return replace(found, columns=columns)


def open_table(table: Any, names: RowNames, options: TableOptions) -> Grid:
    """The table in a file, an open file or an object."""
    if isinstance(table, str | os.PathLike):
        return _from_bytes(str(table), _content(Path(table)), names, options)
    if not callable(getattr(table, "read", None)):
        return from_object(table, texts(options.get("headings")))
    source = name if isinstance(name := getattr(table, "name", None), str) else "The open file"
    try:
        content = table.read()
    except (OSError, ValueError, EOFError) as error:
        raise InputError(f"{source}: cannot be read: {error}. Open it with mode 'rb'.") from None
    if isinstance(content, str):
        content, options = content.encode(errors="replace"), options | {"encoding": "utf-8"}
    if not content:
        raise InputError(f"{source}: nothing is left to read. If it was read before, seek(0).")
    return _from_bytes(source, unpacked(content, source, grid.MOST_BYTES), names, options)


def _content(path: Path) -> bytes:
    refuse_smps(path)
    if model_suffix(path):
        raise InputError(f"{path}: this is a model, but a table of scenarios is needed here.")
    if os.path.isfile(path) and path.stat().st_size > grid.MOST_BYTES:
        raise InputError(f"{path}: the file is over the limit of {grid.MOST_BYTES / 1e9:g} GB.")
    return read_bytes(path, grid.MOST_BYTES)


def _from_bytes(source: str, content: bytes, names: RowNames, options: TableOptions) -> Grid:
    sheet = options.get("sheet")
    if content.startswith(_ZIP) and (member := binary.archive_member(source, content, sheet)):
        name, content = member
        source = f"{source}, file '{name}'"
        content = unpacked(content, source, grid.MOST_BYTES)
        if sheet in (name, PurePosixPath(name).name, PurePosixPath(name).stem):
            sheet, options = None, options | {"sheet": None}
    if content.startswith(_ZIP):
        from ccpbench.formats.grids.workbook import read_workbook

        return read_workbook(source, content, names, options)
    if sheet is not None:
        raise InputError(f"{source}: only an xlsx workbook has sheets to choose from.")
    if content.startswith(b"PAR1"):
        return binary.read_parquet(source, content)
    if content.startswith(b"\x93NUMPY"):
        return binary.read_npy(source, content, texts(options.get("headings")))
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{source}: this is an old or encrypted Excel file. Save it as xlsx or CSV."
        )
    return read_delimited(source, decode(content, source, options.get("encoding")), names, options)
