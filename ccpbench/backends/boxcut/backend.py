"""What the boxcut backend accepts."""

from functools import cache
from importlib import import_module
from typing import ClassVar

from ccpbench.core.contracts.backend import Outcome, Task
from ccpbench.core.contracts.strategy import Branching, FixingRule, LevelBranching, is_passive
from ccpbench.core.support.errors import InputError


class Boxcut:
    """Branches on demand levels and bounds by minimum cuts. It is deterministic."""

    name: ClassVar[str] = "boxcut"
    default_branching: ClassVar[str] = "level"
    packages: ClassVar[tuple[str, ...]] = ("highspy", "numba")
    honours: ClassVar[tuple[str, ...]] = ("gap",)
    takes: ClassVar[tuple[str, ...]] = ("several_constraints",)

    def check(self, branching: Branching | None, fixing: FixingRule) -> None:
        if not isinstance(branching, LevelBranching):
            raise InputError(
                f"boxcut branches on levels, but '{getattr(branching, 'name', None)}' branches on "
                "scenarios. Use `branching: level`, or the scip backend."
            )
        if not is_passive(fixing):
            raise InputError(
                f"boxcut has no scenario variables for the rule '{fixing.name}' to fix. "
                "Use `fixing: none`, or the scip backend."
            )

    def warm_up(self) -> None:
        _load_kernels()

    def solve(self, task: Task) -> Outcome:
        from ccpbench.backends.boxcut.search import Search
        from ccpbench.backends.common.switches import solve_with_switch_cuts

        return solve_with_switch_cuts(task, lambda stronger: Search(stronger).run())


@cache
def _load_kernels() -> None:
    import_module("ccpbench.backends.boxcut.warming").use_every_kernel()
