"""Puts a claim through every check that applies to it."""

import math
from dataclasses import dataclass, replace

from ccpbench.checking.challenge import Challenge, Findings
from ccpbench.checking.claim import Claim
from ccpbench.checking.model import UsersModel
from ccpbench.checking.refinement import RefinedEnding
from ccpbench.core.contracts.result import Status
from ccpbench.core.model.problem import Problem
from ccpbench.core.model.tolerance import CLEAN, EXACT, NEAR
from ccpbench.core.model.verify import (
    Verification,
    objective_noise,
    objective_tolerance,
    verify,
    verify_with,
)
from ccpbench.core.support.arrays import Floats

# A challenge may solve this many LPs, or fewer so as to touch this many numbers in all.
_MOST_SOLVES = 400
_FEWEST_SOLVES = 3
_MOST_WORK = 500_000


@dataclass(frozen=True, eq=False)
class Checked:
    """A claim, with its solution polished if that was needed, and what the checks found.

    Attributes:
        verification: None if there was nothing to check.
        leaning: Whether the solution is verified only thanks to the tolerance, and no exact one
            near it is as good.
        witness: The best point seen that is feasible with no tolerance.
        settled: The right answer, if refuting the claim happened to prove it.
    """

    claim: Claim
    verification: Verification | None = None
    leaning: bool = False
    witness: Floats | None = None
    settled: Claim | None = None

    @property
    def faults(self) -> tuple[str, ...]:
        """One sentence for each check that failed."""
        return self.verification.faults if self.verification else ()

    def faulted(self, *faults: str) -> "Checked":
        """The same with more faults."""
        found = self.verification or Verification(())
        return replace(self, verification=replace(found, faults=(*found.faults, *faults)))

    def against(self, problem: Problem, solved: Problem) -> "Checked":
        """The same, with the solution verified on `problem` and not on the one that was solved."""
        if problem is solved or self.claim.x is None:
            return self
        replaced = verify(solved, self.claim.x).faults
        others = (fault for fault in self.faults if fault not in replaced)
        return replace(self, verification=verify(problem, self.claim.x)).faulted(*others)


def check(model: UsersModel, claim: Claim, strained: bool, gap: float = 0.0) -> Checked:
    """Verify the solution, and try to refute the status. `strained` numbers get a longer try.

    `gap` is the one that the user has asked for.
    """
    if claim.x is None:
        if claim.status.is_near_optimal or claim.status == Status.UNBOUNDED:
            return Checked(claim).faulted(f"'{claim.status}' came with no solution.")
        if claim.status != Status.INFEASIBLE:
            return Checked(claim)
        found = Challenge(model, None, priced=False).run(_solves(model))
        if found.x is None:
            return Checked(claim)
        return Checked(claim, witness=found.x).faulted("It says infeasible, but has a solution.")
    checked = _polished(model, claim)
    if checked.verification is None or checked.verification.objective is None:
        return checked
    if claim.status == Status.INFEASIBLE:
        return checked.faulted("'infeasible' came with a solution.")
    if claim.status == Status.UNBOUNDED:
        found_ray = model.ray_from(checked.claim.x) is not None
        return checked if found_ray else checked.faulted("It says unbounded, but has no ray.")
    checked = _with_bound(model, checked)
    if not claim.status.is_near_optimal:
        return checked
    if model.ray_from(checked.claim.x) is not None:
        return checked.faulted(
            f"It says {claim.status}, but the objective improves for ever along a ray."
        )
    if claim.status == Status.GAP_LIMIT:
        return _within_gap(model, checked, gap, strained)
    if strained and not checked.faults:
        found = Challenge(model, checked.witness, to_beat=checked.claim.x).run(_solves(model))
        if refuted := _refuted(model, checked, found.x):
            return replace(refuted, settled=as_claim(found))
    return checked


def _within_gap(model: UsersModel, checked: Checked, gap: float, strained: bool) -> Checked:
    """Check that the gap is as small as asked, and look for a solution beyond the bound."""
    problem, claim = model.problem, checked.claim
    assert claim.x is not None
    offset = -problem.offset if problem.maximize else problem.offset
    value, allowed = float(model.cost @ claim.x), objective_tolerance(problem, claim.x)
    size = min(abs(value + offset), abs(claim.bound + offset))
    if not value - claim.bound <= gap * size + allowed:
        return checked.faulted(f"It says gap_limit, but its gap is above {gap:.4g}.")
    if strained and not checked.faults:
        other = Challenge(model, checked.witness, to_beat=claim.x).run(_solves(model)).x
        if other is not None and model.cost @ other < claim.bound - allowed:
            better = problem.cost @ other + problem.offset
            fault = f"There is a solution of {better:.10g}, beyond its bound."
            return replace(checked, witness=other).faulted(fault)
    return checked


