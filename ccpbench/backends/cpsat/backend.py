"""The CP-SAT backend's options, and what it accepts."""

from dataclasses import dataclass
from importlib import import_module
from typing import ClassVar

from pydantic import PositiveInt

from ccpbench.core.contracts.backend import Outcome, Task
from ccpbench.core.contracts.strategy import (
    Branching,
    FixingRule,
    ScenarioBranching,
    chooses,
    is_passive,
    uses_dominance,
)
from ccpbench.core.scenarios.dominance import check_size
from ccpbench.core.support.errors import InputError


@dataclass(frozen=True)
class CpSat:
    """OR-Tools CP-SAT on the discrete part, with exact Benders cuts for the continuous part.

    Attributes:
        if_then: State that a scenario is given up only if v fails to cover it.
        workers: CP-SAT's threads, if that is more than the solve asks for.
    """

    name: ClassVar[str] = "cpsat"
    default_branching: ClassVar[str] = "classic"
    packages: ClassVar[tuple[str, ...]] = ("ortools", "highspy")
    honours: ClassVar[tuple[str, ...]] = ("gap", "threads")
    takes: ClassVar[tuple[str, ...]] = ("several_constraints",)

    if_then: bool = True
    workers: PositiveInt = 1

    def check(self, branching: Branching | None, fixing: FixingRule) -> None:
        name = getattr(branching, "name", None)
        if not isinstance(branching, ScenarioBranching) or chooses(branching):
            raise InputError(
                f"CP-SAT decides for itself where to branch, so it cannot follow '{name}' there. "
                "Use a scenario branching with `select: solver`, or another backend."
            )
        if not (is_passive(branching) or hasattr(branching, "implications")):
            raise InputError(
                f"CP-SAT cannot call the branching '{name}' during its search. The strategy needs "
                "a method `implications(reduced)` that lists its rule in advance."
            )

    def warm_up(self) -> None:
        import_module("ccpbench.backends.cpsat.search")

    def solve(self, task: Task) -> Outcome:
        from ccpbench.backends.cpsat.search import BendersSearch

        if uses_dominance(task.branching, task.fixing):
            check_size(max(map(len, task.stack.parts)))
        return BendersSearch(task, self.if_then, max(self.workers, task.threads)).run()
