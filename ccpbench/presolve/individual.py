"""A chance constraint of one row with a random side only asks the row to reach its quantile."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from ccpbench.core.model.problem import Problem


def without_individual_constraints(problem: Problem) -> Problem:
    """The same problem, in which each such constraint has become an ordinary row.

    If no joint constraint is left, those rows form one, with a single scenario that must hold.
    The quantile is one of the table's own numbers, so nothing is rounded.
    """
    alone = [part for part in problem.chance if part.is_quantile]
    if not alone:
        return problem
    joint = [part for part in problem.chance if not part.is_quantile]
    rows = sparse.vstack([part.technology for part in alone], format="csr")
    senses = [part.senses[0] for part in alone]
    rising = np.array(senses) == ">="
    sides = np.array([part.floor[0] for part in alone]) * np.where(rising, 1, -1) + 0.0
    names = list(_unused([part.row_names[0] for part in alone], set(problem.constraint_names)))
    if not joint:
        sure = alone[0].replace(
            technology=rows,
            scenarios=sides[None],
            epsilon=0,
            weights=None,
            senses=senses,
            row_names=names,
            scenario_labels=None,
        )
        return problem.replace(chance=[sure])
    return problem.replace(
        chance=joint,
        constraints=sparse.vstack([problem.constraints, rows]),
        constraint_lower=np.append(problem.constraint_lower, np.where(rising, sides, -np.inf)),
        constraint_upper=np.append(problem.constraint_upper, np.where(rising, np.inf, sides)),
        constraint_names=[*problem.constraint_names, *names],
    )


def _unused(names: list[str], taken: set[str]) -> Iterator[str]:
    for at, name in enumerate(names):
        while name in taken:
            name = f"{name} ({at + 1})"
        taken.add(name)
        yield name
