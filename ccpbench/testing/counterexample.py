"""Words for what a check found, with all that is needed to see it again."""

from typing import Any

import numpy as np

from ccpbench.core.contracts.strategy import Node
from ccpbench.core.model.chance import ChanceConstraint
from ccpbench.core.model.problem import Problem
from ccpbench.core.support.arrays import Floats, Mask


class Unsound(AssertionError):
    """A plugin failed a check. The message holds the smallest counterexample found."""


def at_node(
    node: Node, fault: str, given_up: Mask | None = None, v: Floats | None = None
) -> Unsound:
    """A strategy's fault at one node, and the solution that it loses."""
    reduced = node.reduced
    lines = [fault, "", f"Data: floor {_numbers(reduced.floor)}, budget {reduced.budget}"]
    lines += [
        f"  scenario {index}: values {_numbers(values)}, weight {weight}"
        for index, (values, weight) in enumerate(zip(reduced.values, reduced.weights, strict=True))
    ]
    lines.append(f"Node: kept {_members(node.kept)}, given up {_members(node.given_up)}")
    if given_up is not None and v is not None:
        lines.append(f"Lost solution: v = {_numbers(v)}, which gives up {_members(given_up)}")
    return Unsound("\n".join(lines))


def on_problem(problem: Problem, fault: str) -> Unsound:
    """A fault in a whole solve, with the problem as Python."""
    tables = [_table(part) for part in problem.chance]
    arguments: dict[str, Any] = {
        "cost": problem.cost.tolist(),
        **(tables[0] if len(tables) == 1 else {}),
        "constraints": problem.constraints.toarray().tolist(),
        "constraint_lower": problem.constraint_lower.tolist(),
        "constraint_upper": problem.constraint_upper.tolist(),
        "lower": problem.lower.tolist(),
        "upper": problem.upper.tolist(),
        "integer": problem.integer.tolist(),
        "maximize": problem.maximize,
        "offset": problem.offset,
    }
    if not problem.constraint_names:  # An empty list would not say how wide the matrix is.
        arguments = {k: v for k, v in arguments.items() if not k.startswith("constraint")}
    lines = [f"    {name}={value!r}," for name, value in arguments.items()]
    if len(tables) > 1:
        calls = (", ".join(f"{key}={value!r}" for key, value in one.items()) for one in tables)
        lines += [
            "    chance=[",
            *(f"        ccpbench.ChanceConstraint({c})," for c in calls),
            "    ],",
        ]
    return Unsound("\n".join([fault, "", "from math import inf", "ccpbench.Problem(", *lines, ")"]))


def _table(part: ChanceConstraint) -> dict[str, Any]:
    technology = part.technology.toarray()
    if random := part.coefficients:
        technology = np.tile(technology, (len(random.values), 1, 1))
        technology[:, random.rows, random.columns] = random.values
    return {
        "technology": technology.tolist(),
        "scenarios": part.scenarios.tolist(),
        "epsilon": str(part.epsilon),
        "weights": part.weights.tolist(),
        "senses": list(part.senses),
    }


def _numbers(values: Floats) -> str:
    return f"({', '.join(f'{value:g}' for value in values)})"


def _members(mask: Mask) -> str:
    return f"{{{', '.join(map(str, np.flatnonzero(mask)))}}}"
