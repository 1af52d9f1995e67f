"""Writes a problem into a SCIP model: x, the rows of X, and a block for each chance constraint."""

from typing import TYPE_CHECKING, Protocol

import numpy as np
from pyscipopt import Model, Variable

from ccpbench.backends.scip.block import Block
from ccpbench.backends.scip.rows import RowWriter, pieces, row_terms, write_x
from ccpbench.core.contracts.backend import Task
from ccpbench.core.contracts.strategy import Propagation, uses_dominance
from ccpbench.core.model.chance import ChanceConstraint
from ccpbench.core.scenarios.dominance import Dominance, check_size
from ccpbench.core.scenarios.reduction import Reduced, distinct_rows, reduce
from ccpbench.core.support.arrays import Floats, Ints

if TYPE_CHECKING:
    from ccpbench.backends.scip.backend import Scip


class Written(Protocol):
    """A model with its variables."""

    model: Model
    x: list[Variable]
    blocks: list[Block]


class SideFormulation:
    """For random right-hand sides. The blocks share x and nothing else."""

    def __init__(self, model: Model, options: "Scip", task: Task, lazy_pieces: bool) -> None:
        problem, writer = task.problem, RowWriter(model, task.should_stop)
        reductions = [_reduction(chance, options, task) for chance in problem.chance]
        self.model, self.x = model, write_x(model, problem)
        self.blocks = [
            Block(writer, reduced, rows)
            for reduced, rows in zip(reductions, problem.row_slices, strict=True)
        ]
        lazy = pieces(problem) & lazy_pieces
        for row, sides in enumerate(
            zip(problem.constraint_lower, problem.constraint_upper, strict=True)
        ):
            writer.add(row_terms(problem.constraints, row, self.x), *sides, lazy=bool(lazy[row]))
        for block, chance in zip(self.blocks, problem.chance, strict=True):
            block.add_supply_rows(chance.technology, self.x)
            block.add_budget_row(covers=not options.tuned)
            if options.formulation == "levels":
                block.add_level_rows()
            else:
                block.add_big_m_rows(lazy=options.tuned)
            if options.dominance_inequalities == "lifted":
                block.add_dominance_rows(block.reduced.dominance.cover_pairs)
            elif options.dominance_inequalities == "raw":
                block.add_dominance_rows(_raw_pairs(chance, block.reduced))


def lifts_before_merging(options: "Scip", task: Task) -> bool:
    """Whether scenarios count as equal once they are lifted."""
    if options.merge != "auto":
        return options.merge == "lifted"
    if options.formulation == "bigm" or options.dominance_inequalities == "raw":
        return False
    lifted = options.dominance_inequalities == "lifted" or options.formulation == "levels"
    return lifted or bool(Propagation(task.branching, task.fixing))


def _reduction(chance: ChanceConstraint, options: "Scip", task: Task) -> Reduced:
    if options.formulation == "bigm":
        reduced = _unlifted(chance)
    else:
        reduced = reduce(chance, "lifted" if lifts_before_merging(options, task) else "raw")
    if options.dominance_inequalities != "none" or uses_dominance(task.branching, task.fixing):
        check_size(len(reduced))  # Now, and not after a minute of building the model.
    return reduced


def _unlifted(chance: ChanceConstraint) -> Reduced:
    """All scenarios as a textbook model has them, over a floor of 0 if that is valid."""
    floor: Floats = np.minimum(chance.demands.min(axis=0), 0)
    everyone = np.arange(len(chance.weights))
    return Reduced(floor, chance.demands, chance.weights.copy(), chance.budget, everyone)


def _raw_pairs(chance: ChanceConstraint, reduced: Reduced) -> Ints:
    undecided = np.flatnonzero(reduced.group >= 0)
    distinct = undecided[distinct_rows(chance.demands[undecided])[0]]
    return reduced.group[distinct[Dominance(chance.demands[distinct]).cover_pairs]]
