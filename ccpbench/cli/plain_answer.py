"""The answer of a plain solve, which speaks only of the scenarios given."""

import math
from collections.abc import Iterator
from typing import Any

from ccpbench.cli.answer import ENDINGS, INFEASIBLE_BY_ITSELF, Answer, Fact, share
from ccpbench.core.contracts.result import Result, Status
from ccpbench.core.model.problem import Problem
from ccpbench.core.model.tolerance import TOLERANCE
from ccpbench.core.support.wording import duration, number, percent
from ccpbench.planning.infeasibility import infeasible_by_itself

_WHY_INFEASIBLE = {
    True: INFEASIBLE_BY_ITSELF,
    False: "infeasible at this reliability. The model is feasible by itself, so allow a larger "
    "epsilon or more capacity",
    None: "infeasible",
}


class PlainAnswer(Answer):
    """For a `Result`."""

    found: Result

    def __init__(
        self, problem: Problem, result: Result, unseen: Problem | None, time_limit: float | None
    ) -> None:
        checks = result.verification
        given_up, faults = (checks.given_up.tolist(), checks.faults) if checks else ((), ())
        super().__init__(problem, result, unseen, given_up, faults)
        infeasible = result.status == Status.INFEASIBLE
        self._by_itself = infeasible_by_itself(problem, time_limit) if infeasible else None

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"infeasible_by_itself": self._by_itself}

    def _verdict(self) -> Iterator[Fact]:
        problem, result = self._problem, self.found
        endings = ENDINGS | {Status.INFEASIBLE: _WHY_INFEASIBLE[self._by_itself]}
        yield "Status", endings.get(result.status, result.status.value)
        if result.objective is not None:
            yield self._objective(result.objective)
        elif not result.status.is_answer:
            yield "Solution", "none found yet"
        if result.bound is not None:
            gap = "" if result.gap is None else f" (gap {percent(result.gap)})"
            yield "Bound", number(result.bound, ".10g") + gap
        if result.violation_probability is not None:
            reached, required = 1 - result.violation_probability, float(1 - problem.epsilon)
            yield "Reliability", f"{share(reached)} on these scenarios ({share(required)} required)"
            # Unequal probabilities usually are the whole distribution, and the flag refuses them.
            if result.objective is not None and (problem.weights == 1).all():
                flag = "--confidence 0.95" if problem.epsilon else "--confidence with some risk"
                yield "", f"It may be lower on new ones. {flag} gives a guarantee."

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
