"""What every answer of `ccpbench solve` has, for a person or as a file."""

import json
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ccpbench.cli.output import say, show, table
from ccpbench.core.contracts.result import Result, Status
from ccpbench.core.model.problem import Problem
from ccpbench.core.scenarios.description import outline, outline_text
from ccpbench.core.support.wording import number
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
        given_up: Iterable[int],
        faults: tuple[str, ...],
    ) -> None:
        self._problem, self.found, self._faults = problem, found, faults
        self._validation = reliability(unseen, found) if unseen and found.x else None
        labels = problem.scenario_labels
        names = [str(labels[at] if labels else at + 1) for at in given_up]
        self._given_up = names if found.x else None

    def to_dict(self) -> dict[str, Any]:
        """What --json prints."""
        return self.found.to_dict() | {
            "epsilon": float(self._problem.epsilon),
            "read": outline(self._problem),
            "given_up": self._given_up,
            "validation": asdict(self._validation) if self._validation else None,
        }

    def show(self) -> None:
        """Print it for a person."""
        show(table(["", ""], [*self._verdict(), *self._context(), *self._workings()]))
        if self._faults:
            show(f"WRONG ANSWER. {' '.join(self._faults)}", "bold red")
        x = self.found.x
        if x is None or self._given_up is None or self.found.status == Status.UNBOUNDED:
            return
        used = [(name, number(value, ".10g")) for name, value in x.items() if value]
        show()
        show(table(["Variable", "Value"], used[:_MOST_LISTED], right=(1,)))
        if len(used) > _MOST_LISTED:
            show(f"... and {len(used) - _MOST_LISTED:,} more. --out writes them all.", "dim")
        if zeros := len(x) - len(used):
            show(f"The other {zeros:,} are zero." if zeros > 1 else "The other one is zero.", "dim")
        listed = ", ".join(self._given_up[:_MOST_LISTED]) or "none"
        if len(self._given_up) > _MOST_LISTED:
            listed += ", ... (--json lists them all)"
        count = f"{len(self._given_up):,} of {len(self._problem.weights):,}"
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

    def _context(self) -> Iterator[Fact]:
        if found := self._validation:
            interval = "no interval, as the weights are unequal"
            if found.interval:
                interval = f"95% interval {share(found.interval[0])} to {share(found.interval[1])}"
            covered = f"{found.covered:,} of {found.scenarios:,} covered"
            yield "On unseen data", f"{share(found.reliability)} ({covered}; {interval})"
        yield "Read", outline_text(self._problem)
        names = self._problem.row_names
        yield "Random rows", f"{len(names)} ({', '.join(names[:5])}{', ...' * (len(names) > 5)})"


def share(value: float) -> str:
    """A percentage with enough places that it never rounds up to 100%."""
    places = 2 if value >= 1 else max(2, math.ceil(-math.log10(1 - value)) - 1)
    return f"{100 * value:.{places}f}".rstrip("0").rstrip(".") + "%"
