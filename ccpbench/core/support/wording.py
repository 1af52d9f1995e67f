"""How figures read on a terminal. Progress lines, summaries and the dashboard share it."""

import math
import re
from collections.abc import Sequence

from rich.text import Text

COMPILING = "Compiling kernels, which takes some seconds."
_SURROGATE = re.compile("[\ud800-\udfff]")


def readable(text: str) -> str:
    """Text that can be encoded. A file name's bytes that are not UTF-8 are spelled like \\xe9."""
    return _SURROGATE.sub(lambda found: f"\\x{ord(found[0]) & 0xFF:02x}", text)


def plain(text: str, style: str = "") -> Text:
    """Users' text, with no markup and no control characters acted on."""
    return Text("".join(c if c.isprintable() or c == "\n" else " " for c in readable(text)), style)


def number(value: float | None, style: str = ".8g") -> str:
    """A dash stands for a missing value."""
    return "-" if value is None or math.isnan(value) else format(value, style)


def counted(count: int, noun: str) -> str:
    """Like 1 run or 1,200 runs."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def some(names: Sequence[str], most: int = 3) -> str:
    """Like 'a', 'b', 'c' and 997 more."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(f"'{name}'" for name in names[:most]) + more


def percent(gap: float | None) -> str:
    """A relative gap, in at most seven characters."""
    return "-" if gap is None else ">999%" if gap >= 10 else f"{gap:.2%}"


def share(value: float) -> str:
    """A percentage with enough places that it never rounds up to 100%."""
    places = 2 if value >= 1 else max(2, math.ceil(-math.log10(1 - value)) - 1)
    return f"{100 * value:.{places}f}".rstrip("0").rstrip(".") + "%"


def duration(seconds: float | None) -> str:
    """Like 4.25s, 3m20s, 5h02m or 2d03h."""
    if seconds is None:
        return "-"
    if seconds < 100:
        return f"{seconds:.2f}s" if seconds < 10 else f"{seconds:.1f}s"
    minutes, second = divmod(round(seconds), 60)
    hours, minute = divmod(minutes, 60)
    days, hour = divmod(hours, 24)
    return (
        f"{days}d{hour:02}h"
        if days
        else f"{hour}h{minute:02}m"
        if hour
        else f"{minute}m{second:02}s"
    )
