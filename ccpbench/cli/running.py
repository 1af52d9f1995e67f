"""What `run` and `watch` put on the terminal: the plan, progress and the summary."""

import signal
import time
import warnings
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

from ccpbench.bench.coordinator import Coordinator, outstanding
from ccpbench.bench.planner import Planner
from ccpbench.bench.results import Results
from ccpbench.bench.scores import leaderboard, scores_table
from ccpbench.cli.output import say, show
from ccpbench.core.events import RunEvent
from ccpbench.core.wording import duration, number, percent, progress_line

_QUIET_SECONDS = 30
_MOST_TROUBLES = 20


def show_plan(planner: Planner, folder: Path, jobs: int, retry: bool) -> None:
    """Every run, and how long those still to do can take."""
    plan = planner.plan
    records = Results(folder).records if (folder / "plan.json").is_file() else {}
    to_do = {run.key for run in outstanding(planner, records, retry)}
    width = max(len(run.instance) for run in plan.runs), max(map(len, plan.settings))
    show(
        "\n".join(
            f"{run.instance:{width[0]}}  {run.setting:{width[1]}}  seed {run.seed}  "
            f"permutation {run.permutation}  {'to do' if run.key in to_do else 'done'}"
            for run in plan.runs
        )
    )
    worst = -(-len(to_do) // max(jobs, 1)) * plan.time_limit
    show(
        f"\n{len(plan.runs):,} runs of {len(plan.settings)} settings on {len(plan.instances):,} "
        f"instances, {len(to_do):,} of them to do in {folder}.\n"
        f"Worst case: {duration(worst)} of solving, "
        f"{jobs} at a time with {plan.time_limit:g} s each."
    )


def drive(coordinator: Coordinator, dashboard: bool) -> None:
    """Run to the end, or until a key or a signal stops it."""
    folder = coordinator.results.store.folder
    plan, waiting = coordinator.results.plan, len(coordinator.waiting)
    show(f"{plan.name}: {waiting:,} of {len(plan.runs):,} runs to do, in {folder}")
    with _stopping_on_signals(coordinator):
        if dashboard and waiting:
            _with_dashboard(coordinator)
        else:
            coordinator.observers.append(_Lines(waiting))
            coordinator.run()


def show_summary(results: Results) -> bool:
    """The leaderboard, and any trouble. Returns whether there is any."""
    show()
    show(scores_table(leaderboard(results)))
    show("Time and nodes are shifted geometric means over what some setting solved.", "dim")
    finished = list(results.finished())
    troubles = [pair for pair in finished if pair[1].verdict not in ("ok", "unsolved")]
    troubles.sort(key=lambda pair: pair[1].verdict == "failed")
    for run, record in troubles[:_MOST_TROUBLES]:
        why = " ".join(record.findings) or record.error
        show(f"{record.verdict.upper()}: {run.setting} on {run.instance}. {why}", "bold red")
        show(f"  Log: {results.store.log_path(run.key)}")
    if len(troubles) > _MOST_TROUBLES:
        show(f"... and {len(troubles) - _MOST_TROUBLES:,} more, which the report lists.", "red")
    if any(record.verdict == "failed" for _, record in troubles):
        show("--retry-failed repeats the failed runs.")
    if missing := len(results.plan.runs) - len(finished):
        show(f"Unfinished: {missing:,} runs are left. `ccpbench run` resumes them.", "yellow")
    if superseded := len(results.superseded()):
        show(
            f"{superseded:,} runs of other settings, limits or code are kept, but not counted.",
            "dim",
        )
    return bool(troubles)


def finish_with_report(folder: Path) -> None:
    """Write the report, and say where it is."""
    from ccpbench.report.writing import write_report

    show(f"Report: {write_report(folder)}")


@contextmanager
def _stopping_on_signals(coordinator: Coordinator) -> Iterator[None]:
    # One that is ignored stays so, or `nohup` would not protect a run.
    hangup = [signal.SIGHUP] if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN else []
    usual = {
        number: signal.signal(number, lambda *_: coordinator.stop())
        for number in (signal.SIGINT, signal.SIGTERM, *hangup)
    }
    try:
        yield
    finally:
        for signal_number, handler in usual.items():
            signal.signal(signal_number, handler)


def _with_dashboard(coordinator: Coordinator) -> None:
    from ccpbench.tui.app import Dashboard
    from ccpbench.tui.model import Board

    # Notes would be drawn over, so they wait until the dashboard has closed.
    with warnings.catch_warnings(record=True) as held, ThreadPoolExecutor(1) as pool:
        board = Board(coordinator.results.store.folder)
        work = pool.submit(coordinator.run)
        app = Dashboard(board, coordinator, finished=work.done)
        try:
            app.run()
            if app.return_code:
                say("The dashboard failed. The runs go on.", "yellow")
                coordinator.observers.append(
                    _Lines(len(coordinator.waiting) + len(coordinator.live.running))
                )
                work.result()
        finally:
            if not work.done():
                coordinator.stop()
        work.result()
    for warning in held:
        warnings.showwarning(warning.message, warning.category, warning.filename, warning.lineno)


class _Lines:
    """A line for each run that ends, and one now and then while nothing does."""

    def __init__(self, total: int) -> None:
        self._total, self._done = total, 0
        self._printed = time.monotonic()

    def __call__(self, event: RunEvent) -> None:
        what = f"{event.instance}  {event.setting}"
        if record := event.record:
            self._done += 1
            calm = record["verdict"] in ("ok", "unsolved")
            gap = f"  gap {percent(record['gap'])}" if record["verdict"] == "unsolved" else ""
            show(
                f"[{self._done}/{self._total}] {what}  {record['status']}  "
                f"{number(record['objective'])}{gap}  {duration(record['seconds'])}  "
                f"{record['nodes']:,} nodes"
                + ("" if calm else f"  {record['verdict'].upper()}")
                + "".join(f"  {text}" for text in [*record["findings"], record["error"]] if text),
                "" if calm else "bold red",
            )
        elif event.progress and time.monotonic() - self._printed > _QUIET_SECONDS:
            show(f"  {what}  {progress_line(event.progress)}", "dim")
        else:
            return
        self._printed = time.monotonic()
