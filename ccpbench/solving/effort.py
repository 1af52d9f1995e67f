"""The clock, the counters and the progress that all backend runs of one solve share."""

import math
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from ccpbench.checking.claim import Claim
from ccpbench.core.contracts.backend import Outcome, Task
from ccpbench.core.contracts.limits import Limits
from ccpbench.core.contracts.result import Progress, Status
from ccpbench.core.model.problem import Problem
from ccpbench.core.model.scaling import Scaling
from ccpbench.core.model.standard import StandardForm, standard_form
from ccpbench.core.model.tolerance import CLEAN
from ccpbench.core.model.verify import verify_with
from ccpbench.core.support.arrays import Floats
from ccpbench.settings import Setting
from ccpbench.solving.tracking import Tracker

# Checks get this long, or as long as the search took. What they have not refuted by then stands.
_CHECK_SECONDS = 20.0


class Effort:
    """Its clock starts at once, and stands still during checks."""

    def __init__(
        self,
        problem: Problem,
        limits: Limits,
        tracker: Tracker,
        interrupt: threading.Event,
        start: Floats | None = None,
    ) -> None:
        self._problem, self.limits, self.start = problem, limits, start
        self.tracker, self._interrupt = tracker, interrupt
        self._sign = -1 if problem.maximize else 1
        self._started = time.perf_counter()
        self._checks_end: float | None = None
        self._stopped_before_checks = False
        self.check_seconds = 0.0
        self.nodes = 0
        self._counters: Counter[str] = Counter()
        self._late: Callable[[], Mapping[str, float]] = dict

    @property
    def seconds(self) -> float:
        """The time spent on solving."""
        return time.perf_counter() - self._started

    def seconds_left(self) -> float:
        """What remains for solving or, during checks, for those. Ctrl-C ends either."""
        if self._checks_end is None:
            return 0.0 if self._interrupt.is_set() else max(0.0, self.limits.seconds - self.seconds)
        if self._interrupt.is_set() and not self._stopped_before_checks:
            return 0.0
        return self._checks_end - time.perf_counter()

    def stop_status(self) -> Status:
        """The status of a solve that ends early."""
        return Status.INTERRUPTED if self._interrupt.is_set() else Status.TIME_LIMIT

    @contextmanager
    def checking(self) -> Iterator[None]:
        """Stop the clock."""
        began = time.perf_counter()
        self._stopped_before_checks = self._interrupt.is_set()
        allowed = 2.0 if self._stopped_before_checks else max(_CHECK_SECONDS, self.seconds)
        self._checks_end = began + allowed
        try:
            yield
        finally:
            self._checks_end, spent = None, time.perf_counter() - began
            self._started += spent
            self.check_seconds += spent

    def charge(self, check_seconds: float) -> None:
        """Count a check as solving after all, because it has supplied the answer."""
        self._started -= check_seconds
        self.check_seconds -= check_seconds

    def statistics(self) -> dict[str, float]:
        """The backends' counters, summed over their runs."""
        counters = {**self._counters, **self._late()}
        return {key: float(value) for key, value in counters.items() if math.isfinite(value)}

    def in_users_terms(self, value: float) -> float | None:
        """The objective for a value on the scale of `Claim.bound`. None if it is not finite."""
        return float(self._sign * value + self._problem.offset) if math.isfinite(value) else None

    def run(
        self, setting: Setting, restated: Problem, scaling: Scaling, ceiling: float = math.inf
    ) -> Claim:
        """Run a backend once, on a problem that is equivalent up to a cost of `ceiling`.

        A ceiling of minus infinity is for a problem with another objective, and reports nothing.
        """
        form = standard_form(restated, scaling)
        constant = self._sign * (restated.offset - self._problem.offset)

        def unscale(value: float) -> float:
            return value * scaling.objective_unit + constant

        def listen(report: Progress) -> None:
            found = math.inf if report.objective is None else unscale(report.objective)
            proved = -math.inf if report.bound is None else min(unscale(report.bound), ceiling)
            objective, bound = self.in_users_terms(found), self.in_users_terms(proved)
            nodes = self.nodes + report.nodes
            self.tracker.record(replace(report, objective=objective, bound=bound, nodes=nodes))

        outcome = self._outcome(setting, form, listen if ceiling > -math.inf else None)
        if outcome.x is None:
            return Claim(Status(outcome.status), None, unscale(outcome.bound))
        x, bound = np.asarray(outcome.x, dtype=np.float64), outcome.bound
        if x.shape != form.problem.cost.shape:
            return Claim(Status(outcome.status), x)
        # The cutoff's absolute part is in the backend's units, of which the checks know nothing.
        if 0 <= (value := float(form.problem.cost @ x)) - bound <= 2e-9:
            bound = value
        return Claim(Status(outcome.status), form.solution(x) + 0.0, unscale(bound))

    def _outcome(
        self, setting: Setting, form: StandardForm, listener: Callable[[Progress], None] | None
    ) -> Outcome:
        backend, branching, fixing = setting.create()
        task = Task(
            form.problem,
            branching,
            fixing,
            seed=self.limits.seed,
            time_limit=self.limits.seconds,
            gap_offset=form.offset / form.objective_unit,
            started=self._started,
            listener=listener,
            interrupt=self._interrupt,
            gap=self.limits.gap if setting.honours("gap") else 0.0,
            threads=self.limits.threads if setting.honours("threads") else 1,
            start=self._start_for(form),
        )
        outcome = backend.solve(task)
        self.nodes += int(outcome.nodes)
        self._counters.update(outcome.statistics)
        self._late = outcome.late_statistics
        return outcome

    def _start_for(self, form: StandardForm) -> Floats | None:
        """Presolve may have cut the start off."""
        if self.start is None:
            return None
        x = self.start / form.variable_units
        return x if verify_with(form.problem, x, CLEAN).ok else None
