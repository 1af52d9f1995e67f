"""The random rows of a problem, which may each be in several chance constraints."""

from collections import Counter
from collections.abc import Callable

import numpy as np
from scipy import sparse

from ccpbench.core.model.chance import ChanceConstraint
from ccpbench.core.model.problem import Problem
from ccpbench.core.support.arrays import Floats


def random_row_names(problem: Problem) -> list[str]:
    """Each row once. A name still repeats if constraints use it for different rows."""
    if len(set(problem.row_names)) == len(problem.row_names):
        return list(problem.row_names)
    matrix, seen = problem.technology, {}
    for row, (name, sense) in enumerate(zip(problem.row_names, problem.senses, strict=True)):
        span = slice(*matrix.indptr[row : row + 2])
        seen[name, sense, matrix.indices[span].tobytes(), matrix.data[span].tobytes()] = name
    return list(seen.values())


def qualified_row_names(problem: Problem) -> list[str]:
    """A name for each row of T. One that repeats comes after that of its constraint."""
    uses = Counter(problem.row_names)
    return [
        name if uses[name] == 1 else f"{part.name}: {name}"
        for part in problem.chance
        for name in part.row_names
    ]


def typical_rows(problem: Problem) -> sparse.csr_array:
    """The rows of T, with any random entries at their usual sizes, and then those of X."""
    if not problem.has_random_coefficients:
        return sparse.vstack([problem.technology, problem.constraints], format="csr")
    matrices = [part.typical_technology for part in problem.chance]
    return sparse.vstack([*matrices, problem.constraints], format="csr")


def by_row(problem: Problem, figures: Callable[[ChanceConstraint], Floats]) -> Floats:
    """A figure for each row of T, from those of each constraint's rows."""
    return np.concatenate([figures(part) for part in problem.chance])


def with_fixed_demands(problem: Problem, demands: Floats) -> Problem:
    """The deterministic model in which each row of T must cover its demand."""
    sides = demands * problem.row_signs + 0.0
    names = qualified_row_names(problem)
    sure = ChanceConstraint(problem.technology, [sides], 0, senses=problem.senses, row_names=names)
    return problem.replace(chance=[sure])
