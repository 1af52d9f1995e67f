"""Records the two bounds over time, and passes progress on at a pace that listeners can bear."""

import math
from collections.abc import Callable

from ccpbench.core.contracts.result import Progress

_LISTENER_SECONDS = 0.2
# A moved bound is recorded once the solve has grown this much older, so traces stay short.
_TRACE_GROWTH = 1.03


class Tracker:
    """Keeps the progress of one solve, in the user's terms. `stage` is the latest."""

    def __init__(self, listener: Callable[[Progress], None] | None) -> None:
        self.trace: list[Progress] = []
        self.stage = ""
        self._listener = listener
        self._told = -math.inf

    def record(self, progress: Progress, final: bool = False) -> None:
        """Take in a report. The `final` one is always kept and passed on."""
        self.stage = progress.stage
        last = self.trace[-1] if self.trace else Progress(0.0)
        due = progress.seconds >= last.seconds * _TRACE_GROWTH
        if final or progress.objective != last.objective or (due and progress.bound != last.bound):
            self.trace.append(progress)
        news = final or (progress.objective is not None and last.objective is None)
        if self._listener and (news or progress.seconds >= self._told + _LISTENER_SECONDS):
            self._told = progress.seconds
            self._listener(progress)
