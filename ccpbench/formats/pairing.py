"""Joins a model and a table into a `Problem`."""

import os
from collections import Counter
from fractions import Fraction
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from ccpbench.core.model.chance_option import ChanceOption, as_groups
from ccpbench.core.model.problem import Problem
from ccpbench.core.model.weights import exact_epsilon
from ccpbench.core.support.errors import InputError
from ccpbench.formats.constraints import RandomRows
from ccpbench.formats.models.files import read_model
from ccpbench.formats.models.objects import read_object
from ccpbench.formats.models.sense import stated_sense, with_sense
from ccpbench.formats.options import ReadOptions, check_names
from ccpbench.formats.spelling import undecorated
from ccpbench.formats.table import TableLike


def read_problem(
    model: str | os.PathLike[str] | Any,
    scenarios: TableLike | None = None,
    epsilon: float | str | Fraction | None = None,
    *,
    chance: ChanceOption = None,
    each: bool = False,
    **options: Unpack[ReadOptions],
) -> Problem:
    """A problem from a deterministic model and a table of scenarios.

    Each column of the table is named after a row of the model, and replaces its right-hand side.
    A column named ROW:VARIABLE replaces that coefficient.

    Args:
        model: An LP or MPS file, or a Pyomo, PuLP, linopy or highspy model.
        scenarios: A file or an open file, a pandas or polars frame or Series, a dict of columns,
            or a numpy array.
        epsilon: The allowed risk of the table's rows that no entry of `chance` takes.
        chance: Joint constraints over the rows that patterns match, like `{"north_*": 0.01}`. For
            a name or another table, write `{"epsilon": 0.01, "name": ..., "scenarios": ...}` in
            place of the epsilon, with any options for that table.
        each: Make each row that is left a constraint of its own.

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
    groups = as_groups(chance)
    if epsilon is None and not groups:
        raise InputError("Give the allowed risk as `epsilon`, such as 0.05.")
    exact = None if epsilon is None else exact_epsilon(epsilon)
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
    names = _distinct([undecorated(name) for name in linear.row_names])
    random_rows = RandomRows(linear, names, source)
    parts = random_rows.constraints(scenarios, dict(options), exact, groups, each)
    fixed = np.setdiff1d(np.arange(len(names)), list(random_rows.used))
    try:
        return Problem(
            linear.cost,
            chance=parts,
            constraints=linear.matrix[fixed],
            constraint_lower=linear.row_lower[fixed],
            constraint_upper=linear.row_upper[fixed],
            lower=linear.lower,
            upper=linear.upper,
            integer=linear.integer,
            maximize=bool(linear.maximize),
            offset=linear.offset,
            variable_names=linear.variable_names,
            constraint_names=[names[row] for row in fixed],
            name=name,
        )
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _distinct(names: list[str]) -> list[str]:
    """Models may leave rows unnamed, or use a name twice."""
    uses = Counter(names)
    return [
        name if name and uses[name] == 1 else f"{name}#{at + 1}" for at, name in enumerate(names)
    ]
