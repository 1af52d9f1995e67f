"""How a solution fares on scenarios that it has not seen."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Unpack

import numpy as np

from ccpbench.core.contracts.result import Result
from ccpbench.core.model.problem import Problem
from ccpbench.core.model.verify import uncovered
from ccpbench.core.support.errors import InputError

if TYPE_CHECKING:
    from ccpbench.formats.table import TableLike, TableOptions
    from ccpbench.planning.guarantee.outcome import Guarantee

CONFIDENCE = 0.95


@dataclass(frozen=True)
class Validation:
    """A solution's reliability on scenarios that it has not seen.

    Attributes:
        interval: The exact (Clopper-Pearson) 95% confidence interval. It assumes independent
            draws, so it is None if the scenarios have unequal weights.
    """

    scenarios: int
    covered: int
    reliability: float
    interval: tuple[float, float] | None


def with_scenarios(
    problem: Problem, scenarios: "TableLike", **options: "Unpack[TableOptions]"
) -> Problem:
    """The same problem with another table, which must have a column for every random row."""
    from ccpbench.formats.table import read_table

    table = read_table(scenarios, problem.row_names, **options)
    for row in sorted(set(range(len(problem.row_names))) - set(table.rows)):
        raise InputError(f"{table.source}: there is no column for '{problem.row_names[row]}'.")
    return problem.replace(
        scenarios=table.values, weights=table.weights, scenario_labels=table.labels
    )


def validate(
    problem: Problem,
    result: "Result | Guarantee",
    scenarios: "TableLike",
    **options: "Unpack[TableOptions]",
) -> Validation:
    """How reliable the result's solution is on another table of scenarios."""
    return reliability(with_scenarios(problem, scenarios, **options), result)


def reliability(unseen: Problem, result: "Result | Guarantee") -> Validation:
    """How reliable the result's solution is on the scenarios of `unseen`."""
    from scipy.special import betaincinv

    if result.x is None:
        raise InputError(f"There is no solution to validate: the status is '{result.status}'.")
    met = ~uncovered(unseen, np.array([result.x[name] for name in unseen.variable_names]))[0]
    count, covered, tail = len(met), int(met.sum()), (1 - CONFIDENCE) / 2
    low = float(betaincinv(covered, count - covered + 1, tail)) if covered else 0.0
    high = float(betaincinv(covered + 1, count - covered, 1 - tail)) if covered < count else 1.0
    share = int(unseen.weights[met].sum()) / int(unseen.weights.sum())
    return Validation(count, covered, share, (low, high) if (unseen.weights == 1).all() else None)
