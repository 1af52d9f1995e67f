"""Permutations of a problem, which show how much of a solver's time is luck."""

from typing import Any

import numpy as np

from ccpbench.core.model.chance import ChanceConstraint
from ccpbench.core.model.coefficients import RandomCoefficients
from ccpbench.core.model.problem import Problem
from ccpbench.core.support.arrays import Ints


def shuffled(problem: Problem, seed: int) -> Problem:
    """The same problem with scenarios, rows and variables in another order. 0 keeps it."""
    if seed == 0:
        return problem
    random = np.random.default_rng(seed)
    orders = [tuple(map(random.permutation, part.scenarios.shape)) for part in problem.chance]
    sides, columns = map(random.permutation, problem.constraints.shape)
    parts = [
        _in_order(part.over(rows.tolist(), part.epsilon, part.name).among(scenarios), columns)
        for part, (scenarios, rows) in zip(problem.chance, orders, strict=True)
    ]
    return problem.replace(
        **_picked(problem, ("cost", "lower", "upper", "integer", "variable_names"), columns),
        **_picked(problem, ("constraint_lower", "constraint_upper", "constraint_names"), sides),
        constraints=problem.constraints[sides][:, columns],
        chance=[parts[at] for at in random.permutation(len(parts))],
    )


def _in_order(part: ChanceConstraint, columns: Ints) -> ChanceConstraint:
    if random := part.coefficients:
        random = RandomCoefficients(random.rows, np.argsort(columns)[random.columns], random.values)
    return part.replace(technology=part.technology[:, columns], coefficients=random)


def _picked(owner: object, names: tuple[str, ...], order: Ints) -> dict[str, Any]:
    return {name: np.array(getattr(owner, name))[order].tolist() for name in names}
