"""Checks an answer and, while it fails, gets another: by other scalings, then by other solvers."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from ccpbench.checking.challenge import Challenge
from ccpbench.checking.claim import Claim
from ccpbench.checking.claims import Checked, as_claim, check
from ccpbench.checking.diagnosis import widest_place
from ccpbench.checking.model import UsersModel
from ccpbench.core.contracts.result import Status
from ccpbench.core.model.problem import Problem
from ccpbench.core.model.scaling import Scaling, equilibrate, unscaled
from ccpbench.core.model.tolerance import CLEAN
from ccpbench.core.model.verify import verify_with
from ccpbench.core.support.arrays import Floats
from ccpbench.core.support.errors import NoFiniteRange, PrecisionError
from ccpbench.presolve.tightening import tightened
from ccpbench.settings import Setting, resolve_setting
from ccpbench.solving.attempt import Attempt
from ccpbench.solving.effort import Effort

_STAND_INS, _STAND_INS_FOR_COEFFICIENTS = ("boxcut", "levels"), ("auto", "mix")
_SHORT_SEARCH, _LONG_SEARCH = 400, 20_000

Remedy = tuple[str, Callable[[], Claim | None]]


class Repair:
    """One solve. `notes` gets a sentence for each answer that is replaced.

    A plugin's wrong answer is reported as it is, since repairing it would hide the plugin's fault.
    """

    def __init__(self, problem: Problem, effort: Effort, setting: Setting, stand_ins: bool) -> None:
        self.model = UsersModel(problem, effort.seconds_left)
        self._effort, self._setting, self._stand_ins = effort, setting, stand_ins
        self._built_in = all(p.entry.source.package == "ccpbench" for p in setting.parts.values())
        self._witness: Floats | None = None
        self._settled: Claim | None = None
        self._strained = False
        self.notes: list[str] = []

    def answer(self) -> Checked:
        """The first answer that passes every check.

        Raises:
            PrecisionError: If there is none.
        """
        leaning, first_trouble, trouble = None, "", ""
        for name, remedy in self._remedies():
            if trouble and self._effort.seconds_left() == 0:
                break
            try:
                claim = remedy()
            except NoFiniteRange:
                if not first_trouble:
                    raise
                continue
            except ArithmeticError as error:
                if not self._built_in:
                    raise
                claim, trouble = None, str(error)
            if claim is None:
                first_trouble = first_trouble or trouble
                continue
            checked = self._check(claim)
            if first_trouble:
                self.notes.append(f"{trouble} It was solved again {name}.")
            if not self._built_in or not (checked.faults or checked.leaning):
                return checked
            x = None if checked.faults else checked.claim.x
            if x is not None and verify_with(self.model.problem, x, CLEAN).ok:
                leaning = leaning or checked
            trouble = " ".join(checked.faults) or "The solution held only within the tolerance."
            first_trouble = first_trouble or trouble
            self._effort.tracker.trace.clear()
        if leaning:  # It misses only by noise, and nothing exact has turned up.
            return leaning
        if self._effort.seconds_left() == 0:
            return self._check(Claim(self._effort.stop_status(), self._witness))
        raise self._refusal(first_trouble)

    def _remedies(self) -> Iterator[Remedy]:
        own = self._setting
        yield "", partial(self._attempt, own, equilibrate)
        if self._stand_ins and self._settled:
            yield "by the search that refuted it", lambda: self._settled
        yield "with a scaling fitted to a solution", self._rescaled
        yield "with no scaling", partial(self._attempt, own, unscaled)
        if not self._stand_ins:
            return
        yield "by a search without tolerances", partial(self._search, _SHORT_SEARCH)
        has_coefficients = self.model.problem.has_random_coefficients
        for name in _STAND_INS_FOR_COEFFICIENTS if has_coefficients else _STAND_INS:
            other = resolve_setting(name)
            if other.parts["backend"].entry.name != own.parts["backend"].entry.name:
                yield f"by {name}", partial(self._attempt, other, equilibrate)
        yield "by a search without tolerances", partial(self._search, _LONG_SEARCH)

    def _attempt(self, setting: Setting, scale: Callable[[Problem], Scaling]) -> Claim:
        attempt = Attempt(self.model, self._effort, setting, scale)
        try:
            return attempt.run(self._witness)
        finally:
            self._strained |= attempt.strained

    def _rescaled(self) -> Claim | None:
        if self._witness is None:
            self._offer(Challenge(self.model, None, priced=False).run(_SHORT_SEARCH // 10).x)
        if self._witness is None:
            return None
        return self._attempt(self._setting, partial(equilibrate, point=self._witness))

    def _search(self, most_solves: int) -> Claim | None:
        unbounded = self.model.ray is not None
        found = Challenge(self.model, self._witness, priced=not unbounded).run(most_solves)
        self._offer(found.x)
        if unbounded and found.x is not None:
            return Claim(Status.UNBOUNDED, found.x)
        return as_claim(found)

    def _check(self, claim: Claim) -> Checked:
        effort, before = self._effort, self._effort.check_seconds
        with effort.checking():
            checked = check(self.model, self._with_start(claim), self._strained, effort.limits.gap)
        self._strained |= bool(checked.faults) or checked.leaning
        self._offer(checked.witness)
        if checked.settled and self._stand_ins and self._built_in and not self._settled:
            self._settled = checked.settled
            effort.charge(effort.check_seconds - before)
        if checked.claim.status == Status.INFEASIBLE:
            return replace(checked, claim=replace(checked.claim, bound=math.inf))
        return checked

    def _with_start(self, claim: Claim) -> Claim:
        """A search that was cut short never hands in less than it was given."""
        start, cost = self._effort.start, self.model.cost
        if start is None or claim.status.is_finished:
            return claim
        is_better = claim.x is None or (
            claim.x.shape == start.shape and cost @ (start - claim.x) < 0
        )
        return replace(claim, x=start) if is_better else claim

    def _offer(self, x: Floats | None) -> None:
        cost = self.model.cost
        if x is not None and (self._witness is None or cost @ x < cost @ self._witness):
            self._witness = x

    def _refusal(self, trouble: str) -> PrecisionError:
        problem, known = self.model.problem, ""
        if self._witness is not None:
            value = problem.cost @ self._witness + problem.offset
            known = f" The best solution found has the objective {value:.10g}."
        place = widest_place(
            problem, None if problem.has_random_coefficients else tightened(problem)
        )
        return PrecisionError(
            f"{problem.name}: no answer passes the checks in double precision. "
            f"{place}\nThe first answer failed so: {trouble}{known}"
        )
