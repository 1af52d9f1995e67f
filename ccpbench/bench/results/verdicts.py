"""Judges each run by its own checks, the known optimum, and every other run of its instance."""

from collections.abc import Sequence

from ccpbench.bench.results.record import Known, Record, Verdict
from ccpbench.core.contracts.result import Status
from ccpbench.core.model.tolerance import TOLERANCE

_ABSOLUTE = 1e-7


def judge(records: Sequence[Record], known: Known | None) -> list[Record]:
    """Set the verdicts of all runs of one instance. Returns those whose verdict changed."""
    sign = -1 if records[0].instance.maximize else 1
    feasible = [record for record in records if record.verified]
    valued = [record for record in feasible if record.objective is not None]
    best = min(valued, key=lambda record: sign * (record.objective or 0), default=None)
    changed = []
    for record in records:
        findings = [*record.faults, *_against_known(record, known, sign)]
        findings += _against_solution(record, best or next(iter(feasible), None), sign)
        verdict: Verdict = "wrong" if findings else _own_verdict(record)
        if not findings and not known and (findings := _disputes(record, records)):
            verdict = "disputed"
        if not findings and verdict == "unsolved" and record.claims_solved:
            findings = [f"It ended after {record.seconds:.2f} s, past the limit."]
        if (verdict, findings) != (record.verdict, record.findings):
            record.verdict, record.findings = verdict, findings
            changed.append(record)
    return changed


def _own_verdict(record: Record) -> Verdict:
    if record.status == Status.ERROR:
        return "failed"
    return "ok" if record.claims_solved and record.seconds <= record.time_limit else "unsolved"


def is_worse(value: float | None, reference: float, sign: int) -> bool:
    """Whether it is so beyond the tolerance. `sign` is 1 for a minimum, and -1 for a maximum."""
    if value is None:
        return False
    return sign * (value - reference) > TOLERANCE * max(abs(value), abs(reference)) + _ABSOLUTE


def _overclaims(record: Record, attainable: float, sign: int) -> str | None:
    if record.status == Status.OPTIMAL and is_worse(record.objective, attainable, sign):
        return f"It calls {record.objective:.10g} optimal"
    if is_worse(record.bound, attainable, sign):
        return f"It claims the bound {record.bound:.10g}"
    return None


def _claimed_kind(record: Record) -> Status:
    """A solution with a bound says that there is an optimum, though it does not name it."""
    return Status.OPTIMAL if record.status == Status.GAP_LIMIT else record.status


def _against_known(record: Record, known: Known | None, sign: int) -> list[str]:
    if known is None:
        return []
    if record.status.is_finished and _claimed_kind(record) != known.status:
        truth = "has an optimum" if known.status == "optimal" else f"is {known.status}"
        return [f"It says {record.status}, but it is known that the instance {truth}."]
    if known.low is None or known.high is None:
        return []
    attainable, limit = (known.high, known.low)[::sign]
    if claim := _overclaims(record, attainable, sign):
        return [f"{claim}, but the known optimum is {attainable:.10g}."]
    if is_worse(record.objective, limit, -sign):
        return [
            f"Its value {record.objective:.10g} beats the known optimum {limit:.10g}. Check both."
        ]
    return []


def _against_solution(record: Record, witness: Record | None, sign: int) -> list[str]:
    if witness is None or witness is record:
        return []
    found = f"'{witness.setting}' found a verified solution"
    if record.status == Status.INFEASIBLE:
        return [f"It says infeasible, but {found}."]
    if witness.objective is not None and (claim := _overclaims(record, witness.objective, sign)):
        return [f"{claim}, but {found} of {witness.objective:.10g}."]
    return []


def _disputes(record: Record, records: Sequence[Record]) -> list[str]:
    """No solution can settle optimal against unbounded, so neither claim is believed."""
    clash = {Status.OPTIMAL, Status.UNBOUNDED}
    kind = _claimed_kind(record)
    rivals = (r for r in records if {kind, _claimed_kind(r)} == clash and r.verified)
    rival = next(rivals, None)
    return [f"It says {record.status}, but '{rival.setting}' says {rival.status}."] if rival else []
