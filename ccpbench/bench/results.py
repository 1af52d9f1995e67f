"""A results folder as its readers see it: the plan, joined with the judged records."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ccpbench.bench.record import Record, Run
from ccpbench.bench.store import Store
from ccpbench.bench.verdicts import judge

if TYPE_CHECKING:
    import pandas as pd

_COPIED = [
    "status",
    "verdict",
    "objective",
    "bound",
    "gap",
    "seconds",
    "nodes",
    "verified",
    "violation_probability",
    "time_limit",
    "memory_limit",
    "reading_seconds",
    "warm_up_seconds",
    "wall_seconds",
    "peak_megabytes",
    "finished_at",
    "error",
]
_COLUMNS = ["instance", "setting", "seed", "permutation", *_COPIED, "solved", "findings", "key"]


class Results:
    """Records that the plan no longer names are kept, and still serve as evidence."""

    def __init__(self, folder: str | Path) -> None:
        self.store = Store(folder)
        self.records: dict[str, Record] = {}
        self._stamps: dict[str, int] = {}
        self._by_instance: dict[str, dict[str, Record]] = defaultdict(dict)
        self._plan_stamp: tuple[int, int] | None = None
        self.refresh()

    def refresh(self) -> set[str]:
        """Read what is new. Returns the keys whose record or verdict changed."""
        path = self.store.folder / "plan.json"
        stamp = (path.stat().st_ino, path.stat().st_mtime_ns) if path.is_file() else None
        touched = set()
        if stamp is None or stamp != self._plan_stamp:
            self.plan, self._plan_stamp = self.store.read_plan(), stamp
            self.instances = {instance.name: instance for instance in self.plan.instances}
            # A planned instance without a known optimum overrides what old records remember.
            self._known = {i.fingerprint: i.known for i in self.plan.instances}
            self._known |= {i.fingerprint: i.known for i in self.plan.instances if i.known}
            touched = set(self._by_instance)
        stamps = self.store.stamps()
        changed = {key for key, _ in stamps.items() - self._stamps.items()}
        self._stamps = stamps
        for record in filter(None, map(self.store.read_record, sorted(changed))):
            self._hold(record)
            touched.add(record.instance.fingerprint)
        return changed | {record.key for record in self._judge(touched)}

    def add(self, record: Record) -> list[Record]:
        """Judge and store a new run. Returns the older runs whose verdict it changed."""
        stored = record.model_copy()
        self._hold(record)
        others = [
            other for other in self._judge([record.instance.fingerprint]) if other is not record
        ]
        for judged in (record, *others):
            if whole := (stored if judged is record else self.store.read_record(judged.key)):
                whole.verdict, whole.findings = judged.verdict, judged.findings
                self.store.write_record(whole)
        return others

    def finished(self) -> Iterator[tuple[Run, Record]]:
        """The planned runs that have a record."""
        return ((run, self.records[run.key]) for run in self.plan.runs if run.key in self.records)

    def superseded(self) -> list[Record]:
        """Records of earlier suites, limits or code."""
        planned = {run.key for run in self.plan.runs}
        return [record for key, record in self.records.items() if key not in planned]

    def _hold(self, record: Record) -> None:
        record.x = None  # Solutions would take most of the memory, and no reader here needs them.
        self.records[record.key] = self._by_instance[record.instance.fingerprint][record.key] = (
            record
        )

    def _judge(self, fingerprints: Iterable[str]) -> list[Record]:
        changed = []
        for fingerprint in fingerprints:
            records = list(self._by_instance[fingerprint].values())
            changed += judge(records, self._known.get(fingerprint, records[0].instance.known))
        return changed


def load_results(folder: str | Path, *, superseded: bool = False) -> "pd.DataFrame":
    """One row for each finished run, with the instance's parameters and the solver's statistics.

    `status` is what the solver claims, and `verdict` what the independent checks found. With
    `superseded`, the runs that the folder's current plan no longer names are included too.
    """
    import pandas as pd

    results = Results(folder)
    rows = [
        _row(record, run.instance, run.setting, results.instances[run.instance].parameters)
        for run, record in results.finished()
    ]
    if superseded:
        old = results.superseded()
        rows += [_row(r, r.instance.name, r.setting, r.instance.parameters) for r in old]
    frame = pd.DataFrame(rows, columns=None if rows else _COLUMNS)
    return frame.astype(
        dict.fromkeys(("objective", "bound", "gap", "violation_probability"), float)
    )


def _row(record: Record, instance: str, setting: str, parameters: dict[str, Any]) -> dict[str, Any]:
    row: dict[str, Any] = {"instance": instance, "setting": setting}
    row |= {name: getattr(record, name, None) for name in _COLUMNS[2:]}
    row |= {"status": record.status.value, "findings": " ".join(record.findings)}
    row |= {name: record.provenance.get(name) for name in ("cpu", "jobs")}
    for name, value in (parameters | record.statistics).items():
        row[f"instance_{name}" if name in row else name] = value
    return row
