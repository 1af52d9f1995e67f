"""A task for a restated or smaller problem, within a solve that is already under way."""

from collections.abc import Callable

from ccpbench.core.contracts.backend import Task
from ccpbench.core.contracts.result import Status
from ccpbench.core.model.problem import Problem


class SubTask(Task):
    """It stops when its parent does. Unless it `reports`, its bounds are not the parent's."""

    def __init__(
        self,
        parent: Task,
        problem: Problem,
        constant: float = 0.0,
        is_overtaken: Callable[[], bool] = bool,
        reports: bool = False,
    ) -> None:
        """`constant` is what the parent's objective adds. `is_overtaken` also stops it."""
        super().__init__(
            problem,
            parent.branching,
            parent.fixing,
            seed=parent.seed,
            time_limit=parent.time_limit,
            gap_offset=parent.gap_offset + constant,
            started=parent.started,
            interrupt=parent.interrupt,
            threads=parent.threads,
        )
        self._parent, self._constant, self._is_overtaken = parent, constant, is_overtaken
        self._reports = reports
        pairs = zip(problem.chance, parent.problem.chance, strict=True)
        if all(own.scenarios is other.scenarios for own, other in pairs):  # Only X differs.
            self.stack, self.strategies = parent.stack, parent.strategies

    def should_stop(self) -> bool:
        return self._parent.should_stop() or self._is_overtaken()

    def cutoff(self, objective: float) -> float:
        return self._parent.cutoff(objective + self._constant) - self._constant

    def stop_status(self) -> Status:
        return self._parent.stop_status()

    def report(
        self, objective: float, bound: float, nodes: int = 0, fixings: int = 0, stage: str = ""
    ) -> None:
        if self._reports:
            constant = self._constant
            self._parent.report(objective + constant, bound + constant, nodes, fixings, stage)
