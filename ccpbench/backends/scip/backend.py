"""The SCIP backend's options, and what it accepts."""

from dataclasses import dataclass, field
from importlib import import_module
from typing import ClassVar, Literal

from ccpbench.core.contracts.backend import Outcome, Task
from ccpbench.core.contracts.strategy import Branching, FixingRule, ScenarioBranching
from ccpbench.core.support.errors import InputError


@dataclass(frozen=True)
class Scip:
    """Branch and cut in SCIP, with any strategy in its propagator.

    Attributes:
        mixing: Separate star inequalities, in place of SCIP's own mixing separator.
        merge: Which scenarios count as equal. As in the paper's experiments, "auto" means "raw"
            unless something in the setting works on the lifted scenarios.
        tuned: Start from the base parameter set, not from SCIP's defaults.
        parameters: SCIP's own parameters, applied last.
    """

    name: ClassVar[str] = "scip"
    default_branching: ClassVar[str] = "classic"
    packages: ClassVar[tuple[str, ...]] = ("pyscipopt", "highspy")
    honours: ClassVar[tuple[str, ...]] = ("gap",)

    formulation: Literal["bigm", "strengthened", "levels"] = "strengthened"
    mixing: bool = True
    dominance_inequalities: Literal["none", "raw", "lifted"] = "none"
    merge: Literal["auto", "raw", "lifted"] = "auto"
    tuned: bool = True
    parameters: dict[str, bool | int | float | str] = field(default_factory=dict)

    @property
    def takes(self) -> tuple[str, ...]:
        """Random coefficients have no levels, and no order or equality but that of a tightening."""
        needs_sides = self.formulation == "levels" or self.dominance_inequalities == "raw"
        if needs_sides or self.merge != "auto":
            return ("several_constraints",)
        return ("several_constraints", "random_coefficients")

    def check(self, branching: Branching | None, fixing: FixingRule) -> None:
        if not isinstance(branching, ScenarioBranching) and self.formulation != "levels":
            raise InputError(
                f"The branching '{getattr(branching, 'name', None)}' splits levels, so in SCIP it "
                "needs `formulation: levels`."
            )
        if self.formulation == "bigm" and (
            self.merge != "auto" or self.dominance_inequalities == "lifted"
        ):
            raise InputError(
                "The bigm formulation lifts nothing, so `merge` and lifted dominance inequalities "
                "do not apply. Use `formulation: strengthened`."
            )
        if self.merge == "raw" and self.dominance_inequalities == "lifted":
            raise InputError("Lifted dominance inequalities need `merge: lifted`.")
        if self.merge == "lifted" and self.dominance_inequalities == "raw":
            raise InputError("Raw dominance inequalities need `merge: raw`.")
        if self.parameters:
            from ccpbench.backends.scip.parameters import check_parameters

            check_parameters(self.parameters)

    def warm_up(self) -> None:
        import_module("ccpbench.backends.scip.run")

    def warm_up_for(self, kind: str) -> None:
        if kind == "random_coefficients":
            import_module("ccpbench.backends.scip.coefficient_run")
            import_module("ccpbench.backends.common.coefficients.preparation").load_kernels()

    def solve(self, task: Task) -> Outcome:
        from ccpbench.backends.scip.run import run, run_once

        if task.problem.has_random_coefficients:
            from ccpbench.backends.scip.coefficient_run import run_once as with_coefficients

            return run(self, task, with_coefficients)
        return run(self, task, run_once)
