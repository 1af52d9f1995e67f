"""What every answer of `ccpbench solve` has, for a person or as a file."""

import json
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ccpbench.cli.constraints_table import show_reliabilities
from ccpbench.cli.output import say, show, table
from ccpbench.core.contracts.result import Result, Status
from ccpbench.core.model.problem import Problem
from ccpbench.core.model.rows import random_row_names
from ccpbench.core.scenarios.description import outline, outline_text
from ccpbench.core.support.wording import number, share
from ccpbench.planning.validation import reliability
from ccpbench.report.table import Number, Table

if TYPE_CHECKING:
    from ccpbench.planning.guarantee.outcome import Guarantee

Fact = tuple[str, str]

ENDINGS: dict[str, str] = {
    Status.UNBOUNDED: "unbounded: the objective can improve without limit. Is a bound missing?",
    Status.GAP_LIMIT: "stopped within the gap that was asked for",
    Status.TIME_LIMIT: "stopped at the time limit",
    Status.MEMORY_LIMIT: "stopped at the memory limit",
}
INFEASIBLE_BY_ITSELF = "infeasible: the model is infeasible by itself, whatever the scenarios"
_MOST_LISTED = 40


class Answer(ABC):
    """A solution, if there is one, with what a planner wants to know beside it."""

    def __init__(
        self,
        problem: Problem,
        found: "Result | Guarantee",
        unseen: Problem | None,
        faults: tuple[str, ...],
    ) -> None:
        self._problem, self.found, self._faults = problem, found, faults
        self._validation = reliability(unseen, found) if unseen and found.x else None
        self._several = len(problem.chance) > 1

    def to_dict(self) -> dict[str, Any]:
        """What --json prints."""
        epsilon, each = self._problem.common_epsilon, self.found.reliabilities
        given_up = self._given_up()
        least = min(range(len(each)), key=lambda at: each[at].achieved, default=None)
        return self.found.to_dict() | {
            "epsilon": None if epsilon is None else float(epsilon),
            "read": outline(self._problem),
            "reliabilities": [
                one.to_dict() | {"given_up": names}
                for one, names in zip(each, given_up, strict=True)
            ],
            "given_up": None if least is None else given_up[least],
            "validation": asdict(self._validation) if self._validation else None,
        }

    def show(self) -> None:
        """Print it for a person."""
        show(table(["", ""], [*self._verdict(), *self._context(), *self._workings()]))
        if self._faults:
            show(f"WRONG ANSWER. {' '.join(self._faults)}", "bold red")
        x = self.found.x
        if x is None or not self.found.reliabilities or self.found.status == Status.UNBOUNDED:
            return
        if self._several:
            show_reliabilities(self._problem, self.found.reliabilities, self._validation)
        used = [(name, number(value, ".10g")) for name, value in x.items() if value]
        show()
        show(table(["Variable", "Value"], used[:_MOST_LISTED], right=(1,)))
        if len(used) > _MOST_LISTED:
            show(f"... and {len(used) - _MOST_LISTED:,} more. --out writes them all.", "dim")
        if zeros := len(x) - len(used):
            show(f"The other {zeros:,} are zero." if zeros > 1 else "The other one is zero.", "dim")
        if self._several:
            show("\n--json lists the scenarios that each chance constraint gives up.", "dim")
            return
        (given_up,) = self._given_up()
        listed = ", ".join(given_up[:_MOST_LISTED]) or "none"
        if len(given_up) > _MOST_LISTED:
            listed += ", ... (--json lists them all)"
        count = f"{len(given_up):,} of {len(self._problem.weights):,}"
        by = "" if self._problem.scenario_labels else ", by position"
        show(f"\nScenarios given up ({count}{by}): {listed}")

    def write(self, path: Path) -> None:
        """JSON holds everything, and CSV the variables."""
        if path.suffix.lower() == ".json":
            path.write_text(json.dumps(self.to_dict(), indent=2) + "\n", encoding="utf-8")
        elif self.found.x is None:
            say(f"There is no solution, so {path} is not written.", "yellow")
            return
        else:
            solution = Table("", "", "", [("", "variable"), ("", "value")])
            solution.rows = [[name, Number(value)] for name, value in self.found.x.items()]
            path.write_text(solution.csv(), encoding="utf-8")
        say(f"Wrote {path}")

    @abstractmethod
    def _verdict(self) -> Iterator[Fact]:
        """The first lines: what came out."""

    @abstractmethod
    def _workings(self) -> Iterator[Fact]:
        """The last lines: how it was found and checked."""

    def _objective(self, value: float) -> Fact:
        return "Objective" if self._problem.maximize else "Cost", number(value, ".10g")

    def _given_up(self) -> list[list[str]]:
        """For each chance constraint, by label or by position from 1."""
        parts = self._problem.chance
        positions = tuple(map(str, range(1, max(len(part.weights) for part in parts) + 1)))
        return [
            [str(labels[at]) for at in one.given_up.tolist()]
            for part, one in zip(parts, self.found.reliabilities, strict=False)
            for labels in [part.scenario_labels or positions]
        ]

    def _context(self) -> Iterator[Fact]:
        if self._validation and self._several:
            each = self._validation.reliabilities
            met = sum(one.achieved >= one.required for one in each)
            yield "On unseen data", f"{met:,} of the {len(each):,} chance constraints met"
        elif found := self._validation:
            interval = "no interval, as the weights are unequal"
            if found.interval:
                interval = f"95% interval {share(found.interval[0])} to {share(found.interval[1])}"
            covered = f"{found.covered:,} of {found.scenarios:,} covered"
            yield "On unseen data", f"{share(found.reliability)} ({covered}; {interval})"
        yield "Read", outline_text(self._problem)
        names = random_row_names(self._problem)
        yield "Random rows", f"{len(names):,} ({', '.join(names[:5])}{', ...' * (len(names) > 5)})"
