"""The table of runs. It draws only the visible lines, so its cost does not grow with the suite."""

from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple

from rich.cells import cell_len
from rich.segment import Segment
from rich.style import Style
from textual import events
from textual.binding import Binding, BindingType
from textual.geometry import Region, Size
from textual.message import Message
from textual.scroll_view import ScrollView
from textual.strip import Strip

from ccpbench.core.support.wording import duration, number, percent, plain
from ccpbench.tui.model import SOLVED_STATES, RunRow


class RunColumn(NamedTuple):
    """`field` is the attribute of a `RunRow` that it shows and sorts by."""

    heading: str
    field: str
    width: int
    text: Callable[[Any], str]
    numeric: bool = True


def _count(value: int | None) -> str:
    return f"{value / 1e6:.1f}M" if value and value >= 1e6 else number(value, "d")


_COLUMNS = (
    RunColumn("Instance", "label", 0, str, numeric=False),
    RunColumn("Setting", "setting", 0, str, numeric=False),
    RunColumn(
        "State",
        "state",
        10,
        lambda state: state.replace("memory_", "mem ").replace("_", " "),
        False,
    ),
    RunColumn("Incumbent", "objective", 13, number),
    RunColumn("Bound", "bound", 13, number),
    RunColumn("Gap", "gap", 7, percent),
    RunColumn("Nodes", "nodes", 6, _count),
    RunColumn("Fixed", "fixings", 6, _count),
    RunColumn("Time", "seconds", 6, duration),
)
_ROOMY = 100
_TONES = {"running": "active", "loading": "active", "waiting": "idle", "skipped": "idle"}
_TONES |= dict.fromkeys(SOLVED_STATES, "solved")


