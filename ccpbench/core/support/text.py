"""The one place that turns a user's file into bytes or text."""

import codecs
import gzip
import io
import zlib
from pathlib import Path

from ccpbench.core.support.errors import InputError, note

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, most: int | None = None) -> bytes:
    """The file's content, unpacked if it is gzipped. More than `most` bytes are refused."""
    try:
        with path.open("rb") as stream:
            content = stream.read(-1 if most is None else most + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file.") from None
    except OSError as error:
        raise InputError(f"{str(path)[:300]}: cannot be read: {error.strerror}.") from None
    except ValueError:
        raise InputError(f"{str(path)[:300]!r} is no file's name.") from None
    return unpacked(content, path, most)


def unpacked(content: bytes, path: Path | str, most: int | None = None) -> bytes:
    """The content, or what it holds if it is gzipped. More than `most` bytes are refused."""
    if content.startswith(b"\x1f\x8b"):
        try:
            with gzip.GzipFile(fileobj=io.BytesIO(content)) as stream:
                content = stream.read(-1 if most is None else most + 1)
        except (EOFError, gzip.BadGzipFile, zlib.error):
            message = f"{path}: the gzip data is cut short or damaged. Copy it again."
            raise InputError(message) from None
    if most is not None and len(content) > most:
        raise InputError(f"{path}: holds more than the limit of {most / 1e9:g} GB.")
    return content


def read_text(path: Path) -> str:
    """The file as text with plain newlines."""
    return decode(read_bytes(path), path)


def decode(content: bytes, path: Path | str, encoding: str | None = None) -> str:
    """A file's content as text with plain newlines.

    Without `encoding`, a byte-order mark decides. Failing that it is UTF-16 if it looks so, UTF-8
    if it can be, and otherwise Windows-1252.
    """
    try:
        text = content.decode(encoding or _marked_encoding(content) or "utf-8")
    except LookupError:
        raise InputError(f"There is no encoding named '{encoding}'.") from None
    except UnicodeError as error:
        if encoding or _marked_encoding(content):
            raise InputError(f"{path}: the text cannot be decoded: {error}.") from None
        text = _best_guess(content, path)
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file.")
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").removesuffix("\x1a")


def _best_guess(content: bytes, path: Path | str) -> str:
    """Only names and labels are at stake, never numbers, so a note will do."""
    text, name = content.decode(errors="replace"), "UTF-8"
    damaged = text.count("\ufffd")
    if 4 * damaged > len(text) - len(text.encode("ascii", "ignore")):
        text, name = content.decode("cp1252", errors="replace"), "Windows-1252"
    if "\0" not in text:
        note(
            f"{path} is not valid UTF-8, and is read as {name}. If its names look wrong, save it "
            "as UTF-8 or, for a table, give --encoding."
        )
    return text


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:400]
    if 4 * head.count(0) > len(head):
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return None
