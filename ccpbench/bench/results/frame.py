"""A results folder as a DataFrame."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from ccpbench.bench.results.folder import Results
from ccpbench.bench.results.record import Record
from ccpbench.core.support.errors import note
from ccpbench.core.support.wording import counted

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
    "reliabilities",
    "time_limit",
    "memory_limit",
    "allowed_gap",
    "threads",
    "reading_seconds",
    "warm_up_seconds",
    "check_seconds",
    "wall_seconds",
    "peak_megabytes",
    "finished_at",
    "error",
]
_COLUMNS = ["instance", "setting", "seed", "permutation", *_COPIED, "solved", "findings", "key"]


def load_results(folder: str | Path, *, superseded: bool = False) -> "pd.DataFrame":
    """One row for each finished run, with the instance's parameters and the solver's statistics.

    `status` is what the solver claims, and `verdict` what the independent checks found. With
    `superseded`, the runs that the folder's current plan no longer names are included too, and
    the column of that name marks them. `reliabilities` lists each chance constraint's `name`, and
    its `required` and `achieved` reliability.
    """
    import pandas as pd

    results = Results(folder)
    rows = [
        _row(record, run.instance, run.setting, results.instances[run.instance].parameters)
        for run, record in results.finished()
    ]
    current, old = len(rows), results.superseded()
    if superseded:
        rows += [_row(r, r.instance.name, r.setting, r.instance.parameters) for r in old]
    elif old and current < len(results.plan.runs):
        note(
            f"{folder} is unfinished, and also has {counted(len(old), 'run')} of other settings, "
            "limits or code. superseded=True includes them."
        )
    frame = pd.DataFrame(rows, columns=None if rows else _COLUMNS)
    frame["superseded"] = frame.index >= current
    return frame.astype(
        dict.fromkeys(("objective", "bound", "gap", "violation_probability"), float)
    )


def _row(record: Record, instance: str, setting: str, parameters: dict[str, Any]) -> dict[str, Any]:
    row: dict[str, Any] = {"instance": instance, "setting": setting}
    row |= {name: getattr(record, name, None) for name in _COLUMNS[2:]}
    row |= {"status": record.status.value, "findings": " ".join(record.findings)}
    row |= {name: record.provenance.get(name) for name in ("cpu", "jobs")}
    row["reliabilities"] = [each.model_dump() for each in record.reliabilities]
    row["ccpbench_version"] = record.ccpbench_version
    for name, value in (parameters | record.statistics).items():
        row[f"instance_{name}" if name in row else name] = value
    return row
