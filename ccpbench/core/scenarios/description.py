"""The figures that describe an instance: sizes, reduction and dominance."""

from typing import Any

import numpy as np

from ccpbench.core.model.problem import Problem
from ccpbench.core.scenarios.dominance import Dominance
from ccpbench.core.scenarios.reduction import distinct_rows, reduce

# Counting pairs is quadratic, so it is left out above this many distinct scenarios.
MOST_TO_COMPARE = 5_000


def dominance_figures(problem: Problem, lifted: bool) -> dict[str, float]:
    """%DP and %NDI, after lifting or on the raw scenarios. Empty if there are too many."""
    if lifted:
        reduced = reduce(problem)
        values, group = reduced.values, reduced.group
    else:
        first, group = distinct_rows(problem.demands)
        values = problem.demands[first]
    return Dominance(values).percentages(group) if len(values) <= MOST_TO_COMPARE else {}


def outline(problem: Problem) -> dict[str, Any]:
    """The sense and the sizes, by which a user can spot a misreading."""
    return {
        "sense": "maximize" if problem.maximize else "minimize",
        "objective_constant": problem.offset,
        "variables": len(problem.cost),
        "integer_variables": int(problem.integer.sum()),
        "constraints": problem.constraints.shape[0],
        "random_rows": len(problem.senses),
        "scenarios": len(problem.scenarios),
    }


def outline_text(problem: Problem) -> str:
    """The outline in one line."""
    found = outline(problem)
    constant = f" (constant {problem.offset:.10g})" if problem.offset else ""
    rows = found["constraints"] + found["random_rows"]
    return (
        f"{'maximise' if problem.maximize else 'minimise'}{constant}; "
        f"{_counted(found['variables'], 'variable')} ({found['integer_variables']:,} integer), "
        f"{_counted(rows, 'row')} ({found['random_rows']:,} random), "
        f"{_counted(found['scenarios'], 'scenario')}"
    )


def describe(problem: Problem) -> dict[str, Any]:
    """Everything that `ccpbench inspect` shows."""
    reduced = reduce(problem)
    figures = outline(problem) | {
        "epsilon": float(problem.epsilon),
        "total_weight": int(problem.weights.sum()),
        "budget": problem.budget,
        "covered_scenarios": int(np.sum(reduced.group < 0)),
        "undecided_scenarios": len(reduced),
        "levels": int(reduced.levels.deepest.sum()),
    }
    for prefix, lifted in (("", True), ("raw_", False)):
        found = dominance_figures(problem, lifted)
        for key in ("dominance_percent", "nonredundant_percent"):
            figures[prefix + key] = found.get(key)
    return figures


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
