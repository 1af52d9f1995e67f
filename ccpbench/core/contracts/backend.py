"""The contract of a backend: it gets a `Task` and returns an `Outcome`."""

import copy
import math
import threading
import time
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar, Protocol, TypeVar, runtime_checkable

from ccpbench.core.contracts.result import Progress, Status, relative_gap
from ccpbench.core.contracts.strategy import Branching, FixingRule
from ccpbench.core.model.problem import Problem
from ccpbench.core.scenarios.reduction import Reduced, reduce
from ccpbench.core.scenarios.stack import Stack
from ccpbench.core.support.arrays import Floats

T = TypeVar("T")

_POLL_SECONDS = 0.05


@dataclass(frozen=True, eq=False)
class Outcome:
    """A backend's answer to `task.problem`.

    UNBOUNDED need only mean "unbounded if feasible": the caller settles which.

    Attributes:
        x: The best solution found, if any.
        bound: A proven lower bound on the objective.
        statistics: Counters to store with the result.
        late_statistics: More of them, worked out after the clock has stopped.
    """

    status: Status
    x: Floats | None = None
    bound: float = -math.inf
    nodes: int = 0
    statistics: Mapping[str, float] = field(default_factory=dict)
    late_statistics: Callable[[], Mapping[str, float]] = dict


@dataclass(eq=False)
class Task:
    """One solve, as a backend sees it. The clock is already running.

    Attributes:
        problem: In standard form: it minimises, all its random rows are ">=", it has no offset,
            and it has been rescaled if it needed that.
        branching: None only if the backend has no default and the setting names none.
        seed: For the solver's random choices.
        gap_offset: The constant that the user's objective adds, in `problem`'s units.
        gap: Once `report` is told of a gap this small, `should_stop` turns true.
        threads: How many cores the backend may keep busy.
        start: A solution that is known to be feasible. A backend is free to ignore it.
    """

    problem: Problem
    branching: Branching | None
    fixing: FixingRule
    seed: int = 0
    time_limit: float = math.inf
    gap_offset: float = 0.0
    started: float = field(default_factory=time.perf_counter)
    listener: Callable[[Progress], None] | None = None
    interrupt: threading.Event = field(default_factory=threading.Event)
    gap: float = 0.0
    threads: int = 1
    start: Floats | None = None
    _within_gap: bool = field(default=False, init=False)

    @cached_property
    def reduced(self) -> Reduced:
        """The lifted and merged scenarios, if there is one chance constraint."""
        return reduce(self.problem)

    @cached_property
    def stack(self) -> Stack:
        """The same for any number of them. `stack.parts` has a `Reduced` for each."""
        chance = self.problem.chance
        return Stack([self.reduced] if len(chance) == 1 else [reduce(part) for part in chance])

    @cached_property
    def strategies(self) -> list[tuple[Branching | None, FixingRule]]:
        """`branching` and `fixing` for each chance constraint.

        A strategy may remember things about the scenarios it has seen, so each gets its own copy.
        """
        own = self.branching, self.fixing
        return [own, *(_copied(own) for _ in self.problem.chance[1:])]

    def seconds_left(self) -> float:
        """The time until the limit, which may be infinite."""
        return max(0.0, self.time_limit - (time.perf_counter() - self.started))

    def should_stop(self) -> bool:
        """Whether the time is up, the gap is small enough, or the user has interrupted."""
        return self._within_gap or self.interrupt.is_set() or self.seconds_left() == 0

    def stop_status(self) -> Status:
        """The status of a search that ended early."""
        if self._within_gap:
            return Status.GAP_LIMIT
        return Status.INTERRUPTED if self.interrupt.is_set() else Status.TIME_LIMIT

    def cutoff(self, objective: float) -> float:
        """The bound that proves a solution of this value optimal: within a relative 1e-7."""
        if objective == math.inf:
            return objective
        size = min(abs(objective), abs(objective + self.gap_offset))
        return objective - max(1e-7 * size, 1e-9)

    def report(
        self, objective: float, bound: float, nodes: int = 0, fixings: int = 0, stage: str = ""
    ) -> None:
        """Publish progress, as often as you like. Use infinities for what is not known yet."""
        # A gap that has closed is no reason to stop short of saying "optimal".
        if self.gap and -math.inf < bound < self.cutoff(objective) < math.inf:
            gap = relative_gap(objective + self.gap_offset, bound + self.gap_offset)
            self._within_gap |= gap is not None and gap <= self.gap
        if self.listener:
            seconds = time.perf_counter() - self.started
            self.listener(Progress(seconds, objective, bound, nodes, fixings, stage))

    def supervise(self, work: Callable[[], T], stop: Callable[[], object]) -> T:
        """Run a blocking solver call, and call `stop` from another thread if it must end.

        `work` has to release the GIL, or Ctrl-C cannot be noticed.
        """
        with ThreadPoolExecutor(1) as pool:
            future = pool.submit(work)
            try:
                while not wait([future], _POLL_SECONDS).done:
                    if self.should_stop():
                        stop()
            except BaseException:
                self.interrupt.set()
                stop()
                raise
            return future.result()


def _copied(strategies: T) -> T:
    try:
        return copy.deepcopy(strategies)
    except Exception:  # It may hold a file or a solver.
        return strategies


@runtime_checkable
class Backend(Protocol):
    """A solver. Its constructor's keyword arguments are its options.

    Optional members:
        default_branching: The name of the strategy to use when a setting names none.
        packages: The distributions whose versions decide its results, such as ("highspy",).
        honours: Which of "gap" and "threads" it can take. It is refused the others.
        takes: Which further kinds of problem it solves: "several_constraints" and
            "random_coefficients". It is refused the others. It may depend on the options.
        warm_up(): Imports the solver and loads kernels, before the clock starts.
        warm_up_for(kind): Likewise, what only one of those kinds needs.
    """

    name: ClassVar[str]

    def check(self, branching: Branching | None, fixing: FixingRule) -> None:
        """Raise `InputError` for any strategy or option that would not be honoured."""

    def solve(self, task: Task) -> Outcome:
        """Solve the task, stopping soon after `task.should_stop()` turns true."""
