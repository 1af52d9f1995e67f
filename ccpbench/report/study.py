"""One results folder, arranged for comparing its settings."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

from ccpbench.bench.results.crowding import crowded_runs
from ccpbench.bench.results.folder import Results
from ccpbench.bench.results.mixing import mixed_versions
from ccpbench.bench.results.record import Record
from ccpbench.bench.results.scores import (
    Trials,
    complete_trials,
    leaderboard,
    open_trials,
    solvable,
)
from ccpbench.bench.results.terms import limits_in_words
from ccpbench.bench.suite.sources import natural_order
from ccpbench.core.support.errors import InputError, suggest
from ccpbench.report.statistics import SpeedUp, speed_up

_NODE_THRESHOLDS = (10, 100, 1000)
_HARDWARE = ("cpu", "cores", "jobs")


class Study:
    """Every setting has finished `trials`. Some solved those in `compared`, and none `open`."""

    def __init__(self, folder: str | Path, baseline: str | None, group_by: Sequence[str]) -> None:
        self.results = Results(folder)
        self.plan = self.results.plan
        self.settings = list(self.plan.settings)
        self.baseline = self.plan.baseline if baseline is None else baseline
        if self.baseline not in self.settings:
            hint = suggest(self.baseline, self.settings)
            raise InputError(f"{folder}: there is no setting named '{self.baseline}'. {hint}")
        parameters = {name for instance in self.plan.instances for name in instance.parameters}
        for name in group_by:
            if name not in parameters:
                raise InputError(
                    f"No instance has a parameter '{name}'. {suggest(name, parameters)}"
                )
        self.group_by = list(group_by or self.plan.group_by or ["family"])
        self.finished = list(self.results.finished())
        self.trials = complete_trials(self.results)
        self.compared = solvable(self.trials)
        self.open = open_trials(self.trials)
        self.scores = leaderboard(self.results)

    def groups(self) -> dict[str, Trials]:
        """The compared trials by the grouping parameters."""
        grouped: dict[str, Trials] = defaultdict(dict)
        for trial, row in self.compared.items():
            parameters = self.results.instances[trial[0]].parameters
            parts = [(name, parameters.get(name, "none")) for name in self.group_by]
            label = ", ".join(str(v) if name == "family" else f"{name} = {v}" for name, v in parts)
            grouped[label][trial] = row
        return {label: grouped[label] for label in sorted(grouped, key=_numeric_order)}

    def rows(self) -> list[tuple[str, Trials]]:
        """The rows of the paper's tables: the groups, All, and those with large trees."""
        rows = [*self.groups().items(), ("All", self.compared)]
        for least in _NODE_THRESHOLDS:
            large = {
                trial: row
                for trial, row in self.compared.items()
                if any(record.nodes >= least for record in row.values())
            }
            rows.append((f"≥ {least} nodes", large))
        return rows

    def speed_up(self, setting: str, reference: str) -> SpeedUp | None:
        """Over the compared trials. Copies of an instance share their runs, and count as one."""
        pairs = ((row[reference], row[setting]) for row in self.compared.values())
        return speed_up(
            (own.instance.fingerprint, other.charged_seconds, own.charged_seconds)
            for other, own in pairs
        )

    def warnings(self) -> list[str]:
        """Whatever should make a reader trust the comparison less."""
        records = [record for _, record in self.finished]
        found = []
        if wrong := sum(record.verdict in ("wrong", "disputed") for record in records):
            found.append(f"Wrong or disputed answers: {wrong}. They are listed below, as unsolved.")
        if failed := sum(record.verdict == "failed" for record in records):
            found.append(f"Failed runs: {failed}. They are listed below, as unsolved.")
        if len(records) < len(self.plan.runs):
            found.append(
                f"This folder is unfinished: {len(records):,} of {len(self.plan.runs):,} runs are "
                f"done. Only the {len(self.trials):,} trials that every setting has finished count."
            )
        return (
            found
            + mixed_versions(self.results)
            + unlike_conditions(records)
            + crowded_runs(records)
        )


def unlike_conditions(records: Iterable[Record]) -> list[str]:
    """Warnings for runs that come from different hardware or limits."""
    machines, limits = set(), set()
    for record in records:
        if "cpu" in record.provenance:
            machines.add(hardware(record))
        limits.add(limits_in_words(record))
    return [
        f"The runs come from different {what}, so their times are not comparable: "
        f"{'; '.join(sorted(found))}."
        for what, found in (("hardware", machines), ("limits", limits))
        if len(found) > 1
    ]


def hardware(record: Record) -> str:
    """The machine of a run, and how busy it was kept."""
    cpu, cores, jobs = (record.provenance.get(name) for name in _HARDWARE)
    return f"{cpu} with {cores} cores, {jobs} run{'s' * (jobs != 1)} at a time"


def _numeric_order(label: str) -> list[tuple[float, list[int | str]]]:
    """Orders "epsilon = 0.05" before "epsilon = 0.1", and "m = 20" before "m = 100"."""
    keys = []
    for part in label.split(", "):
        try:
            keys.append((float(part.rpartition(" = ")[2]), natural_order("")))
        except ValueError:
            keys.append((float("inf"), natural_order(part)))
    return keys
