"""Why a plan would repeat runs that its folder has, and which of those could be kept instead."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache

from ccpbench.bench.results.record import RETRIED, Plan, Record, Run
from ccpbench.bench.results.store import Store
from ccpbench.bench.suite.planner import Planner
from ccpbench.bench.suite.versions import differences
from ccpbench.core.support.wording import counted, duration

_MOST_CAUSES = 8


@dataclass
class Changes:
    """Each mapping goes from a planned run's key to the stored run that it would supersede.

    Attributes:
        other_code: The same run in all but the code that did it.
        other_terms: The same names, but another instance, setting or limit.
        causes: What has changed, and for how many runs.
        kept: Whether the plan now names the runs of `other_code` instead of its own.
    """

    other_code: dict[str, Record] = field(default_factory=dict)
    other_terms: dict[str, Record] = field(default_factory=dict)
    causes: Counter[str] = field(default_factory=Counter)
    kept: bool = False

    def keep(self, plan: Plan) -> None:
        """Let the runs of other code count."""
        self.kept = True
        for run in plan.runs:
            if run.key in self.other_code:
                run.key = self.other_code[run.key].key

    def repeated(self) -> dict[str, Record]:
        """The stored runs that will be done again."""
        return self.other_terms | ({} if self.kept else self.other_code)

    def describe(self) -> str:
        """For the user, before anything is replaced. Empty if nothing has changed."""
        if not self.causes:
            return ""
        lines = ["Changed since the stored runs were done:"]
        for cause, count in self.causes.most_common(_MOST_CAUSES):
            lines.append(f"  {cause} ({counted(count, 'run')})")
        if len(self.causes) > _MOST_CAUSES:
            lines.append(f"  and {len(self.causes) - _MOST_CAUSES:,} more")
        if repeated := self.repeated():
            cost = duration(sum(record.wall_seconds for record in repeated.values()))
            lines.append(
                f"That costs {counted(len(repeated), 'run')} to do again, which took {cost} "
                "before. Nothing is deleted."
            )
        if keepable := len(self.other_code):
            runs = f"{counted(keepable, 'run')} of other code"
            lines.append(
                f"Keeping {runs}. The report will say that versions are mixed."
                if self.kept
                else f"--keep-stored keeps the {runs} instead, and the report says so."
            )
        return "\n".join(lines)


def find_changes(planner: Planner, store: Store, retry: bool) -> Changes:
    """Match each run that the folder lacks with a stored one that the plan does not name."""
    stored, changes = store.stamps().keys(), Changes()
    lacking = [run for run in planner.plan.runs if run.key not in stored]
    unnamed = stored - {run.key for run in planner.plan.runs} if lacking else ()
    records = {record.key: record for record in _without_solutions(store, sorted(unnamed))}
    by_trial = defaultdict(list)
    for record in sorted(records.values(), key=lambda record: record.finished_at, reverse=True):
        by_trial[record.instance.fingerprint, record.seed, record.permutation].append(record)
    previous = store.previous_plan()
    by_names = {_names(run): records.get(run.key) for run in (previous.runs if previous else ())}
    terms = _Terms(planner)
    for run in lacking:
        if run.key in changes.other_code or run.key in changes.other_terms:
            continue
        alike = by_trial[planner.instance(run).fingerprint, run.seed, run.permutation]
        if same := next((found for found in alike if not terms.changed(run, found)), None):
            if not (retry and same.status in RETRIED):
                changes.other_code[run.key] = same
                versions = planner.plan.versions[run.setting]
                changes.causes.update(differences(same.provenance["versions"], versions))
        elif namesake := by_names.get(_names(run)):
            changes.other_terms[run.key] = namesake
            changes.causes.update(terms.changed(run, namesake))
    return changes


class _Terms:
    """All that enters a run's key, apart from the code, the seed and the permutation."""

    def __init__(self, planner: Planner) -> None:
        self._planner = planner
        # A new version may spell a setting with more options, so the stored one is read anew.
        self._respelled = cache(lambda text: planner.respell(json.loads(text)))

    def changed(self, run: Run, record: Record) -> list[str]:
        suite, found = self._planner.file.suite, []
        if record.instance.fingerprint != self._planner.instance(run).fingerprint:
            found.append("the content of an instance")
        setting = self._respelled(json.dumps(record.provenance.get("parameters")))
        if setting != self._planner.plan.settings[run.setting]:
            found.append(f"the parts or options of the setting {run.setting}")
        if record.time_limit != suite.time_limit:
            found.append(f"the time limit, from {record.time_limit:g} s to {suite.time_limit:g} s")
        if record.memory_limit != suite.memory_limit:
            found.append("the memory limit")
        if record.allowed_gap != suite.gap:
            found.append(f"the gap, from {100 * record.allowed_gap:g}% to {100 * suite.gap:g}%")
        if record.threads != suite.threads:
            found.append(f"the threads, from {record.threads} to {suite.threads}")
        return found


def _names(run: Run) -> tuple[str, str, int, int]:
    return run.instance, run.setting, run.seed, run.permutation


def _without_solutions(store: Store, keys: list[str]) -> Iterator[Record]:
    for record in filter(None, map(store.read_record, keys)):
        # One without versions never reached a worker.
        if "versions" in record.provenance:
            yield record.model_copy(update={"x": None, "trace": []})
