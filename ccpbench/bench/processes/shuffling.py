"""Permutations of a problem, which show how much of a solver's time is luck."""

import numpy as np

from ccpbench.core.model.problem import Problem


def shuffled(problem: Problem, seed: int) -> Problem:
    """The same problem with its scenarios, rows and variables in another order. 0 keeps it."""
    if seed == 0:
        return problem
    random = np.random.default_rng(seed)
    scenarios, rows = map(random.permutation, problem.scenarios.shape)
    sides, columns = map(random.permutation, problem.constraints.shape)
    per_variable = ("cost", "lower", "upper", "integer", "variable_names")
    orders = dict.fromkeys(per_variable, columns) | dict.fromkeys(("senses", "row_names"), rows)
    orders |= dict.fromkeys(("constraint_lower", "constraint_upper", "constraint_names"), sides)
    return problem.replace(
        **{
            name: np.array(getattr(problem, name))[order].tolist() for name, order in orders.items()
        },
        technology=problem.technology[rows][:, columns],
        constraints=problem.constraints[sides][:, columns],
        scenarios=problem.scenarios[scenarios][:, rows],
        weights=problem.weights[scenarios],
        scenario_labels=None,
    )
