"""Loads or compiles every kernel, so that none of that falls within a solve's time."""

from typing import ClassVar

import numpy as np
from scipy import sparse

from ccpbench.backends.boxcut.dense.engine import DenseEngine
from ccpbench.backends.boxcut.pool import ColumnPool
from ccpbench.backends.boxcut.prices import Prices
from ccpbench.backends.boxcut.search import Search
from ccpbench.backends.common.engine import Rows
from ccpbench.backends.common.switches import solve_with_switch_cuts
from ccpbench.core.contracts.backend import Task
from ccpbench.core.contracts.strategy import Box, Fixings, Node, Split
from ccpbench.core.model.example import paper_example


class _FirstOpenRow:
    name: ClassVar[str] = "first"

    def split(self, box: Box) -> Split:
        row = int((box.lo < box.hi).argmax())
        return Split(row, int(box.lo[row]))

    def fix(self, node: Node) -> Fixings:
        return Fixings()


def use_every_kernel() -> None:
    """Solve the paper's example, and then do what only a longer search would."""
    task = Task(paper_example(), _FirstOpenRow(), _FirstOpenRow())
    solve_with_switch_cuts(task, lambda same: Search(same).run())
    pool, ones = ColumnPool(task.stack, np.ones(1)), np.ones(1)
    pool.cheapest(Prices(task.stack.floor, ones, 0.0), 1, 1)
    engine = DenseEngine(task)
    engine.add_columns(ones, 0 * ones, 2 * ones, np.zeros((1, 0)))
    engine.add_rows(Rows.of(sparse.csr_array(ones[None]), ones, ones))
    engine.run()
    engine.delete_rows(np.zeros(1, dtype=np.int32))
