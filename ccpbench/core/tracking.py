"""Records the two bounds over time, and passes progress on at a pace that listeners can bear."""

import math
from collections.abc import Callable
from dataclasses import replace

from ccpbench.core.result import Progress
from ccpbench.core.standard import StandardForm

_LISTENER_SECONDS = 0.2
# A moved bound is recorded once the solve has grown this much older, so traces stay short.
_TRACE_GROWTH = 1.03


class Tracker:
    """Takes a backend's reports in standard form, and keeps them in the user's terms."""

    def __init__(self, form: StandardForm, listener: Callable[[Progress], None] | None) -> None:
        self.trace: list[Progress] = []
        self._form = form
        self._listener = listener
        self._told = -math.inf

    def __call__(self, report: Progress) -> None:
        in_users_terms = self._form.objective
        self.record(
            replace(
                report,
                objective=in_users_terms(report.objective),
                bound=in_users_terms(report.bound),
            )
        )

    def record(self, progress: Progress, final: bool = False) -> None:
        """Take in progress that is already in the user's terms."""
        last = self.trace[-1] if self.trace else Progress(0.0)
        due = progress.seconds >= last.seconds * _TRACE_GROWTH
        if final or progress.objective != last.objective or (due and progress.bound != last.bound):
            self.trace.append(progress)
        news = final or (progress.objective is not None and last.objective is None)
        if self._listener and (news or progress.seconds >= self._told + _LISTENER_SECONDS):
            self._told = progress.seconds
            self._listener(progress)
