"""Finds the place where a problem's numbers lie furthest apart, and says what to change."""

from collections.abc import Iterator

import numpy as np

from ccpbench.core.model.problem import Problem
from ccpbench.core.model.rows import typical_rows
from ccpbench.core.support.arrays import Floats

_ORDINARY = 1e3


def widest_place(problem: Problem, restated: Problem | None = None) -> str:
    """Two sentences: the row, column or objective with the widest range, and the remedy.

    The ranges are those that remain in `restated`, if given, as the others have done no harm.
    """
    words = {place: text for place, _, text in _places(problem)}
    remaining = [
        (width, place)
        for place, width, _ in _places(restated or problem)
        if place in words and width > _ORDINARY
    ]
    return words[max(remaining)[1]] if remaining else "No single row or column stands out."


def _places(problem: Problem) -> Iterator[tuple[tuple[str, str], float, str]]:
    names = problem.variable_names
    matrix = typical_rows(problem)
    sides = [
        *(column for part in problem.chance for column in part.scenarios.T),
        *np.array([problem.constraint_lower, problem.constraint_upper]).T,
    ]
    for at, name in enumerate(problem.row_names + problem.constraint_names):
        span = slice(*matrix.indptr[at : at + 2])
        sizes, columns = np.abs(matrix.data[span]), matrix.indices[span]
        if not len(sizes):
            continue
        small, large = sizes.argmin(), sizes.argmax()
        yield (
            ("row", name),
            sizes[large] / sizes[small],
            f"The row '{name}' has the coefficient {sizes[large]:g} for '{names[columns[large]]}' "
            f"and {sizes[small]:g} for '{names[columns[small]]}'. Make a big-M no larger than it "
            "must be, bound the variables, or drop a coefficient that is only noise.",
        )
        values = _nonzero_sizes(sides[at])
        if len(values) and problem.integer[columns].any():
            yield (
                ("steps", name),
                values.max() / sizes[small],
                f"The row '{name}' asks its integer variables for {values.max():g} in steps of "
                f"{sizes[small]:g}. Make them continuous, or count them in larger lots.",
            )
        if len(values) and at < len(problem.senses):
            yield _table_column(name, values)
    yield from _among_coefficients(problem)
    if len(priced := np.flatnonzero(problem.cost)):
        costs = np.abs(problem.cost[priced])
        yield (
            ("objective", ""),
            costs.max() / costs.min(),
            f"The objective has {costs.max():g} for '{names[priced[costs.argmax()]]}' and "
            f"{costs.min():g} for '{names[priced[costs.argmin()]]}'. Lower a penalty, or make it a "
            "constraint.",
        )
    for name, ends in zip(names, np.array([problem.lower, problem.upper]).T, strict=True):
        if (size := _nonzero_sizes(ends).max(initial=0)) > 1:
            remedy = "Leave it out, or give a real one."
            yield ("bound", name), size, f"'{name}' has a bound of size {size:g}. {remedy}"


def _among_coefficients(problem: Problem) -> Iterator[tuple[tuple[str, str], float, str]]:
    for part in problem.chance:
        if random := part.coefficients:
            for row, column, cells in zip(
                random.rows, random.columns, random.values.T, strict=True
            ):
                if len(values := _nonzero_sizes(cells)):
                    name = f"{part.row_names[row]}:{problem.variable_names[column]}"
                    yield _table_column(name, values)


def _table_column(name: str, sizes: Floats) -> tuple[tuple[str, str], float, str]:
    return (
        ("column", name),
        sizes.max() / sizes.min(),
        f"The column '{name}' of the table runs from {sizes.min():g} to {sizes.max():g} "
        "in size. Round noise to zero, and replace a huge value by one just out of reach.",
    )


def _nonzero_sizes(values: Floats) -> Floats:
    return np.abs(values[(values != 0) & np.isfinite(values)])
