"""Printing, and the exit statuses."""

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ccpbench.core.support.errors import InputError

if TYPE_CHECKING:
    from rich.console import Console
    from rich.table import Table

FAILURE, BAD_INPUT, INTERRUPTED = 1, 2, 130


def console(stderr: bool = False) -> "Console":
    """One that takes no string for markup, and does not squeeze tables that go to a file."""
    from rich.console import Console

    stream = sys.stderr if stderr else sys.stdout
    width = None if stream.isatty() else 200
    return Console(file=stream, markup=False, highlight=False, emoji=False, width=width)


def show(text: Any = "", style: str = "") -> None:
    """Print part of the answer, on standard output."""
    _print(console(), text, style)


def say(text: str, style: str = "") -> None:
    """Print a remark, on standard error."""
    _print(console(stderr=True), text, style)


def _print(target: "Console", text: Any, style: str) -> None:
    from ccpbench.core.support.wording import plain

    is_text = isinstance(text, str)
    target.print(plain(text, style) if is_text else text, soft_wrap=is_text)


def table(headings: list[str], rows: Any, right: range | tuple[int, ...] = ()) -> "Table":
    """A plain table of text. The columns in `right` are aligned like numbers."""
    from rich import box
    from rich.table import Table

    from ccpbench.core.support.wording import plain

    drawn = Table(box=box.SIMPLE_HEAD if any(headings) else None, show_header=any(headings))
    drawn.pad_edge = drawn.show_edge = False
    for at, heading in enumerate(headings):
        drawn.add_column(
            plain(heading), justify="right" if at in right else "left", overflow="fold"
        )
    for row in rows:
        drawn.add_row(*(plain(str(cell)) for cell in row))
    return drawn


def check_output(path: Path, suffixes: tuple[str, ...], *inputs: Path | None) -> None:
    """Refuse a file that could not be written, before the work that would fill it."""
    if suffixes and path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in {' or '.join(suffixes)}.")
    if path.is_dir():
        raise InputError(f"{path}: this is a folder. Give a file's name.")
    if not path.parent.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError(f"{path}: its folder does not exist, or cannot be written to.")
    if path.exists() and any(other and other.exists() and path.samefile(other) for other in inputs):
        raise InputError(f"{path}: this is one of the input files. Choose another name.")
