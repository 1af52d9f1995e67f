"""Joins a model and a table into a `Problem`."""

from collections import Counter
from fractions import Fraction
from pathlib import Path
from typing import Unpack

import numpy as np

from ccpbench.core.errors import InputError
from ccpbench.core.problem import Problem
from ccpbench.core.weights import exact_epsilon
from ccpbench.formats.model import LinearModel, read_model
from ccpbench.formats.names import undecorated
from ccpbench.formats.table import TableLike, TableOptions, read_table


def read_problem(
    model: str | Path,
    scenarios: TableLike,
    epsilon: float | str | Fraction,
    **options: Unpack[TableOptions],
) -> Problem:
    """A problem from an LP or MPS file and a table, given as a file or a DataFrame.

    Each column of the table is named after a row of the model, and replaces its right-hand side.

    Keyword Args:
        ignore: Columns to leave out.
        decimal: "." or ",", where the numbers do not show which.
        encoding: The text encoding, if it is not Unicode or Windows-1252.
        sheet: The sheet of a workbook.
    """
    exact = exact_epsilon(epsilon)
    path = Path(model)
    linear = read_model(path)
    table = read_table(scenarios, linear.row_names, **options)
    senses = [_sense(linear, row, path) for row in table.rows]
    fixed = np.setdiff1d(np.arange(len(linear.row_names)), table.rows)
    names = _distinct([undecorated(name) for name in linear.row_names])
    try:
        return Problem(
            linear.cost,
            linear.matrix[table.rows],
            table.values,
            exact,
            weights=table.weights,
            senses=senses,
            constraints=linear.matrix[fixed],
            constraint_lower=linear.row_lower[fixed],
            constraint_upper=linear.row_upper[fixed],
            lower=linear.lower,
            upper=linear.upper,
            integer=linear.integer,
            maximize=linear.maximize,
            offset=linear.offset,
            variable_names=linear.variable_names,
            row_names=[names[row] for row in table.rows],
            constraint_names=[names[row] for row in fixed],
            scenario_labels=table.labels,
            name=path.name.removesuffix(".gz"),
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _sense(model: LinearModel, row: int, path: Path) -> str:
    lower, upper = model.row_lower[row], model.row_upper[row]
    if np.isfinite(lower) != np.isfinite(upper):
        return ">=" if np.isfinite(lower) else "<="
    kind = "an equality" if lower == upper else "ranged" if np.isfinite(lower) else "free"
    raise InputError(
        f"{path}: the row '{model.row_names[row]}' is {kind}, so the table cannot replace its "
        "right-hand side. Write it with >= or <= and a finite number."
    )


def _distinct(names: list[str]) -> list[str]:
    """Models may leave rows unnamed, or use a name twice."""
    uses = Counter(names)
    return [
        name if name and uses[name] == 1 else f"{name}#{at + 1}" for at, name in enumerate(names)
    ]
