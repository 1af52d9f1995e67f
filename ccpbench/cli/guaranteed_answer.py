"""The answer under --confidence: what is promised, on what assumption, and at what price."""

import math
from collections.abc import Iterator
from typing import Any

from ccpbench.cli.answer import ENDINGS, INFEASIBLE_BY_ITSELF, Answer, Fact
from ccpbench.core.contracts.result import Status
from ccpbench.core.model.problem import Problem
from ccpbench.core.support.wording import duration, number, percent, share
from ccpbench.planning.guarantee.counts import confidence_each, epsilon_for
from ccpbench.planning.guarantee.outcome import MORE_SCENARIOS, Guarantee, GuaranteeStatus

_ENDINGS = ENDINGS | {
    GuaranteeStatus.INFEASIBLE: INFEASIBLE_BY_ITSELF,
    GuaranteeStatus.OUT_OF_REACH: "out of reach: the model cannot cover the demands that this "
    "guarantee needs",
}


def assumption(problem: Problem, doubted: bool) -> str:
    """What the promise rests on."""
    words = "The scenarios are independent draws from the distribution that the plan will meet."
    if len({len(part.scenarios) for part in problem.chance}) > 1:
        words += " Tables of different lengths are independent of each other."
    if "family" in problem.parameters:
        words += (
            " The rest of the model was not built from them. If the family does that, as ccls "
            "does, the promise is only approximate."
        )
    return words + " THIS IS IN DOUBT HERE: see the note." * doubted


def at_least(reliability: float) -> str:
    """A proven reliability, which must not be rounded up."""
    return share(math.floor(reliability * 1e4) / 1e4)


class GuaranteedAnswer(Answer):
    """For a `Guarantee`."""

    found: Guarantee

    def __init__(self, problem: Problem, found: Guarantee, unseen: Problem | None) -> None:
        super().__init__(problem, found, unseen, found.faults)
        self._sure = f"{100 * found.confidence:.10g}% confidence"
        epsilon = problem.common_epsilon
        self._required = "" if epsilon is None else f"{float(100 * (1 - epsilon)):.10g}%"
        self._reliable = (
            "as reliable as required" if self._several else f"{self._required} reliable"
        )

    def to_dict(self) -> dict[str, Any]:
        # Scripts may count on these keys. Here no bound is certain, so there is no gap either.
        return super().to_dict() | {"bound": None, "gap": None}

    def _verdict(self) -> Iterator[Fact]:
        found = self.found
        status = _ENDINGS.get(found.status, found.status.value)
        if found.status == GuaranteeStatus.GUARANTEED and found.doubts:
            status += ", but on an assumption that is in doubt"
        yield "Status", status
        if found.objective is not None:
            yield self._objective(found.objective)
            covers = f"covers a new scenario with a probability of at least {self._required}"
            if self._several:
                covers = (
                    f"meets all {len(self._problem.chance):,} chance constraints at once: each "
                    "covers a new scenario with at least its required probability"
                )
            yield "Promise", f"With {self._sure}, this plan {covers}."
        elif found.status == GuaranteeStatus.OUT_OF_REACH:
            yield "Within reach", self._within_reach()
        elif found.status not in (GuaranteeStatus.INFEASIBLE, GuaranteeStatus.UNBOUNDED):
            yield "Solution", "none found yet"
        claims = list(self._bound())
        if found.x or claims or any(each.reachable for each in found.calibrations):
            yield "Assumes", assumption(self._problem, bool(found.doubts))
        yield from claims
        yield from self._price()
        if found.violation_probability is not None:
            least = "at least " * self._several + share(1 - found.violation_probability)
            yield "Reliability", f"{least} on these scenarios"

    def _within_reach(self) -> str:
        reachable = self.found.reachable
        short = [(c.reachable, c.name) for c in self.found.calibrations if c.reachable is not None]
        if short and self._several:
            named = ", ".join(f"{at_least(most)} in '{name}'" for most, name in sorted(short)[:5])
            more = f", and {len(short) - 5:,} more fall short" if len(short) > 5 else ""
            return f"About {named}{more}. Allow a larger epsilon there, or more capacity."
        if reachable is None:
            return "Not known. Allow a larger epsilon, more capacity or more time."
        if (epsilon := epsilon_for(reachable)) is None:
            return "Next to no reliability. The model needs more capacity."
        return (
            f"A reliability of {at_least(reachable)} can be guaranteed with {self._sure}. "
            f"Try --epsilon {epsilon:g}, or allow more capacity."
        )

    def _bound(self) -> Iterator[Fact]:
        found, maximize = self.found, self._problem.maximize
        label = "Upper bound" if maximize else "Lower bound"
        plan = f"With {self._sure}, no plan that is truly {self._reliable}"
        if found.searches.get("bound") == Status.INFEASIBLE:
            yield label, f"{plan} exists."
        elif found.lower_bound is not None:
            beats = "achieves more" if maximize else "costs less"
            early = (
                "" if found.searches["bound"] == Status.OPTIMAL else " Its search stopped early."
            )
            yield label, f"{number(found.lower_bound, '.10g')}. {plan} {beats}.{early}"
        elif found.x:
            yield label, "none found"

    def _price(self) -> Iterator[Fact]:
        found, plain = self.found, self.found.plain_objective
        if plain is not None:
            proved = found.searches["plain"] == Status.OPTIMAL
            what = "the plain optimum" if proved else "the best plain solution found"
            against = f"{what}, {plain:.10g}, which holds only on these scenarios."
            if found.objective is None:
                yield "Plain solve", against[0].upper() + against[1:]
            else:
                change = found.objective - plain
                ratio = f" ({abs(change / plain):.1%})" if plain else ""
                side = "below" if change < 0 else "above"
                caveat = "" if proved else " Its search stopped early, so the price may be higher."
                yield "Price", f"{abs(change):.7g}{ratio} {side} {against}{caveat}"
        elif found.searches.get("plain") == Status.INFEASIBLE:
            yield "Plain solve", f"No plan is {self._reliable} on these scenarios."
        if found.saving:
            gain = "gain" if self._problem.maximize else "save"
            roughly = f"{float(f'{found.saving:.2g}'):.10g}"
            more = f"{MORE_SCENARIOS} times as many scenarios"
            yield "More data", f"{more} would {gain} roughly {roughly}."

    def _workings(self) -> Iterator[Fact]:
        found = self.found
        if found.held_out:
            which = "the last" if found.hold_out == "last" else f"at random (seed {found.seed})"
            counts = f"{found.held_out:,} scenarios, {which}"
            yield "Held out", f"{counts}. The plan may miss {found.allowed_misses:,} of them."
        elif found.calibrations:
            each = f"{100 * confidence_each(found.confidence, len(found.calibrations)):.8g}%"
            yield "Calibrated", f"each chance constraint with {each} confidence"
        if found.verified:
            yield "Verified", "yes, against the model and the calibrated demands"
        if found.x and found.searches["plan"] != Status.OPTIMAL:
            gap = "" if found.plan_gap is None else f" (gap {percent(found.plan_gap)})"
            yield "Stopped early", f"A better plan may have the same promise{gap}."
        yield "Search", f"{found.setting}, {duration(found.seconds)}, {found.nodes:,} nodes"
