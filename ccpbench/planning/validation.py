"""How a solution fares on scenarios that it has not seen."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Unpack

import numpy as np
from numpy.typing import ArrayLike

from ccpbench.core.contracts.result import Result
from ccpbench.core.model.chance import ChanceConstraint
from ccpbench.core.model.coefficients import RandomCoefficients
from ccpbench.core.model.problem import Problem
from ccpbench.core.model.rows import random_row_names
from ccpbench.core.model.verify import uncovered
from ccpbench.core.support.arrays import Mask
from ccpbench.core.support.errors import InputError, suggest

if TYPE_CHECKING:
    from ccpbench.formats.table import TableLike, TableOptions
    from ccpbench.planning.guarantee.outcome import Guarantee

CONFIDENCE = 0.95


@dataclass(frozen=True)
class UnseenReliability:
    """How one chance constraint fares. `achieved` is the `reliability` of a `Validation`."""

    name: str
    required: float
    achieved: float
    scenarios: int
    covered: int
    interval: tuple[float, float] | None


@dataclass(frozen=True)
class Validation:
    """A solution's reliability on scenarios that it has not seen.

    Attributes:
        interval: The exact (Clopper-Pearson) 95% confidence interval. It assumes independent
            draws, so it is None if the scenarios have unequal weights.
        reliabilities: One for each chance constraint. The other attributes are those of the least
            reliable.
    """

    scenarios: int
    covered: int
    reliability: float
    interval: tuple[float, float] | None
    reliabilities: tuple[UnseenReliability, ...] = field(default=(), repr=False, compare=False)


def validate(
    problem: Problem,
    result: "Result | Guarantee",
    scenarios: "TableLike | Problem | None" = None,
    *,
    tables: "Mapping[str, TableLike] | None" = None,
    **options: "Unpack[TableOptions]",
) -> Validation:
    """How reliable the result's solution is on other scenarios.

    Args:
        scenarios: A table with a column for every random side and coefficient. Or the same problem,
            built on the other scenarios.
        tables: By the name of a chance constraint, a table to use for it instead.
    """
    if isinstance(scenarios, Problem):
        if set(scenarios.variable_names) != set(problem.variable_names) or tables or options:
            raise InputError(
                "A problem that stands for the unseen scenarios needs the same variables, and "
                "takes no `tables` and no reading options."
            )
        return reliability(scenarios, result)
    return reliability(with_scenarios(problem, scenarios, tables=tables, **options), result)


def with_scenarios(
    problem: Problem,
    scenarios: "TableLike | None",
    *,
    tables: "Mapping[str, TableLike] | None" = None,
    **options: "Unpack[TableOptions]",
) -> Problem:
    """The same problem with other tables, which are given as for `validate`."""
    parts, tables = {part.name: part for part in problem.chance}, tables or {}
    if not isinstance(tables, Mapping):
        raise InputError("`tables` maps the names of chance constraints to tables.")
    for name in tables.keys() - parts.keys():
        raise InputError(f"No chance constraint is named '{name}'. {suggest(str(name), parts)}")
    if others := [part for part in problem.chance if part.name not in tables]:
        if scenarios is None:
            raise InputError(f"No table is given for the chance constraint '{others[0].name}'.")
        for name, uses in Counter(random_row_names(problem.replace(chance=others))).items():
            if uses > 1:
                raise InputError(
                    f"Different random rows have the name '{name}', so one table cannot serve "
                    "them. Give each constraint its own in `tables`, or other `row_names`."
                )
        parts |= _on_table(others, scenarios, problem, options)
    for name, table in tables.items():
        parts |= _on_table([parts[name]], table, problem, options)
    return problem.replace(chance=list(parts.values()))


def reliability(unseen: Problem, result: "Result | Guarantee") -> Validation:
    """How reliable the result's solution is on the scenarios of `unseen`."""
    if result.x is None:
        raise InputError(f"There is no solution to validate: the status is '{result.status}'.")
    missed = uncovered(unseen, np.array([result.x[name] for name in unseen.variable_names]))
    found = tuple(map(_counted, unseen.chance, missed))
    least = min(found, key=lambda each: each.achieved)
    return Validation(least.scenarios, least.covered, least.achieved, least.interval, found)


def _on_table(
    parts: Sequence[ChanceConstraint],
    scenarios: "TableLike",
    problem: Problem,
    options: "TableOptions",
) -> dict[str, ChanceConstraint]:
    from ccpbench.formats.table import read_table

    rows, variables = list(dict.fromkeys(problem.row_names)), problem.variable_names
    table = read_table(scenarios, rows, variables, **options)
    number = {name: row for row, name in enumerate(rows)}
    weights: ArrayLike | None = table.weights
    changed = {}
    for part in parts:
        own = [number[name] for name in part.row_names]
        coefficients = table.coefficients and table.coefficients.over(own)
        for name in _lacking(part, np.isin(own, table.rows), coefficients, variables):
            raise InputError(f"{table.source}: there is no column for '{name}'.")
        changed[part.name] = part.replace(
            scenarios=table.sides(own, part.scenarios[0]),
            coefficients=coefficients,
            weights=weights,
            scenario_labels=None,
        )
        weights = changed[part.name].weights  # Making them exact once is enough.
    return changed


def _lacking(
    part: ChanceConstraint,
    has_side: Mask,
    given: RandomCoefficients | None,
    variables: Sequence[str],
) -> Iterator[str]:
    """The headings that a table needs. A side that never varied beside coefficients needs none."""
    if random := part.coefficients:
        found = set(zip(given.rows, given.columns, strict=True)) if given else set()
        for row, column in zip(random.rows, random.columns, strict=True):
            if (row, column) not in found:
                yield f"{part.row_names[row]}:{variables[column]}"
        has_side = has_side | (np.ptp(part.scenarios, axis=0) == 0)
    yield from (part.row_names[row] for row in np.flatnonzero(~has_side))


def _counted(part: ChanceConstraint, missed: Mask) -> UnseenReliability:
    from scipy.special import betaincinv

    count, covered, tail = len(missed), int((~missed).sum()), (1 - CONFIDENCE) / 2
    low = float(betaincinv(covered, count - covered + 1, tail)) if covered else 0.0
    high = float(betaincinv(covered + 1, count - covered, 1 - tail)) if covered < count else 1.0
    share = int(part.weights[~missed].sum()) / int(part.weights.sum())
    interval = (low, high) if (part.weights == 1).all() else None
    return UnseenReliability(part.name, float(1 - part.epsilon), share, count, covered, interval)
