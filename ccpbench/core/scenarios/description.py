"""The figures that describe an instance: sizes, reduction and dominance."""

from typing import Any

import numpy as np

from ccpbench.core.model.chance import ChanceConstraint
from ccpbench.core.model.problem import Problem
from ccpbench.core.model.rows import random_row_names
from ccpbench.core.scenarios.dominance import Dominance
from ccpbench.core.scenarios.reduction import distinct_rows, reduce
from ccpbench.core.support.wording import counted

# Counting pairs is quadratic, so it is left out above this many distinct scenarios.
MOST_TO_COMPARE = 5_000


def dominance_figures(problem: Problem | ChanceConstraint, lifted: bool) -> dict[str, float]:
    """%DP and %NDI, after lifting or on the raw scenarios. Empty if there are too many."""
    if lifted:
        reduced = reduce(problem)
        values, group = reduced.values, reduced.group
    else:
        first, group = distinct_rows(problem.demands)
        values = problem.demands[first]
    return Dominance(values).percentages(group) if len(values) <= MOST_TO_COMPARE else {}


def outline(problem: Problem) -> dict[str, Any]:
    """The sense and the sizes, by which a user can spot a misreading.

    With several chance constraints, it has their number, and the scenarios of the longest table.
    """
    entries = sum(len(part.coefficients or ()) for part in problem.chance)
    random = {"random_coefficients": entries} if entries else {}
    several = {"chance_constraints": len(problem.chance)} if problem.chance[1:] else {}
    return (
        {
            "sense": "maximize" if problem.maximize else "minimize",
            "objective_constant": problem.offset,
            "variables": len(problem.cost),
            "integer_variables": int(problem.integer.sum()),
            "constraints": problem.constraints.shape[0],
            "random_rows": len(random_row_names(problem)),
            "scenarios": max(len(part.scenarios) for part in problem.chance),
        }
        | random
        | several
    )


def outline_text(problem: Problem) -> str:
    """The outline in one line."""
    found = outline(problem)
    constant = f" (constant {problem.offset:.10g})" if problem.offset else ""
    rows = found["constraints"] + found["random_rows"]
    fewest = min(len(part.scenarios) for part in problem.chance)
    shorter = f"{fewest:,} to " if fewest < found["scenarios"] else ""
    several = f", {len(problem.chance):,} chance constraints" if problem.chance[1:] else ""
    entries = found.get("random_coefficients")
    random = f", with {counted(entries, 'random coefficient')}" if entries else ""
    return (
        f"{'maximise' if problem.maximize else 'minimise'}{constant}; "
        f"{counted(found['variables'], 'variable')} ({found['integer_variables']:,} integer), "
        f"{counted(rows, 'row')} ({found['random_rows']:,} random{random}), "
        f"{shorter}{counted(found['scenarios'], 'scenario')}{several}"
    )


def describe(problem: Problem) -> dict[str, Any]:
    """Everything that `ccpbench inspect` shows. Several constraints are listed under "chance"."""
    if len(problem.chance) == 1:
        return outline(problem) | _allowance(problem.chance[0]) | _search(problem.chance[0])
    return outline(problem) | {"chance": [_one_of_several(part) for part in problem.chance]}


def _one_of_several(part: ChanceConstraint) -> dict[str, Any]:
    figures = {"name": part.name, "rows": list(part.row_names), "scenarios": len(part.scenarios)}
    if not part.is_quantile:
        return figures | _allowance(part) | _search(part)
    return figures | _allowance(part) | {"quantile": float(part.floor[0] * part.row_signs[0] + 0)}


def _allowance(part: ChanceConstraint) -> dict[str, Any]:
    return {
        "epsilon": float(part.epsilon),
        "total_weight": int(part.weights.sum()),
        "budget": part.budget,
    }


def _search(part: ChanceConstraint) -> dict[str, Any]:
    if part.coefficients:  # What is left to decide then depends on X, and on a solver.
        return {}
    reduced = reduce(part)
    figures: dict[str, Any] = {
        "covered_scenarios": int(np.sum(reduced.group < 0)),
        "undecided_scenarios": len(reduced),
        "levels": int(reduced.levels.deepest.sum()),
    }
    for prefix, lifted in (("", True), ("raw_", False)):
        found = dominance_figures(part, lifted)
        for key in ("dominance_percent", "nonredundant_percent"):
            figures[prefix + key] = found.get(key)
    return figures
