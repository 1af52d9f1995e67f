"""Joins a model and a table into a `Problem`."""

import os
from collections import Counter
from fractions import Fraction
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from ccpbench.core.model.problem import Problem
from ccpbench.core.model.weights import exact_epsilon
from ccpbench.core.support.errors import InputError
from ccpbench.formats.models.files import read_model
from ccpbench.formats.models.linear import LinearModel
from ccpbench.formats.models.objects import read_object
from ccpbench.formats.models.sense import stated_sense, with_sense
from ccpbench.formats.options import ReadOptions, check_names
from ccpbench.formats.spelling import undecorated
from ccpbench.formats.table import TableLike, read_table


def read_problem(
    model: str | os.PathLike[str] | Any,
    scenarios: TableLike,
    epsilon: float | str | Fraction,
    **options: Unpack[ReadOptions],
) -> Problem:
    """A problem from a deterministic model and a table of scenarios.

    Each column of the table is named after a row of the model, and replaces its right-hand side.

    Args:
        model: An LP or MPS file, or a Pyomo, PuLP, linopy or highspy model.
        scenarios: A file or an open file, a pandas or polars frame or Series, a dict of columns,
            or a numpy array.

    Keyword Args:
        maximize, minimize: The sense, in place of the model's.
        columns: The columns to read. * and ? are wildcards.
        ignore: Columns to leave out.
        rename: The rows that headings stand for, such as {"*": "demand[*]"}.
        headings: The row that each column feeds, for an array or a table with no header.
        decimal: "." or ",", where the numbers do not show which.
        separator: What stands between the cells of a text file, if it is unusual.
        encoding: The text encoding, if it is not Unicode or Windows-1252.
        sheet: The sheet of a workbook, or the file in a zip archive.
    """
    check_names(options, ReadOptions)
    exact = exact_epsilon(epsilon)
    stated = stated_sense(options.pop("maximize", None), options.pop("minimize", None))
    if isinstance(model, str | os.PathLike):
        path = Path(model)
        source, name, linear = str(path), path.name.removesuffix(".gz"), read_model(path)
    else:
        source, linear = read_object(model)
        name = str(getattr(model, "name", "") or "problem")
    if not linear.variable_names:
        raise InputError(f"{source}: the model has no variables.")
    linear = with_sense(linear, stated, source)
    table = read_table(scenarios, linear.row_names, **options)  # type: ignore[misc]
    senses = [_row_sense(linear, row, source) for row in table.rows]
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
            maximize=bool(linear.maximize),
            offset=linear.offset,
            variable_names=linear.variable_names,
            row_names=[names[row] for row in table.rows],
            constraint_names=[names[row] for row in fixed],
            scenario_labels=table.labels,
            name=name,
        )
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _row_sense(model: LinearModel, row: int, source: str) -> str:
    if row in model.left_constants:
        raise InputError(
            f"{source}: the row '{model.row_names[row]}' has the constant "
            f"{model.left_constants[row]:g} beside its variables, and the table may or may not be "
            "meant to replace it. If so, move it to the right-hand side. If not, make it a "
            "variable that is fixed at that value."
        )
    lower, upper = model.row_lower[row], model.row_upper[row]
    if np.isfinite(lower) != np.isfinite(upper):
        return ">=" if np.isfinite(lower) else "<="
    kind = "an equality" if lower == upper else "ranged" if np.isfinite(lower) else "free"
    raise InputError(
        f"{source}: the row '{model.row_names[row]}' is {kind}, so the table cannot replace its "
        "right-hand side. Write it with >= or <= and a finite number."
    )


def _distinct(names: list[str]) -> list[str]:
    """Models may leave rows unnamed, or use a name twice."""
    uses = Counter(names)
    return [
        name if name and uses[name] == 1 else f"{name}#{at + 1}" for at, name in enumerate(names)
    ]
