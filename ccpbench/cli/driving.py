"""Keeps a coordinator going under the dashboard or plain lines, until it ends or is stopped."""

import os
import signal
import threading
import time
import warnings
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from ccpbench.bench.processes.coordinator import Coordinator
from ccpbench.cli.output import INTERRUPTED, say, show
from ccpbench.cli.terminal import on_terminal, stalled
from ccpbench.core.contracts.events import RunEvent
from ccpbench.core.contracts.result import progress_line
from ccpbench.core.support.wording import duration, number, percent

_QUIET_SECONDS = 30
_STALL_SECONDS = 4


def drive(coordinator: Coordinator, dashboard: bool, notice: str = "") -> None:
    """Run to the end, or until a key or a signal stops it. The dashboard repeats the notice."""
    folder = coordinator.results.store.folder
    plan, waiting = coordinator.results.plan, len(coordinator.waiting)
    show(f"{plan.name}: {waiting:,} of {len(plan.runs):,} runs to do, in {folder}")
    with stopping_on(coordinator, signal.SIGINT):
        if dashboard and waiting:
            _with_dashboard(coordinator, notice)
        else:
            with _lines(coordinator):
                coordinator.run()


@contextmanager
def stopping_on(coordinator: Coordinator, *signals: signal.Signals) -> Iterator[None]:
    """Have these signals stop the runs in good order."""

    def stop(*_: object) -> None:
        if not coordinator.stopped:
            threading.Thread(target=_exit_if_stalled, daemon=True).start()
        coordinator.stop()

    # An ignored SIGHUP stays so, or `nohup` would not protect a run.
    heeded = [s for s in signals if s != signal.SIGHUP or signal.getsignal(s) != signal.SIG_IGN]
    usual = {which: signal.signal(which, stop) for which in heeded}
    try:
        yield
    finally:
        for which, handler in usual.items():
            signal.signal(which, handler)


def _exit_if_stalled() -> None:
    """Nothing frees a thread that waits to print. The lock and the workers end with the process."""
    while True:
        time.sleep(_STALL_SECONDS)
        if stalled():
            os._exit(INTERRUPTED)


def _with_dashboard(coordinator: Coordinator, notice: str) -> None:
    from ccpbench.tui.app import Dashboard
    from ccpbench.tui.model import Board

    # Notes would be drawn over, so they wait until the dashboard has closed.
    with warnings.catch_warnings(record=True) as held, ThreadPoolExecutor(1) as pool:
        board = Board(coordinator.results.store.folder)
        work = pool.submit(coordinator.run)
        app = Dashboard(board, coordinator, lambda: work.done() or not on_terminal(), notice)
        try:
            app.run()
            if app.return_code or not on_terminal():
                say("The dashboard has gone. The runs go on.", "yellow")
                coordinator.live.paused = False  # No key is left to release it.
                with _lines(coordinator):
                    work.result()
        finally:
            if not work.done():
                coordinator.stop()
        work.result()
    for warning in held:
        warnings.showwarning(warning.message, warning.category, warning.filename, warning.lineno)


@contextmanager
def _lines(coordinator: Coordinator) -> Iterator[None]:
    """A line for each run that ends, and one now and then while nothing does."""
    total, done, printed = coordinator.left_undone(), 0, time.monotonic()

    def observe(event: RunEvent) -> None:
        nonlocal done, printed
        what = f"{event.instance}  {event.setting}"
        if event.record:
            done += 1
            ending, style = _ending(event.record)
            printer.submit(show, f"[{done}/{total}] {what}  {ending}", style)
        elif event.progress and time.monotonic() - printed > _QUIET_SECONDS:
            printer.submit(show, f"  {what}  {progress_line(event.progress)}", "dim")
        else:
            return
        printed = time.monotonic()

    # A thread does the printing, so that a pager or a frozen connection holds up no run.
    with ThreadPoolExecutor(1) as printer:
        coordinator.observers.append(observe)
        try:
            yield
        finally:
            coordinator.observers.remove(observe)


def _ending(record: Mapping[str, Any]) -> tuple[str, str]:
    """A finished run in words, and their style."""
    calm = record["verdict"] in ("ok", "unsolved")
    has_gap = record["verdict"] == "unsolved" or record["status"] == "gap_limit"
    parts = [record["status"], number(record["objective"])]
    parts += [f"gap {percent(record['gap'])}"] * has_gap
    parts += [duration(record["seconds"]), f"{record['nodes']:,} nodes"]
    parts += ["" if calm else record["verdict"].upper(), *record["findings"], record["error"]]
    return "  ".join(filter(None, parts)), "" if calm else "bold red"
