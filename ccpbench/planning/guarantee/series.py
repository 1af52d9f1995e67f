"""Several solves under one time limit and one Ctrl-C."""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import replace

from ccpbench.core.contracts.limits import Limits
from ccpbench.core.contracts.result import Progress, Result, Status
from ccpbench.core.model.problem import Problem
from ccpbench.settings import Setting
from ccpbench.solving import solve

# Too short for any search, but a solve still checks its start and hands it back.
_MOMENT = 1e-3


class Series:
    """Its clock starts at once.

    Attributes:
        faults: What the checks have found wrong with any answer so far.
    """

    def __init__(
        self, setting: Setting, limits: Limits, on_progress: Callable[[Progress], None] | None
    ) -> None:
        self._setting, self.limits, self._on_progress = setting, limits, on_progress
        self._started = time.perf_counter()
        self.interrupted = False
        self.nodes = 0
        self.faults: list[str] = []

    @property
    def seconds(self) -> float:
        """The time so far."""
        return time.perf_counter() - self._started

    def solve(
        self,
        problem: Problem,
        purpose: str,
        share: float,
        start: Mapping[str, float] | None = None,
        instead: tuple[Setting, float] | None = None,
    ) -> Result:
        """Solve within a share of the time that is left. A wrong answer comes back empty.

        Args:
            purpose: Shown as the stage of the progress.
            instead: A setting and a gap to use on one thread, in place of the user's.
        """
        setting, gap = instead or (self._setting, self.limits.gap)
        seconds = share * (self.limits.seconds - self.seconds)
        if self.interrupted:
            return self._empty(Status.INTERRUPTED)
        if seconds <= 0 and start is None:
            return self._empty(Status.TIME_LIMIT)

        def report(progress: Progress) -> None:
            if self._on_progress:
                nodes = self.nodes + progress.nodes
                self._on_progress(
                    replace(progress, seconds=self.seconds, nodes=nodes, stage=purpose)
                )

        try:
            result = solve(
                problem,
                setting,
                None if seconds == math.inf else max(seconds, _MOMENT),
                gap=gap,
                threads=1 if instead else self.limits.threads,
                start=start,
                seed=self.limits.seed,
                on_progress=report,
            )
        except KeyboardInterrupt:  # Outside the search. What is known so far is still worth having.
            result = self._empty(Status.INTERRUPTED)
        self.interrupted = result.status == Status.INTERRUPTED
        self.nodes += result.nodes
        if result.verification and result.verification.faults:
            self.faults += [f"While {purpose}: {fault}" for fault in result.verification.faults]
            return self._empty(Status.ERROR)
        return result

    def _empty(self, status: Status) -> Result:
        return Result(status, None, None, 0.0, 0, self._setting.name)
