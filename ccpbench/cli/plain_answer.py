"""The answer of a plain solve, which speaks only of the scenarios given."""

import math
from collections.abc import Iterator
from typing import Any

from ccpbench.cli.answer import ENDINGS, INFEASIBLE_BY_ITSELF, Answer, Fact
from ccpbench.core.contracts.result import Result, Status
from ccpbench.core.model.problem import Problem
from ccpbench.core.model.tolerance import TOLERANCE
from ccpbench.core.support.wording import duration, number, percent, share, some
from ccpbench.planning.infeasibility import Infeasibility, why_infeasible

_TOO_MUCH = (
    "infeasible at this reliability. The model is feasible by itself, so allow a larger epsilon "
    "or more capacity"
)
_MOST_NAMED = 10
# A search that took all its time still gets this long to learn whether X is empty.
_LEAST_SECONDS = 0.1


class PlainAnswer(Answer):
    """For a `Result`."""

    found: Result

    def __init__(
        self, problem: Problem, result: Result, unseen: Problem | None, time_limit: float | None
    ) -> None:
        faults = result.verification.faults if result.verification else ()
        super().__init__(problem, result, unseen, faults)
        self._why = None
        if result.status == Status.INFEASIBLE:
            left = time_limit and max(time_limit - result.seconds, _LEAST_SECONDS)
            self._why = why_infeasible(problem, left)

    def to_dict(self) -> dict[str, Any]:
        why = self._why
        return super().to_dict() | {
            "infeasible_by_itself": why and why.by_itself,
            "infeasible_constraints": why and list(why.unmet),
            "undecided_constraints": why and list(why.undecided),
        }

    def _verdict(self) -> Iterator[Fact]:
        problem, result = self._problem, self.found
        if self._why:
            yield from self._infeasible(self._why)
        else:
            yield "Status", ENDINGS.get(result.status, result.status.value)
        if result.objective is not None:
            yield self._objective(result.objective)
        elif not result.status.is_answer:
            yield "Solution", "none found yet"
        if result.bound is not None:
            gap = "" if result.gap is None else f" (gap {percent(result.gap)})"
            yield "Bound", number(result.bound, ".10g") + gap
        if result.violation_probability is not None:
            yield "Reliability", self._reliability(1 - result.violation_probability)
            # Unequal probabilities usually are the whole distribution, and the flag refuses them.
            if result.objective is not None and all((p.weights == 1).all() for p in problem.chance):
                yield "", f"It may be lower on new ones. {self._safeguard()}".strip()

    def _safeguard(self) -> str:
        if self._problem.has_random_coefficients:
            return "" if self._validation else "--validate measures that."
        risky = all(part.epsilon for part in self._problem.chance)
        return f"--confidence {'0.95' if risky else 'with some risk'} gives a guarantee."

    def _reliability(self, least: float) -> str:
        each = self.found.reliabilities
        if not self._several:
            return f"{share(least)} on these scenarios ({share(each[0].required)} required)"
        met = sum(one.achieved >= one.required for one in each)
        return f"{met:,} of the {len(each):,} chance constraints met on these scenarios"

    def _infeasible(self, why: Infeasibility) -> Iterator[Fact]:
        by_cause = {True: INFEASIBLE_BY_ITSELF, False: _TOO_MUCH, None: "infeasible"}
        yield "Status", by_cause[why.by_itself]
        if not self._several or why.by_itself is not False:
            return
        if why.unmet:
            yield "Cannot be met", f"{some(why.unmet, _MOST_NAMED)}, even with the others left out"
        if why.undecided:
            names = some(why.undecided, _MOST_NAMED)
            yield "Not settled", f"whether {names} can be met with the others left out"
        if not (why.unmet or why.undecided):
            yield "Conflict", "Each chance constraint can be met by itself, but not all together."

    def _workings(self) -> Iterator[Fact]:
        result = self.found
        if result.ray:
            moving = [f"{name} {value:+.6g}" for name, value in result.ray.items() if value]
            yield "Improves along", ", ".join(moving[:8]) + (", ..." if len(moving) > 8 else "")
        if result.verified:
            yield "Verified", "yes, against the original data"
        for repair in result.repairs:
            yield "Repaired", repair
        effort = f"{result.setting}, {duration(result.seconds)}, {result.nodes:,} nodes"
        yield "Search", effort + _stages(result)


def _stages(result: Result) -> str:
    """Where the solution first appeared and where the search ended, if it went in stages."""
    staged = [progress for progress in result.trace if progress.stage]
    if not staged:
        return ""
    ended, last = f"ended in '{staged[-1].stage}'", staged[-1].objective
    # The checks may polish a solution a little. If it differs by more, no stage reported it.
    if last is None or result.objective is None:
        return f"; {ended}"
    if not math.isclose(last, result.objective, rel_tol=TOLERANCE, abs_tol=1e-9):
        return f"; {ended}"
    first = next(
        progress
        for progress in staged
        if progress.objective is not None and math.isclose(progress.objective, last, rel_tol=1e-9)
    )
    return f"; found in '{first.stage}', {ended}"
