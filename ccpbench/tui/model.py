"""What the dashboard shows: one row for each planned run, kept up to date from the folder."""

import time
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from statistics import fmean

from ccpbench.bench.results.folder import Results
from ccpbench.bench.results.record import Live, Record, Run, Running, TracePoint
from ccpbench.bench.results.scores import Score, leaderboard
from ccpbench.core.contracts.result import relative_gap

# With thousands of runs, rereading the folder and rescoring must not take a core from the solvers.
_MOST_BUSY = 0.015
_LOG_BYTES = 8_000
SOLVED_STATES = ("optimal", "infeasible", "unbounded", "gap_limit")


@dataclass(slots=True)
class RunRow:
    """One run. `state` is one word, in capitals if it needs attention."""

    position: int
    run: Run
    label: str
    state: str = "waiting"
    stage: str = ""
    objective: float | None = None
    bound: float | None = None
    nodes: int | None = None
    fixings: int | None = None
    seconds: float | None = None
    trace: list[TracePoint] = field(default_factory=list)

    @property
    def setting(self) -> str:
        """The setting's name."""
        return self.run.setting

    @property
    def gap(self) -> float | None:
        """The relative gap."""
        return relative_gap(self.objective, self.bound)

    def show_record(self, record: Record) -> None:
        """Take a finished run's figures."""
        self.state, self.stage = _state(record), ""
        self.objective, self.bound = record.objective, record.bound
        self.nodes, self.seconds = record.nodes, record.seconds
        self.trace = record.trace or [(record.seconds, record.objective, record.bound)]
        self.fixings = int(record.statistics["fixings"]) if "fixings" in record.statistics else None

    def show_running(self, running: Running, now: float) -> None:
        """Take a running run's figures."""
        self.state = "running" if running.clock_started else "loading"
        self.stage = running.stage
        self.objective, self.bound = running.objective, running.bound
        self.nodes, self.fixings = running.nodes, running.fixings or None
        self.seconds = max(now - running.clock_started, 0) if running.clock_started else None
        self.trace = [*running.trace, (self.seconds or 0, running.objective, running.bound)]

    def show_idle(self, state: str) -> None:
        """Have no figures."""
        self.state, self.stage, self.trace = state, "", []
        self.objective = self.bound = self.nodes = self.fixings = self.seconds = None


def _state(record: Record) -> str:
    if record.verdict not in ("ok", "unsolved"):
        return record.verdict.upper()
    if record.status.is_finished and not record.solved:
        return "late" if record.claims_solved else "unsolved"
    return record.status.value


class Board:
    """`live` is None when no coordinator is at work on the folder."""

    def __init__(self, folder: Path, clock: Callable[[], float] = time.time) -> None:
        self.results = Results(folder)
        self.live: Live | None = None
        self.scores: list[Score] = []
        self.counts: Counter[str] = Counter()
        self._clock = clock
        self._reread_at = 0.0
        self._waiting_seconds: float | None = None
        self._lay_out()
        self.refresh()

    def refresh(self) -> bool:
        """Catch up with the folder. Returns whether any run's state changed."""
        before, self.live = self.live, self.results.store.read_live()
        keys = {
            key for live in (before, self.live) if live for key in (*live.running, *live.skipped)
        }
        if time.monotonic() >= self._reread_at or (before and not self.live):
            began = time.thread_time()
            keys |= self._reread()
            self._reread_at = time.monotonic() + (time.thread_time() - began) / _MOST_BUSY
        return self._update(keys)

    def seconds_left(self) -> float | None:
        """An estimate from each setting's finished runs. None until there are any."""
        if self.live is None or self._waiting_seconds is None:
            return None
        running = [row for key in self.live.running for row in self._by_key.get(key, [])[:1]]
        spent = sum(min(row.seconds or 0, self._typical[row.setting]) for row in running)
        return max(self._waiting_seconds - spent, 0) / max(min(self.live.jobs, self._unfinished), 1)

    def log(self, row: RunRow) -> str:
        """The end of a run's output, then anything that the checks found."""
        try:
            with self.results.store.log_path(row.run.key).open("rb") as file:
                file.seek(max(0, file.seek(0, 2) - _LOG_BYTES))
                text = file.read().decode(errors="replace")
        except OSError:
            text = ""
        record = self.results.records.get(row.run.key)
        return text + "\n".join(record.findings if record else ())

    def _lay_out(self) -> None:
        self.plan = plan = self.results.plan
        seeds, orders = (
            len({getattr(r, a) for r in plan.runs}) > 1 for a in ("seed", "permutation")
        )
        self.rows = [
            RunRow(
                at, run, run.instance + f" s{run.seed}" * seeds + f" p{run.permutation}" * orders
            )
            for at, run in enumerate(plan.runs)
        ]
        self._by_key: dict[str, list[RunRow]] = defaultdict(list)
        for row in self.rows:
            self._by_key[row.run.key].append(row)
        self.counts = Counter(waiting=len(self.rows))
        self._update(set(self._by_key))
        self._score()

    def _reread(self) -> set[str]:
        changed = self.results.refresh()
        if self.results.plan is not self.plan:
            self._lay_out()
        elif changed:
            self._score()
        return changed

    def _score(self) -> None:
        self.scores = leaderboard(self.results)
        walls = defaultdict(list)
        for run, record in self.results.finished():
            walls[run.setting].append(record.wall_seconds)
        means = {name: fmean(seconds) for name, seconds in walls.items()}
        self._typical = {
            name: means.get(name, max(means.values(), default=0)) for name in self.plan.settings
        }
        unfinished = [
            rows[0] for key, rows in self._by_key.items() if key not in self.results.records
        ]
        self._unfinished = len(unfinished)
        self._waiting_seconds = sum(self._typical[r.setting] for r in unfinished) if means else None

    def _update(self, keys: set[str]) -> bool:
        live, changed = self.live or Live(), False
        for key in keys:
            # A run that has just ended is read at once, so that it never shows as waiting.
            record = self.results.records.get(key)
            for row in self._by_key.get(key, ()):
                state = row.state
                if key in live.running:
                    row.show_running(live.running[key], self._clock())
                elif found := record or (
                    state != "waiting" and self.results.store.read_record(key)
                ):
                    row.show_record(found)
                else:
                    row.show_idle("skipped" if key in live.skipped else "waiting")
                if row.state != state:
                    changed = True
                    self.counts.update({state: -1, row.state: 1})
        return changed
