"""Reads Parquet and .npy files, and takes a table out of a zip archive."""

import io
import lzma
import zipfile
import zlib
from pathlib import PurePosixPath
from tokenize import TokenError

import numpy as np
import pyarrow as pa

from ccpbench.core.support.errors import InputError, note, suggest
from ccpbench.formats.grids import grid
from ccpbench.formats.grids.frames import from_array, from_frame
from ccpbench.formats.grids.grid import Grid

_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".parquet", ".npy")
# RuntimeError is for a password, and covers an unknown method of compression.
_ZIP_FAULTS = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
)


def read_parquet(source: str, content: bytes) -> Grid:
    """The table in a Parquet file."""
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(pa.BufferReader(content))
        grid.check_size(source, file.metadata.num_rows, file.metadata.num_columns)
        table = file.read()
        table.validate(full=True)
        frame = table.to_pandas()
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{source}: the Parquet file is damaged: {error}") from None
    return from_frame(source, frame)


def read_npy(source: str, content: bytes, headings: list[str]) -> Grid:
    """The array in a .npy file. Loading Python objects could run code, so they are refused."""
    try:
        array = np.load(io.BytesIO(content), allow_pickle=False)
    except (ValueError, EOFError, SyntaxError, TypeError, TokenError, MemoryError):
        raise InputError(
            f"{source}: the .npy file is damaged, or holds Python objects. Save an array of floats."
        ) from None
    return from_array(source, array, headings)


def archive_member(source: str, content: bytes, chosen: str | None) -> tuple[str, bytes] | None:
    """The name and content of the table in a zip archive. None if the archive is a workbook."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
    except _ZIP_FAULTS:
        raise InputError(
            f"{source}: this is not an xlsx workbook or a zip archive, or it is damaged. "
            "Copy it again."
        ) from None
    paths = archive.namelist()
    if any(path == "[Content_Types].xml" or path.startswith("xl/") for path in paths):
        return None
    if "content.xml" in paths:
        raise InputError(f"{source}: this is an OpenDocument file. Save it as xlsx or CSV.")
    name = _choose(source, paths, chosen)
    if archive.getinfo(name).file_size > grid.MOST_BYTES:
        raise InputError(f"{source}: '{name}' is over the limit of {grid.MOST_BYTES / 1e9:g} GB.")
    try:
        return name, archive.read(name)
    except _ZIP_FAULTS:
        raise InputError(
            f"{source}: '{name}' is damaged, or has a password. Unpack it, and give that file."
        ) from None


def _choose(source: str, paths: list[str], chosen: str | None) -> str:
    # macOS adds a hidden companion for each file.
    files = [p for p in paths if not p.endswith("/") and not PurePosixPath(p).name.startswith(".")]
    tables = [path for path in files if path.lower().endswith(_TABLE_SUFFIXES)] or files
    if chosen is not None and len(tables) > 1:
        for path in files:
            if chosen in (path, PurePosixPath(path).name, PurePosixPath(path).stem):
                return path
        raise InputError(f"{source}: the archive has no file '{chosen}'. {suggest(chosen, files)}")
    if not tables:
        raise InputError(f"{source}: the archive is empty.")
    if len(tables) > 1:
        raise InputError(
            f"{source}: the archive holds several tables. Name one with --sheet. "
            f"{suggest('', tables)}"
        )
    if len(files) > 1:
        note(f"{source}: reading '{tables[0]}'.")
    return tables[0]
