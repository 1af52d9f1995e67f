"""A MIP solve as the search that has ordered it sees it.

HiGHS can go for minutes without looking at the clock or at an interrupt, as in the presolve of a
large model. So a large solve gets a process of its own, which can simply be killed. One that runs
freely gets a process too, or its callbacks would queue for Python's lock. The rest get a thread.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from queue import Empty, SimpleQueue
from typing import Any, Self

import numpy as np
from scipy import sparse

from ccpbench.backends.common.engine import OutOfTime
from ccpbench.backends.common.mip import session
from ccpbench.backends.common.mip.messages import Mip, MipEnding, News, Order, Reply
from ccpbench.core.contracts.backend import Task
from ccpbench.core.model.problem import Problem
from ccpbench.core.support.arrays import Floats

_LARGEST_IN_A_THREAD = 20_000
_WIDEST_IN_A_THREAD = 1e14
_POLL_SECONDS = 0.05


def fixed_demand(problem: Problem, v: Floats, lower: Floats, upper: Floats) -> Mip:
    """The deterministic model with Tx >= v, and these bounds on x."""
    rows = sparse.vstack([problem.technology, problem.constraints], format="csr")
    sides = np.append(v, problem.constraint_lower), np.append(v + np.inf, problem.constraint_upper)
    return Mip(
        problem.cost, lower, upper, problem.integer, *sides, rows.indptr, rows.indices, rows.data
    )


class MipRun:
    """Use it in a `with` block, or close it. `news` is the latest."""

    def __init__(self, task: Task, order: Order) -> None:
        self._task, self.news = task, News()
        self._inbox: SimpleQueue[News] = SimpleQueue()
        self._waiting = self._finished = False
        self._order = order = replace(
            order, options={"time_limit": task.seconds_left()} | order.options
        )
        apart = order.mip.size > _LARGEST_IN_A_THREAD or not order.pauses or _may_crash(order.mip)
        self._worker = (apart and _Process.start(order, self._put)) or _Thread(order, self._put)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """End the solve, wherever it is."""
        self._worker.end()

    def next(self, better: Floats | None = None, tick: Callable[[], object] = bool) -> News:
        """Let it go on, with a `better` solution if there is one, until its next news.

        `tick` is called now and then while that takes long.
        """
        if self._waiting or better is not None:
            self._worker.send(Reply(better))
        while True:
            with suppress(Empty):
                self.news = self._inbox.get(timeout=_POLL_SECONDS)
                self._waiting = self._order.pauses
                return self.news
            if self._task.should_stop():
                raise OutOfTime
            tick()

    def has_news(self) -> bool:
        """Whether `next` would return at once."""
        return not self._inbox.empty()

    def has_finished(self) -> bool:
        """Whether the last news has come, though `next` may not have got to it."""
        return self._finished

    def _put(self, news: News) -> None:
        self._inbox.put(news)
        self._finished |= news.ending is not None


def best_within(
    task: Task, order: Order, most_work: float = np.inf, tick: Callable[[], object] = bool
) -> News:
    """The last news of a solve that ends by itself or at `most_work`, with its best solution."""
    best = None
    with MipRun(task, order) as run:
        while not run.news.ending and run.news.work < most_work and not task.should_stop():
            try:
                found = run.next(tick=tick).x
            except OutOfTime:
                break
            best = best if found is None else found
    return run.news._replace(x=best, ending=run.news.ending or MipEnding.STOPPED)


def _may_crash(mip: Mip) -> bool:
    """HiGHS rescales rows, and can crash if its own LP solver then refuses an entry above 1e15."""
    sizes = np.abs(mip.entries[mip.entries != 0])
    return bool(sizes.max(initial=0) > _WIDEST_IN_A_THREAD * sizes.min(initial=1))


class _Thread:
    def __init__(self, order: Order, send: Callable[[News], None]) -> None:
        self._replies: SimpleQueue[Reply | None] = SimpleQueue()
        self._thread = threading.Thread(target=session.HighsSession(order, self._replies, send).run)
        self._thread.start()

    def send(self, reply: Reply) -> None:
        self._replies.put(reply)

    def end(self) -> None:
        self._replies.put(None)
        self._thread.join()


class _Process:
    @classmethod
    def start(cls, order: Order, send: Callable[[News], None]) -> "_Process | None":
        """None where Python cannot be started, as inside some other programs."""
        if not sys.executable or getattr(sys, "frozen", False):
            return None
        try:
            return cls(order, send)
        except OSError:
            return None

    def __init__(self, order: Order, send: Callable[[News], None]) -> None:
        paths = os.pathsep.join(os.path.abspath(path) for path in sys.path)
        self._process = process = subprocess.Popen(
            [sys.executable, "-P", "-m", session.__name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1"},
        )
        self._outbox: SimpleQueue[Any] = SimpleQueue()
        self._outbox.put(order)

        def read() -> None:
            assert process.stdout
            with process.stdout:
                session.relay(process.stdout, send)
            send(News(ending=MipEnding.FAILED))  # It is read only if no other ending came.

        def write() -> None:
            assert process.stdin
            with suppress(OSError), process.stdin:
                while (message := self._outbox.get()) is not None:
                    pickle.dump(message, process.stdin, protocol=5)
                    process.stdin.flush()

        self._threads = [threading.Thread(target=job, daemon=True) for job in (read, write)]
        for thread in self._threads:
            thread.start()

    def send(self, reply: Reply) -> None:
        self._outbox.put(reply)

    def end(self) -> None:
        self._process.kill()
        self._outbox.put(None)
        self._process.wait()
        for thread in self._threads:
            thread.join()
