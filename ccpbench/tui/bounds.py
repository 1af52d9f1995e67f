"""The panel that plots the selected run's incumbent and bound against time."""

import numpy as np
from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Container
from textual.widgets import Static
from textual_plot import HiResMode, PlotWidget

from ccpbench.bench.results.record import TracePoint
from ccpbench.core.support.arrays import Floats
from ccpbench.tui.model import RunRow

_INCUMBENT, _BOUND = "dark_orange", "deep_sky_blue1"
_NOTHING = {
    "waiting": "This run has not started.",
    "skipped": "This run was skipped.",
    "loading": "The solver is loading.",
    "running": "There is no solution or bound yet.",
}


class Bounds(Container):
    """Words stand in for a plot that would be empty."""

    def __init__(self) -> None:
        super().__init__(classes="-empty")
        self._plot, self._words = _Plot(), Static()
        self._drawn: list[TracePoint] | None = None

    def compose(self) -> ComposeResult:
        yield self._plot
        yield self._words

    def on_mount(self) -> None:
        self.border_subtitle = Text.assemble(
            ("incumbent", _INCUMBENT), " ", ("bound", _BOUND), (" against seconds", "grey70")
        )

    def show(self, row: RunRow | None) -> None:
        """Redraw, if there is news."""
        trace = row.trace if row else []
        points = np.array(trace, dtype=np.float64).reshape(-1, 3)
        empty = not np.isfinite(points[:, 1:]).any()
        self.set_class(empty, "-empty")
        if empty:
            ended = "It ended without an objective or a bound."
            self._words.update(_NOTHING.get(row.state, ended) if row else "")
        elif trace != self._drawn:
            self._drawn = trace
            self._plot.draw(points)


class _Plot(PlotWidget, can_focus=False):
    def __init__(self) -> None:
        super().__init__(allow_pan_and_zoom=False)

    def on_mount(self) -> None:
        self.margin_top, self.margin_bottom, self.margin_left = 0, 1, 11

    def draw(self, points: Floats) -> None:
        self.clear()
        low, high = _span(points[:, 1:])
        end = points[-1, 0]
        self.set_xlimits(0, max(end, 0.01) * 1.01)
        self.set_ylimits(low, high)
        for column, colour in ((1, _INCUMBENT), (2, _BOUND)):
            known = points[np.isfinite(points[:, column])]
            if not len(known):
                continue
            x = np.append(np.repeat(known[:, 0], 2)[1:], end)
            y = np.repeat(known[:, column].clip(low, high), 2)
            self.plot(x, y, line_style=colour, hires_mode=HiResMode.BRAILLE)
            # A short run may learn all that it knows at its very end, which makes no line.
            if end - known[0, 0] <= 0.05 * max(end, 0.01):
                self.scatter([end], y[-1:], marker="●", marker_style=colour)


def _span(values: Floats) -> tuple[float, float]:
    """The first bounds can be far off, and would flatten the rest."""
    ends = np.concatenate([column[np.isfinite(column)][-1:] for column in values.T])
    near = values[np.abs(values - ends.mean()) <= max(5 * np.ptp(ends), 0.02 * abs(ends[0]))]
    low, high = near.min(), near.max()
    margin = 0.1 * (high - low) or 0.01 * abs(high) or 1
    return low - margin, high + margin
