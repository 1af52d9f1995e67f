"""What got faster, slower or wrong between two results folders."""

from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

from ccpbench.bench.results.crowding import crowded_runs
from ccpbench.bench.results.folder import Results
from ccpbench.bench.results.gaps import bounded_gap, credible_ending
from ccpbench.bench.results.mixing import mixed_versions
from ccpbench.bench.results.record import Record, Run
from ccpbench.bench.results.scores import GAP_SHIFT, TIME_SHIFT
from ccpbench.bench.results.verdicts import judge
from ccpbench.core.support.errors import InputError
from ccpbench.core.support.wording import percent
from ccpbench.report.field_tables import SPEED_UP_HEADINGS, speed_up_cells
from ccpbench.report.statistics import speed_up
from ccpbench.report.study import unlike_conditions
from ccpbench.report.table import Number, Table

# A smaller change in a mean time is noise, whatever its ratio.
_NOISE_SECONDS = 0.1

Pair = tuple[Run, Record, Record]


@dataclass
class Comparison:
    """`regressions` has a sentence for each reason to fail a CI job."""

    settings: Table
    runs: Table
    regressions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def compare(old_folder: str | Path, new_folder: str | Path, tolerance: float) -> Comparison:
    """Match runs by the instance's content, the setting's name, the seed and the permutation."""
    old, new = Results(old_folder), Results(new_folder)
    _judge_together(old, new)
    before = {_identity(run, record): record for run, record in old.finished()}
    pairs: dict[str, list[Pair]] = defaultdict(list)
    for run, record in new.finished():
        if earlier := before.get(_identity(run, record)):
            pairs[run.setting].append((run, earlier, record))
    if not pairs:
        raise InputError(f"{old_folder} and {new_folder} have no instance and setting in common.")
    headings = ("Setting", "Runs", "Solved before", "Solved now", *SPEED_UP_HEADINGS)
    found = Comparison(
        Table("settings", "Settings", "", [("", heading) for heading in headings]),
        Table(
            "runs",
            "Changes",
            "",
            [("", h) for h in ("Instance", "Setting", "Change", "Old s", "New s")],
        ),
    )
    for run, record in new.finished():
        if record.verdict not in ("ok", "unsolved"):
            why = " ".join(record.findings) or record.error
            found.regressions.append(
                f"{record.verdict.upper()}: {run.setting} on {run.instance}. {why}"
            )
    for setting, matched in pairs.items():
        _compare_setting(found, setting, matched, tolerance)
    if missing := len(new.plan.runs) - len(list(new.finished())):
        found.regressions.append(f"UNFINISHED: {missing} runs of {new_folder} are missing.")
    if unmatched := len(before) - sum(map(len, pairs.values())):
        found.warnings.append(f"{unmatched} old runs have no counterpart, and are left out.")
    for folder, results in ((old_folder, old), (new_folder, new)):
        found.warnings += [f"{folder}: {warning}" for warning in mixed_versions(results)]
    records = [record for matched in pairs.values() for _, *both in matched for record in both]
    found.warnings += unlike_conditions(records) + crowded_runs(records)
    return found


def _identity(run: Run, record: Record) -> tuple[str, str, int, int]:
    return record.instance.fingerprint, run.setting, run.seed, run.permutation


def _judge_together(old: Results, new: Results) -> None:
    """A solution in either folder can refute a claim in the other."""
    for key, record in old.records.items():
        # A plan that was set aside keeps its copy of a run that a later check has faulted.
        if (same := new.records.get(key)) and same.finished_at == record.finished_at != "":
            record.verified, record.faults = same.verified, same.faults
    by_instance = defaultdict(list)
    for record in [*old.records.values(), *new.records.values()]:
        by_instance[record.instance.fingerprint].append(record)
    known = {i.fingerprint: i.known for i in [*old.plan.instances, *new.plan.instances] if i.known}
    for fingerprint, records in by_instance.items():
        judge(records, known.get(fingerprint))


def _change_of_gap(old: Record, new: Record, tolerance: float) -> str:
    was, now = (bounded_gap(*credible_ending(record)) for record in (old, new))
    ratio = (max(was, now) + GAP_SHIFT) / (min(was, now) + GAP_SHIFT)
    return f"gap {percent(was)} to {percent(now)}" if ratio > 1 + tolerance else ""


def _compare_setting(found: Comparison, setting: str, pairs: list[Pair], tolerance: float) -> None:
    timings = []
    for run, old, new in pairs:
        # Under different limits, only what happened within the shorter one can be compared.
        limit = min(old.time_limit, new.time_limit)
        was, now = (min(record.charged_seconds, limit) for record in (old, new))
        if old.solved or new.solved:
            timings.append((new.instance.fingerprint, was, now))
        ratio = (now + TIME_SHIFT) / (was + TIME_SHIFT)
        change = (
            "slower" if ratio > 1 + tolerance else "faster" if 1 / ratio > 1 + tolerance else ""
        )
        if old.verdict != new.verdict:
            change = f"{old.verdict} to {new.verdict}"
            if new.verdict == "unsolved" and old.solved and ratio > 1 + tolerance:
                found.regressions.append(f"LOST: {setting} no longer solves {run.instance}.")
        elif not new.solved and old.time_limit == new.time_limit:
            change = _change_of_gap(old, new, tolerance)
        if change:
            found.runs.rows.append(
                [run.instance, setting, change, Number(old.seconds), Number(new.seconds)]
            )
    gain = speed_up(timings)
    counts = (len(pairs), sum(p[1].solved for p in pairs), sum(p[2].solved for p in pairs))
    found.settings.rows.append([setting, *(Number(n, "d") for n in counts), *speed_up_cells(gain)])
    if gain is None or gain.ratio * (1 + tolerance) >= 1:
        return
    if sum(now - was for _, was, now in timings) <= _NOISE_SECONDS * len(timings):
        return
    slower = f"{setting} takes {1 / gain.ratio:.2f} times as long"
    # A small suite can show nothing about other instances, but it can fail on every one of its own.
    if gain.significant or gain.best_ratio * (1 + tolerance) < 1:
        found.regressions.append(f"SLOWER: {slower}.")
    else:
        found.warnings.append(f"{slower}, but not on every instance, and that could be chance.")
