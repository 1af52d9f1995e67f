"""The dashboard: lays out the panels, and passes keys on to the coordinator."""

from collections.abc import Callable
from typing import ClassVar, Protocol

from textual.app import App, ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container, VerticalScroll
from textual.screen import ModalScreen
from textual.widgets import Footer, Input, Static

from ccpbench.core.support.wording import plain
from ccpbench.tui.bounds import Bounds
from ccpbench.tui.model import Board
from ccpbench.tui.panels import Leaderboard, Overview, RunLog
from ccpbench.tui.runs import RunTable

_REFRESH_SECONDS = 1.0
_NOTICE_SECONDS = 30
_PANELS = ("bounds", "scores", "log")


class Controls(Protocol):
    """What the keys act on."""

    def skip(self, key: str) -> None:
        """Leave a run out."""

    def toggle_pause(self) -> None:
        """Hold the queue, or release it."""


class ConfirmQuit(ModalScreen[bool]):
    """A stray key must not cost hours of a running solve."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("y,q", "dismiss(True)", "Quit"),
        Binding("n,escape", "dismiss(False)", "Keep running"),
    ]

    def compose(self) -> ComposeResult:
        yield Static(
            "Quit? Finished runs are saved. Running ones stop now, and start again when you rerun "
            "the command.\n\n[b]y[/b] quit    [b]n[/b] keep running"
        )


class Dashboard(App[None]):
    """Without `controls` it is read-only. It closes by itself once `finished()` is true."""

    CSS_PATH = "dashboard.tcss"
    ENABLE_COMMAND_PALETTE = False
    HORIZONTAL_BREAKPOINTS = [(0, "-narrow"), (150, "-wide")]  # noqa: RUF012
    VERTICAL_BREAKPOINTS = [(0, "-short"), (36, "-tall")]  # noqa: RUF012
    AUTO_FOCUS = "RunTable"
    BINDINGS: ClassVar[list[BindingType]] = [
        # Keys that arrive with it, as over a slow link, must go to the filter and skip no run.
        Binding("slash", "filter", "Filter", priority=True),
        Binding("escape", "clear_filter", show=False),
        Binding("v", "next_panel", "View"),
        Binding("s", "skip", "Skip"),
        Binding("p", "pause", "Pause"),
        Binding("q", "leave", "Quit"),
        Binding("ctrl+q", "leave", show=False, priority=True),
        Binding("ctrl+c", "quit", show=False, priority=True),
    ]

    def __init__(
        self,
        board: Board,
        controls: Controls | None = None,
        finished: Callable[[], bool] = bool,
        notice: str = "",
    ) -> None:
        super().__init__()
        self._board, self._controls, self._finished = board, controls, finished
        self._overview, self._table, self._filter = Overview(), RunTable(), Input()
        self._bounds, self._scores, self._run_log = Bounds(), Leaderboard(), RunLog()
        self._notice = notice
        self._ticks = 0
        self._details = Container(id="details", classes=_PANELS[0])

    def compose(self) -> ComposeResult:
        yield self._overview
        with Container(id="body"):
            yield self._table
            with self._details:
                yield self._bounds
                yield VerticalScroll(self._scores, id="scores")
                yield self._run_log
        yield self._filter
        yield Footer(compact=True)

    def on_mount(self) -> None:
        self._filter.placeholder = (
            "Words from the instance, setting or state. Enter keeps, Esc clears."
        )
        self.query_one("#scores").border_title = "Leaderboard: shifted geometric means"
        self.call_after_refresh(self._show, rearrange=True)
        self.set_interval(_REFRESH_SECONDS, self.catch_up)
        if self._notice:
            self.notify(self._notice, severity="warning", markup=False, timeout=_NOTICE_SECONDS)

    def on_resize(self) -> None:
        self.call_after_refresh(self._overview.show, self._board)
        self.refresh_bindings()

    def catch_up(self) -> None:
        """Read the folder and redraw."""
        if self._finished():
            self.exit()
        else:
            self._show(self._board.refresh())

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "filter":
            return not isinstance(self.screen, ConfirmQuit) and not isinstance(self.focused, Input)
        if action == "next_panel":
            return not (self.screen.has_class("-wide") and self.screen.has_class("-tall"))
        return action not in ("skip", "pause") or self._controls is not None

    def action_filter(self) -> None:
        self.set_focus(self._filter.add_class("-open"))

    def action_clear_filter(self) -> None:
        self._filter.remove_class("-open").clear()
        self._table.focus()

    def action_next_panel(self) -> None:
        current = next(at for at, name in enumerate(_PANELS) if self._details.has_class(name))
        self._details.set_classes(_PANELS[(current + 1) % len(_PANELS)])

    def action_skip(self) -> None:
        row = self._table.selected
        if self._controls and row and row.state in ("waiting", "loading", "running"):
            self._controls.skip(row.run.key)
            self.notify(f"Skipping {row.setting} on {row.label}", markup=False, timeout=3)

    def action_pause(self) -> None:
        if self._controls:
            self._controls.toggle_pause()

    def action_leave(self) -> None:
        if self._controls is None:
            self.exit()
        elif not isinstance(self.screen, ConfirmQuit):
            self.push_screen(ConfirmQuit(), lambda sure: self.exit() if sure else None)

    def on_input_changed(self, event: Input.Changed) -> None:
        self._table.filter(event.value)

    def on_input_submitted(self, event: Input.Submitted) -> None:
        self._filter.set_class(bool(event.value), "-open")
        self._table.focus()

    def on_run_table_moved(self) -> None:
        row = self._table.selected
        title = f"{row.label}, {row.setting}" if row else "no run matches"
        if row and row.stage:
            title = f"{row.stage}: {title}"  # In front, as a long title loses its end.
        for panel, name in ((self._bounds, "Bounds"), (self._run_log, "Log")):
            panel.border_title = plain(f"{name}: {title}")
        self._bounds.show(row)
        self._run_log.show(self._board.log(row) if row else "")

    def _show(self, rearrange: bool) -> None:
        self._overview.show(self._board)
        self._table.show(self._board.rows, rearrange)
        self._scores.show(self._board.scores)
        self._ticks += 1
        if self._ticks % 2:  # Redrawing the plot is most of what the dashboard costs.
            self.on_run_table_moved()