class RunTable(ScrollView, can_focus=True):
    """While `following`, the cursor stays on a run that is running."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up,k", "move(-1)", show=False),
        Binding("down,j", "move(1)", show=False),
        Binding("pageup", "page(-1)", show=False),
        Binding("pagedown", "page(1)", show=False),
        Binding("home", "page(-1e9)", show=False),
        Binding("end", "page(1e9)", show=False),
        Binding("o", "sort", "Sort"),
        Binding("r", "reverse", "Reverse"),
        Binding("f", "follow", "Follow"),
    ]
    COMPONENT_CLASSES: ClassVar[set[str]] = {
        f"runs--{part}"
        for part in ("header", "cursor", "active", "idle", "solved", "open", "alarm")
    }

    class Moved(Message):
        """Another run is selected."""

    def __init__(self) -> None:
        super().__init__()
        self.shown: list[RunRow] = []
        self.following = True
        self._rows: list[RunRow] = []
        self._cursor = 0
        self._sorted_by: RunColumn | None = None
        self._descending = False
        self._words: list[str] = []
        self._longest = (0, 0)

    @property
    def selected(self) -> RunRow | None:
        """The run under the cursor."""
        return self.shown[self._cursor] if self.shown else None

    def show(self, rows: list[RunRow], rearrange: bool) -> None:
        """Redraw, and sort and filter again if some run's state has changed."""
        if rows is not self._rows:
            self._rows, rearrange = rows, True
            self._longest = (
                max(cell_len(row.label) for row in rows),
                max(cell_len(row.setting) for row in rows),
            )
        if rearrange:
            self._arrange()
        self.refresh()

    def filter(self, text: str) -> None:
        """Show the runs whose instance, setting and state together contain every word."""
        self._words = text.casefold().split()
        self._arrange()

    def action_move(self, lines: float) -> None:
        self.following = False
        self._place(self._cursor + int(lines))

    def action_page(self, pages: float) -> None:
        self.action_move(pages * max(self.size.height - 2, 1))

    def action_sort(self) -> None:
        order = [None, *_COLUMNS, None]
        self._sort(order[order.index(self._sorted_by) + 1], descending=False)

    def action_reverse(self) -> None:
        self._sort(self._sorted_by, not self._descending)

    def action_follow(self) -> None:
        self.following = True
        self._arrange()

    def on_click(self, event: events.Click) -> None:
        offset = event.get_content_offset(self)
        if offset and offset.y > 0:
            self.action_move(self.scroll_offset.y + offset.y - 1 - self._cursor)
        elif offset:
            edge = 0
            for column, width in zip(_COLUMNS, self._widths(), strict=True):
                if edge <= offset.x <= (edge := edge + width + 1) - 1:
                    self._sort(column, column is self._sorted_by and not self._descending)

    def render_line(self, y: int) -> Strip:
        index = self.scroll_offset.y + y - 1
        if y == 0:
            arrow = "▼" if self._descending else "▲"
            texts = [c.heading + arrow * (c is self._sorted_by) for c in _COLUMNS]
            return self._line(texts, self._style("header"), None)
        if index >= len(self.shown):
            return Strip.blank(self.size.width, self.rich_style)
        row = self.shown[index]
        texts = [column.text(getattr(row, column.field)) for column in _COLUMNS]
        texts[2] = row.stage or texts[2]
        if self.size.width < _ROOMY:
            texts[3:5] = [_within(value, 9) for value in (row.objective, row.bound)]
        if index == self._cursor:
            return self._line(texts, self._style("cursor"), None)
        tone = "alarm" if row.state.isupper() else _TONES.get(row.state, "open")
        return self._line(texts, self._style(tone) if tone == "idle" else self.rich_style, tone)

    def _style(self, part: str) -> Style:
        return self.get_component_rich_style(f"runs--{part}")

    def _widths(self) -> list[int]:
        widths = [column.width for column in _COLUMNS]
        if self.size.width < _ROOMY:
            widths[2:8] = [7, 9, 9, 6, 6, 6]
        room = self.scrollable_content_region.width - sum(widths) - len(widths) + 1
        widths[1] = max(7, min(self._longest[1], max(room // 3, room - self._longest[0])))
        widths[0] = max(8, room - widths[1])
        return widths

    def _line(self, texts: list[str], style: Style, state_tone: str | None) -> Strip:
        segments = []
        for column, text, width in zip(_COLUMNS, texts, self._widths(), strict=True):
            if column.field == "label" and len(text) > width:
                tail = text[text.rfind("@") :][-(width // 2) :]  # Epsilon and the seed stay.
                text = f"{text[: width - len(tail) - 1]}…{tail}"
            cell = plain(text.replace("\n", " "))
            cell.truncate(width, overflow="ellipsis")
            cell.align("right" if column.numeric else "left", width)
            own = self._style(state_tone) if state_tone and column.field == "state" else style
            segments += [Segment(cell.plain, own), Segment(" ", style)]
        return Strip(segments).crop_extend(0, self.size.width, style)

    def _sort(self, column: RunColumn | None, descending: bool) -> None:
        self._sorted_by, self._descending, self.following = column, descending, False
        self._arrange()
        self._place(0)

    def _arrange(self) -> None:
        selected, rows = self.selected, self._rows
        for word in self._words:
            rows = [r for r in rows if word in f"{r.label} {r.setting} {r.state}".casefold()]
        field = self._sorted_by.field if self._sorted_by else "position"
        known = [row for row in rows if getattr(row, field) is not None]
        known.sort(key=lambda row: getattr(row, field), reverse=self._descending)
        self.shown = known + [row for row in rows if getattr(row, field) is None]
        self.virtual_size = Size(0, len(self.shown) + 1)
        if self.following and not (selected and _TONES.get(selected.state) == "active"):
            selected = next(
                (row for row in self.shown if _TONES.get(row.state) == "active"), selected
            )
        self._place(next((at for at, row in enumerate(self.shown) if row is selected), 0))

    def _place(self, cursor: int) -> None:
        cursor = max(0, min(cursor, len(self.shown) - 1))
        if cursor != self._cursor or self.following:
            # Following leaves room for the runs that come next.
            height = min(2 + 3 * self.following, len(self.shown) + 1 - cursor)
            self.call_after_refresh(
                self.scroll_to_region, Region(0, cursor, 1, height), animate=False
            )
        self._cursor = cursor
        self.post_message(self.Moved())
        self.refresh()


def _within(value: float | None, width: int) -> str:
    """As many significant digits as fit."""
    return next(t for digits in range(8, 0, -1) if len(t := number(value, f".{digits}g")) <= width)
