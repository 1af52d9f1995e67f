"""The panels around the table: the counts, the scores, and the selected run's log."""

import re

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import VerticalScroll
from textual.widgets import Static

from ccpbench.bench.results.scoreboard import scoreboard
from ccpbench.bench.results.scores import Score
from ccpbench.bench.results.terms import limits_in_words
from ccpbench.core.support.wording import duration, plain
from ccpbench.tui.model import SOLVED_STATES, Board

_ESCAPE = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]")
_GROUPS = (
    ("solved", "green", SOLVED_STATES),
    ("unsolved", "yellow", ("time_limit", "memory_limit", "late", "unsolved")),
    ("failed", "red", ("FAILED",)),
    ("WRONG", "bold white on red", ("WRONG", "DISPUTED")),
    ("running", "cyan", ("running", "loading")),
    ("skipped", "dim", ("skipped",)),
)
_UNFINISHED = ("waiting", "running", "loading", "skipped")


class Overview(Static):
    """Two lines: progress, and the counts."""

    def show(self, board: Board) -> None:
        """Redraw."""
        total = len(board.rows)
        done = total - sum(board.counts[state] for state in _UNFINISHED)
        left = board.seconds_left()
        if board.live is None:
            outlook = Text("finished" if done == total else "stopped: run it again to resume")
        elif board.live.paused:
            outlook = Text(" PAUSED ", "black on yellow")
        else:
            outlook = Text(
                "estimating time left" if left is None else f"about {duration(left)} left"
            )
        name = plain(board.plan.name, "bold")
        name.truncate(30, overflow="ellipsis")
        tail = Text.assemble(f" {done:,}/{total:,}  ", outlook)
        width = max(self.size.width - name.cell_len - tail.cell_len - 1, 0)
        filled = width * done // total
        bar = Text.assemble(("━" * filled, "green"), ("━" * (width - filled), "grey30"))
        counts = [
            Text(f"{count:,} {word}", style)
            for word, style, states in _GROUPS
            if (count := sum(board.counts[state] for state in states)) or word == "solved"
        ]
        counts.append(Text(f"limit {limits_in_words(board.plan)}", "dim"))
        self.update(
            Text.assemble(name, " ", bar, tail, "\n", Text("  ").join(counts)), layout=False
        )


class Leaderboard(Static):
    """The settings, best first."""

    _scores: list[Score] | None = None

    def show(self, scores: list[Score]) -> None:
        """Redraw, if there is news."""
        if scores is not self._scores:
            self._scores = scores
            self.update(scoreboard(scores))


class RunLog(VerticalScroll):
    """The end of a run's output."""

    _text = ""

    def compose(self) -> ComposeResult:
        yield Static()

    def show(self, text: str) -> None:
        """Redraw, if there is news."""
        if text != self._text:
            self._text = text
            self.query_one(Static).update(plain(_ESCAPE.sub("", text).rstrip()))
            self.scroll_end(animate=False)
