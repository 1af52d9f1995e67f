"""Solve and benchmark chance-constrained programs.

The names in `__all__` are the public API. Each is imported on first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ccpbench.bench.results.frame import load_results
    from ccpbench.bench.runner import run_suite
    from ccpbench.core.contracts.backend import Backend, Outcome, Task
    from ccpbench.core.contracts.events import RunEvent
    from ccpbench.core.contracts.family import Family
    from ccpbench.core.contracts.result import Progress, Result, Status
    from ccpbench.core.contracts.strategy import (
        PRUNE,
        Box,
        FixingRule,
        Fixings,
        LevelBranching,
        Node,
        ScenarioBranching,
        Split,
    )
    from ccpbench.core.model.chance import ChanceConstraint
    from ccpbench.core.model.coefficients import RandomCoefficients
    from ccpbench.core.model.example import paper_example
    from ccpbench.core.model.problem import Problem
    from ccpbench.core.model.verify import Reliability, Verification, verify
    from ccpbench.core.scenarios.reduction import Reduced, reduce
    from ccpbench.core.support.errors import InputError, InputNote
    from ccpbench.formats.pairing import read_problem
    from ccpbench.hookspecs import hookimpl
    from ccpbench.instances import generate, read_instance
    from ccpbench.planning.frontier import frontier
    from ccpbench.planning.guarantee import guarantee
    from ccpbench.planning.guarantee.outcome import Guarantee, GuaranteeStatus
    from ccpbench.planning.infeasibility import Infeasibility, why_infeasible
    from ccpbench.planning.validation import Validation, validate
    from ccpbench.report.writing import write_report
    from ccpbench.solving import solve

__all__ = [
    "PRUNE",
    "Backend",
    "Box",
    "ChanceConstraint",
    "Family",
    "FixingRule",
    "Fixings",
    "Guarantee",
    "GuaranteeStatus",
    "Infeasibility",
    "InputError",
    "InputNote",
    "LevelBranching",
    "Node",
    "Outcome",
    "Problem",
    "Progress",
    "RandomCoefficients",
    "Reduced",
    "Reliability",
    "Result",
    "RunEvent",
    "ScenarioBranching",
    "Split",
    "Status",
    "Task",
    "Validation",
    "Verification",
    "frontier",
    "generate",
    "guarantee",
    "hookimpl",
    "load_results",
    "paper_example",
    "read_instance",
    "read_problem",
    "reduce",
    "run_suite",
    "solve",
    "validate",
    "verify",
    "why_infeasible",
    "write_report",
]

_HOMES = {
    "core.contracts.backend": "Backend Outcome Task",
    "core.support.errors": "InputError InputNote",
    "core.contracts.events": "RunEvent",
    "core.model.example": "paper_example",
    "core.contracts.family": "Family",
    "core.model.problem": "Problem",
    "core.scenarios.reduction": "Reduced reduce",
    "core.contracts.result": "Progress Result Status",
    "core.contracts.strategy": (
        "PRUNE Box FixingRule Fixings LevelBranching Node ScenarioBranching Split"
    ),
    "core.model.verify": "Reliability Verification verify",
    "core.model.chance": "ChanceConstraint",
    "core.model.coefficients": "RandomCoefficients",
    "bench.results.frame": "load_results",
    "bench.runner": "run_suite",
    "formats.pairing": "read_problem",
    "planning.frontier": "frontier",
    "planning.guarantee": "guarantee",
    "planning.guarantee.outcome": "Guarantee GuaranteeStatus",
    "planning.infeasibility": "Infeasibility why_infeasible",
    "planning.validation": "Validation validate",
    "report.writing": "write_report",
    "hookspecs": "hookimpl",
    "instances": "generate read_instance",
    "solving": "solve",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version(__name__)
    for module, names in _HOMES.items():
        if name in names.split():
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
