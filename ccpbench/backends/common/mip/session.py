"""One MIP solve, in a thread or as the main program of a process. It imports little."""

import math
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable
from queue import SimpleQueue
from typing import IO, Any

import highspy
import numpy as np

from ccpbench.backends.common.mip.messages import MipEnding, News, Order, Reply
from ccpbench.core.support.arrays import Floats

_HIGHS = highspy.HighsModelStatus
_ENDINGS = {_HIGHS.kOptimal: MipEnding.OPTIMAL, _HIGHS.kInfeasible: MipEnding.INFEASIBLE}
_ENDINGS |= dict.fromkeys(
    (_HIGHS.kTimeLimit, _HIGHS.kInterrupt, _HIGHS.kSolutionLimit), MipEnding.STOPPED
)
_BASE = {"output_flag": False, "small_matrix_value": 1e-12, "large_matrix_value": 1e20}
_BASE |= {"threads": 1}
_WORK_BETWEEN_NEWS = 0.02
# HiGHS does not say how much it has done, so its work is estimated from how often it calls back.
# The first calls come after whole rounds of cuts, and later ones after about one node each.
_ROOT_CALLS, _ROOT_FACTOR = 40, 6


class HighsSession:
    """Follows an order, sending news and taking replies from `inbox`."""

    def __init__(
        self, order: Order, inbox: "SimpleQueue[Reply | None]", send: Callable[[News], None]
    ) -> None:
        self._order, self._inbox, self._send = order, inbox, send
        self._per_call = order.slowness * (3e-4 + 2.5e-7 * order.mip.size)
        self._calls, self._work, self._told = 0, 0.0, 0.0
        self._found: Floats | None = None
        self._offered: Floats | None = None
        self._ended = False

    def run(self) -> None:
        """Solve. The last news, which always comes, has the ending."""
        last = News(ending=MipEnding.FAILED)
        try:
            last = self._solve()
        finally:
            self._send(last)

    def _solve(self) -> News:
        mip, highs = self._order.mip, highspy.Highs()
        for name, value in (_BASE | self._order.options).items():
            highs.setOptionValue(name, value)
        width, height = len(mip.cost), len(mip.row_lower)
        columns = np.arange(width, dtype=np.int32)
        highs.addVars(width, mip.lower, mip.upper)
        highs.changeColsCost(width, columns, mip.cost)
        highs.changeColsIntegrality(width, columns, mip.integer.astype(np.uint8))
        rows = len(mip.entries), mip.indptr[:-1], mip.indices, mip.entries
        highs.addRows(height, mip.row_lower, mip.row_upper, *rows)
        if self._order.start is not None:
            highs.setSolution(width, columns, self._order.start)
        highs.cbMipInterrupt.subscribe(self._on_pause)
        highs.cbMipImprovingSolution.subscribe(self._on_solution)
        highs.cbMipUserSolution.subscribe(self._on_request)
        highs.run()
        ending, info = _ENDINGS.get(highs.getModelStatus(), MipEnding.FAILED), highs.getInfo()
        feasible = info.primal_solution_status == int(highspy.kSolutionStatusFeasible)
        x = np.array(highs.getSolution().col_value) if feasible else None
        bound = math.inf if ending is MipEnding.INFEASIBLE else -math.inf
        if ending is MipEnding.OPTIMAL and not mip.integer.any():
            bound = info.objective_function_value
        elif ending in (MipEnding.OPTIMAL, MipEnding.STOPPED) and info.mip_node_count >= 0:
            bound = info.mip_dual_bound
        work = self._work + _ROOT_FACTOR * self._per_call
        return News(work, bound, max(info.mip_node_count, 0), x, ending)

    def _on_solution(self, event: Any) -> None:
        self._found = np.array(event.data_out.mip_solution)

    def _on_request(self, event: Any) -> None:
        if self._offered is not None:
            event.data_in.setSolution(self._offered)
            event.data_in.user_has_solution = True
            self._offered = None

    def _on_pause(self, event: Any) -> None:
        self._calls += 1
        self._work += self._per_call * (_ROOT_FACTOR if self._calls <= _ROOT_CALLS else 1)
        due = self._found is not None or self._work >= self._told + _WORK_BETWEEN_NEWS
        if due and not self._ended:
            state = event.data_out
            self._send(News(self._work, state.mip_dual_bound, state.mip_node_count, self._found))
            self._found, self._told = None, self._work
            if self._order.pauses:
                self._take(self._inbox.get())
        while not self._inbox.empty():
            self._take(self._inbox.get())
        if self._ended:
            event.interrupt()

    def _take(self, reply: Reply | None) -> None:
        if reply is None:
            self._ended = True
        elif reply.x is not None:
            self._offered = reply.x


def relay(source: IO[bytes], put: Callable[[Any], None]) -> None:
    """Pass on the messages from a pipe, until it closes."""
    try:
        while True:
            put(pickle.load(source))
    except (EOFError, OSError, ValueError, pickle.UnpicklingError):
        return


def main() -> None:
    """Take an order and the replies from the standard input, and write the news to the output."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent decides what Ctrl-C means.
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    inbox: SimpleQueue[Any] = SimpleQueue()

    def listen() -> None:
        relay(sys.stdin.buffer, inbox.put)
        os._exit(0)  # The parent has gone, however it went.

    def send(news: News) -> None:
        pickle.dump(news, channel)
        channel.flush()

    threading.Thread(target=listen, daemon=True).start()
    try:
        HighsSession(inbox.get(), inbox, send).run()
    finally:
        os._exit(0)


if __name__ == "__main__":
    main()
