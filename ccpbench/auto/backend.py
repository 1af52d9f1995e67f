"""What the auto backend accepts."""

from dataclasses import dataclass
from importlib import import_module
from typing import ClassVar, Literal

from ccpbench.backends.boxcut.backend import Boxcut
from ccpbench.core.contracts.backend import Outcome, Task
from ccpbench.core.contracts.strategy import Branching, FixingRule


@dataclass(frozen=True)
class Auto:
    """Runs boxcut, and brings in HiGHS as far as it sees a need.

    Attributes:
        prover: With "highs", boxcut stops after its root unless HiGHS fails. That is for testing
            the later stages, and for measuring what the choice between them is worth.
    """

    name: ClassVar[str] = "auto"
    default_branching: ClassVar[str] = Boxcut.default_branching
    packages: ClassVar[tuple[str, ...]] = Boxcut.packages
    honours: ClassVar[tuple[str, ...]] = ("gap", "threads")
    takes: ClassVar[tuple[str, ...]] = ("several_constraints", "random_coefficients")

    prover: Literal["observe", "highs"] = "observe"

    def check(self, branching: Branching | None, fixing: FixingRule) -> None:
        Boxcut().check(branching, fixing)

    def warm_up(self) -> None:
        Boxcut().warm_up()
        import_module("ccpbench.auto.run")

    def warm_up_for(self, kind: str) -> None:
        if kind == "random_coefficients":
            import_module("ccpbench.auto.coefficients.turns").load_kernels()

    def solve(self, task: Task) -> Outcome:
        if task.problem.has_random_coefficients:
            from ccpbench.auto.coefficients.turns import Turns

            return Turns(task, trusts_search=self.prover == "observe").run()
        from ccpbench.auto.run import run

        return run(task, trusts_boxcut=self.prover == "observe")