def as_claim(found: Findings) -> Claim | None:
    """What a challenge has proved, if it has settled the problem."""
    if found.bound is None:
        return None
    return Claim(Status.INFEASIBLE if found.x is None else Status.OPTIMAL, found.x, found.bound)


def _polished(model: UsersModel, claim: Claim) -> Checked:
    """Solve again as an LP with x's choices held. It mends an inexact x, or refutes a poor one."""
    problem, x = model.problem, claim.x
    assert x is not None
    verified = verify(problem, x)
    is_exact = verified.ok and verify_with(problem, x, EXACT).ok
    is_clean = is_exact or (verified.ok and verify_with(problem, x, CLEAN).ok)
    as_given = Checked(claim, verified, witness=x if is_exact else None)
    choices = verified if verified.ok else verify_with(problem, x, NEAR)
    if not choices.ok or (is_clean and not claim.status.is_near_optimal):
        return as_given
    kept = [part.weights > 0 for part in problem.chance]
    for own, each in zip(kept, choices.reliabilities, strict=True):
        own[each.given_up] = False
    demand = model.requirements.covering(kept)
    ending, exact = model.completed(x, demand, priced=claim.status != Status.UNBOUNDED)
    if ending is not RefinedEnding.OPTIMAL or not verify_with(problem, exact, CLEAN).ok:
        return replace(as_given, leaning=not is_clean and ending is RefinedEnding.INFEASIBLE)
    if claim.status == Status.OPTIMAL and (refuted := _refuted(model, as_given, exact)):
        return refuted
    improves = model.cost @ (x - exact) > objective_tolerance(problem, x)
    if not improves and (
        is_exact or (is_clean and model.cost @ (exact - x) <= objective_noise(problem, x))
    ):
        return replace(as_given, witness=x if is_exact else exact)
    polished = Checked(replace(claim, x=exact), verify(problem, exact), witness=exact)
    if claim.status == Status.OPTIMAL and verified.ok and _with_bound(model, polished).faults:
        return replace(as_given, leaning=True, witness=exact)
    return polished


def _refuted(model: UsersModel, checked: Checked, other: Floats | None) -> Checked | None:
    problem, x = model.problem, checked.claim.x
    assert x is not None
    if other is None or model.cost @ (x - other) <= objective_tolerance(problem, x):
        return None
    claimed, better = (problem.cost @ point + problem.offset for point in (x, other))
    fault = f"It calls {claimed:.10g} optimal, but there is a solution of {better:.10g}."
    return replace(checked, witness=other).faulted(fault)


def _with_bound(model: UsersModel, checked: Checked) -> Checked:
    """Check that the bound fits the solution and the status, and rid it of rounding noise."""
    problem, claim = model.problem, checked.claim
    assert claim.x is not None
    if not math.isfinite(claim.bound):
        optimal = claim.status == Status.OPTIMAL
        return checked.faulted("'optimal' came with no bound.") if optimal else checked
    value = float(model.cost @ claim.x)
    gap, allowed = value - claim.bound, objective_tolerance(problem, claim.x)
    bound, objective = (
        v * (-1 if problem.maximize else 1) + problem.offset for v in (claim.bound, value)
    )
    against = f"The bound {bound:.10g} and the objective {objective:.10g}"
    if gap < -allowed:
        return checked.faulted(f"{against} have crossed.")
    if claim.status == Status.OPTIMAL and gap > allowed:
        return checked.faulted(f"{against} are too far apart for 'optimal'.")
    if gap <= objective_noise(problem, claim.x):
        return replace(checked, claim=replace(claim, bound=value))
    return checked


def _solves(model: UsersModel) -> int:
    chance = model.problem.chance
    cells = sum(part.scenarios.size for part in chance)
    cells += sum(part.coefficients.values.size for part in chance if part.coefficients)
    work = model.matrix.nnz + cells // 10
    return max(_FEWEST_SOLVES, min(_MOST_SOLVES, _MOST_WORK // (work + 1)))
