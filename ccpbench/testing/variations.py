"""Changes to a problem whose effect on the optimum is known, so that no oracle is needed."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import sparse

from ccpbench.bench.processes.shuffling import shuffled
from ccpbench.core.model.chance import ChanceConstraint
from ccpbench.core.model.problem import Problem
from ccpbench.core.support.arrays import Floats


class Varied(NamedTuple):
    """A changed problem. Its optimum is `factor` times the original's, plus `shift`."""

    problem: Problem
    factor: float = 1.0
    shift: float = 0.0


def in_other_units(problem: Problem, random: Generator) -> Varied:
    """Each continuous variable, each row and the money get a unit of their own."""
    units = np.where(problem.integer, 1, 10.0 ** random.integers(-4, 5, len(problem.cost)))
    rows = 10.0 ** random.integers(-5, 6, len(problem.senses))
    sides = 10.0 ** random.integers(-5, 6, problem.constraints.shape[0])
    money, diagonal = 10.0 ** random.integers(-6, 5), sparse.diags_array
    changed = problem.replace(
        cost=problem.cost * units * money,
        offset=problem.offset * money,
        chance=_rescaled(problem, rows, units),
        constraints=diagonal(sides) @ problem.constraints @ diagonal(units),
        constraint_lower=problem.constraint_lower * sides,
        constraint_upper=problem.constraint_upper * sides,
        lower=problem.lower / units,
        upper=problem.upper / units,
    )
    return Varied(changed, money)


def permuted(problem: Problem, random: Generator) -> Varied:
    """Scenarios, rows and variables come in another order."""
    return Varied(shuffled(problem, int(random.integers(1, 2**31))))


def negated(problem: Problem, random: Generator) -> Varied:
    """The objective, and about half of the variables and rows, change their sign."""
    columns, rows, sides = (
        random.choice([-1.0, 1.0], count)
        for count in (len(problem.cost), len(problem.senses), problem.constraints.shape[0])
    )
    bounds = np.sort([problem.lower * columns, problem.upper * columns], axis=0)
    limits = np.sort([problem.constraint_lower * sides, problem.constraint_upper * sides], axis=0)
    diagonal = sparse.diags_array
    changed = problem.replace(
        cost=-problem.cost * columns,
        offset=-problem.offset,
        maximize=not problem.maximize,
        chance=_rescaled(problem, rows, columns),
        constraints=diagonal(sides) @ problem.constraints @ diagonal(columns),
        constraint_lower=limits[0],
        constraint_upper=limits[1],
        lower=bounds[0],
        upper=bounds[1],
    )
    return Varied(changed, -1.0)


def with_duplicates(problem: Problem, random: Generator) -> Varied:
    """Each scenario comes twice, with its weight split unevenly."""
    parts = []
    for part in problem.chance:
        first = random.integers(0, 4, len(part.weights))
        weights = np.concatenate([part.weights * first, part.weights * (3 - first)])
        parts.append(part.among(np.tile(np.arange(len(first)), 2), weights=weights))
    return Varied(problem.replace(chance=parts))


def with_block(problem: Problem, random: Generator) -> Varied:
    """Two new variables, of any size, must add up to a given amount. The cheaper one does it."""
    amount, sign = 10.0 ** random.integers(-4, 10), -1 if problem.maximize else 1
    cost = np.array([2.0, 4.0]) * sign * 10.0 ** random.integers(0, 3) / amount
    changed = _extended(problem, cost, False, sparse.csr_array([[1.0, 1.0]]), None, amount)
    return Varied(changed, shift=cost[0] * amount)


def with_switches(problem: Problem, random: Generator) -> Varied:
    """Some variables may be positive only if a free switch is on, by a big-M of 1e9 or more."""
    chosen = random.permutation(len(problem.cost))[:20]
    old = -sparse.eye_array(len(problem.cost), format="csr")[chosen]
    new = 10.0 ** random.integers(9, 12) * sparse.eye_array(len(chosen), format="csr")
    return Varied(_extended(problem, np.zeros(len(chosen)), True, new, old, 0.0))


def with_huge_bounds(problem: Problem, random: Generator) -> Varied:
    """A huge number stands for each missing bound. The problem must not be unbounded."""
    huge = random.choice([1e12, 1e15])
    return Varied(
        problem.replace(lower=problem.lower.clip(-huge), upper=problem.upper.clip(max=huge))
    )


def with_extreme_scenario(problem: Problem, random: Generator) -> Varied:
    """One more scenario asks for far too much, and epsilon grows by just its weight.

    Each random row must cost something to raise, or be limited.
    """
    part, *others = problem.chance
    total, extreme = int(part.weights.sum()), part.scenarios[0].copy()
    row = random.integers(len(extreme))
    extreme[row] = part.row_signs[row] * 10.0 ** random.integers(11, 16)
    changed = part.among(
        np.append(np.arange(len(part.weights)), 0),
        scenarios=np.vstack([part.scenarios, extreme]),
        weights=np.append(part.weights, 1),
        epsilon=f"{part.budget + 1}/{total + 1}",
    )
    return Varied(problem.replace(chance=[changed, *others]))


VARIATIONS: tuple[Callable[[Problem, Generator], Varied], ...] = (
    in_other_units,
    permuted,
    negated,
    with_duplicates,
    with_block,
    with_switches,
    with_huge_bounds,
    with_extreme_scenario,
)


def _rescaled(problem: Problem, rows: np.ndarray, columns: np.ndarray) -> list[ChanceConstraint]:
    pairs = zip(problem.chance, problem.row_slices, strict=True)
    return [part.rescaled(rows[own], columns) for part, own in pairs]


def _extended(
    problem: Problem,
    cost: Floats,
    binary: bool,
    new: sparse.csr_array,
    old: sparse.csr_array | None,
    least: float,
) -> Problem:
    """With more variables y, and the rows old x + new y >= least."""
    count, height = len(cost), new.shape[0]
    return problem.replace(
        cost=np.append(problem.cost, cost),
        technology=sparse.hstack(
            [problem.technology, sparse.csr_array((len(problem.senses), count))]
        ),
        constraints=sparse.block_array([[problem.constraints, None], [old, new]]),
        constraint_lower=np.append(problem.constraint_lower, [least] * height),
        constraint_upper=np.append(problem.constraint_upper, [np.inf] * height),
        lower=np.append(problem.lower, [0] * count),
        upper=np.append(problem.upper, [1 if binary else np.inf] * count),
        integer=np.append(problem.integer, [binary] * count),
        variable_names=None,
        constraint_names=None,
    )
