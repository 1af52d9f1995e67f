"""Writes linear rows into a SCIP model."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Protocol

import numpy as np
from pyscipopt import Model, Variable
from pyscipopt.scip import Expr, ExprCons, Term
from scipy import sparse

from ccpbench.core.model.problem import Problem
from ccpbench.core.support.arrays import Floats, Mask

Terms = list[tuple[Variable, float]]

_MANY_PIECES = 20


class RowWriter:
    """Raises `TimeoutError` once the solve must stop, as a large model takes long to write."""

    def __init__(self, model: Model, should_stop: Callable[[], bool]) -> None:
        self.model, self._should_stop = model, should_stop

    def add(
        self,
        terms: Iterable[tuple[Variable, float]],
        lower: float = -np.inf,
        upper: float = np.inf,
        name: str = "",
        *,
        lazy: bool = False,
        separate: bool = True,
    ) -> None:
        """lower <= the sum of the terms <= upper.

        A lazy row enters the LP when it is violated, and leaves once it has long been slack. It is
        propagated and checked like any other.
        """
        if self._should_stop():
            raise TimeoutError
        if lower == -np.inf and upper == np.inf:
            return
        expression = Expr({Term(variable): float(value) for variable, value in terms})
        row = ExprCons(expression, finite(lower), finite(upper))
        self.model.addCons(row, name, initial=not lazy, removable=lazy, separate=separate)


class Columns(Protocol):
    """A problem's variables, or an expansion's."""

    @property
    def cost(self) -> Floats: ...
    @property
    def lower(self) -> Floats: ...
    @property
    def upper(self) -> Floats: ...
    @property
    def integer(self) -> Mask: ...


def write_x(model: Model, of: Columns) -> list[Variable]:
    """Add the variables, with their costs and bounds."""
    columns = zip(of.integer, of.lower, of.upper, of.cost, strict=True)
    return [
        model.addVar(f"x{j}", "I" if whole else "C", finite(lower), finite(upper), cost)
        for j, (whole, lower, upper, cost) in enumerate(columns)
    ]


def row_terms(matrix: sparse.csr_array, row: int, x: list[Variable]) -> Terms:
    """One row of a matrix over x."""
    span = slice(*matrix.indptr[row : row + 2])
    columns, values = matrix.indices[span].tolist(), matrix.data[span].tolist()
    return [(x[column], value) for column, value in zip(columns, values, strict=True)]


def pieces(problem: Problem) -> Mask:
    """The rows of X that are among many inequalities over the same variables.

    Such rows outline one convex function, and few of them bind at a time. The first and the last
    of each group do not count, as they tend to keep the LP bounded.
    """
    matrix, groups = problem.constraints, defaultdict(list)
    for row in np.flatnonzero(problem.constraint_lower != problem.constraint_upper).tolist():
        groups[matrix.indices[slice(*matrix.indptr[row : row + 2])].tobytes()].append(row)
    found = np.zeros(matrix.shape[0], dtype=np.bool_)
    for rows in groups.values():
        if len(rows) >= _MANY_PIECES:
            found[rows[1:-1]] = True
    return found


def finite(value: float) -> float | None:
    """PySCIPOpt writes a missing bound as None."""
    return float(value) if np.isfinite(value) else None
