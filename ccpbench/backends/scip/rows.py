"""Writes linear rows into a SCIP model."""

from collections.abc import Callable, Iterable

import numpy as np
from pyscipopt import Model, Variable
from pyscipopt.scip import Expr, ExprCons, Term
from scipy import sparse

Terms = list[tuple[Variable, float]]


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
    ) -> None:
        """lower <= the sum of the terms <= upper."""
        if self._should_stop():
            raise TimeoutError
        if lower == -np.inf and upper == np.inf:
            return
        expression = Expr({Term(variable): float(value) for variable, value in terms})
        self.model.addCons(ExprCons(expression, finite(lower), finite(upper)), name)


def row_terms(matrix: sparse.csr_array, row: int, x: list[Variable]) -> Terms:
    """One row of a matrix over x."""
    span = slice(*matrix.indptr[row : row + 2])
    columns, values = matrix.indices[span].tolist(), matrix.data[span].tolist()
    return [(x[column], value) for column, value in zip(columns, values, strict=True)]


def finite(value: float) -> float | None:
    """PySCIPOpt writes a missing bound as None."""
    return float(value) if np.isfinite(value) else None
