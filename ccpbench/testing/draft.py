"""An ordinary tiny problem, kept in a form that is easy to change."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from random import Random
from typing import Any

import numpy as np

from ccpbench.core.model.problem import Problem


@dataclass
class DraftColumn:
    """A variable."""

    cost: float
    lower: float = 0.0
    upper: float = math.inf
    integer: bool = False


@dataclass
class DraftRow:
    """A row of X or, if it has `cells`, a random ">=" row with those values in the scenarios."""

    terms: dict[int, float]
    lower: float = -math.inf
    upper: float = math.inf
    cells: list[float] = field(default_factory=list)


class ProblemDraft(Random):
    """A covering model with short decimal numbers, and the source of its random choices."""

    def __init__(self, seed: int, more_rows: int = 0) -> None:
        super().__init__(seed)
        count, share = self.randint(2, 10), self.choice([0, 0, 0.5, 1])
        self.columns = [
            DraftColumn(self.decimal(1, 20), integer=self.random() < share)
            for _ in range(self.randint(2, 4))
        ]
        for column in self.columns:
            if self.random() < 0.3:
                column.upper = self.randint(20, 120)
        self.random_rows = [
            DraftRow(self.some_terms(0.1), cells=[self.decimal(1, 100) for _ in range(count)])
            for _ in range(self.randint(1, 3) + more_rows)
        ]
        self.rows = [
            DraftRow(self.some_terms(0.3), upper=self.randint(50, 500))
            for _ in range(self.randint(0, 2))
        ]
        unequal = self.random() < 0.4
        self.weights = [self.randint(1, 9) if unequal else 1 for _ in range(count)]
        self.epsilon = self.choice(["0.1", "0.2", "0.25", "0.3", "1/3", "0.4", "0.5"])
        self.offset = 0.0

    def decimal(self, low: float, high: float) -> float:
        """A number of three digits or fewer."""
        return float(f"{self.uniform(low, high):.{self.choice([2, 3, 3])}g}")

    def power(self, low: int, high: int) -> float:
        """A power of ten with its exponent in this range."""
        return float(f"1e{self.randint(low, high)}")

    def some_terms(self, negative: float) -> dict[int, float]:
        """Small whole coefficients for a few variables, each negative with this chance."""
        chosen = self.sample(range(len(self.columns)), self.randint(1, min(3, len(self.columns))))
        return {j: self.randint(1, 5) * (-1 if self.random() < negative else 1) for j in chosen}

    def add(self, column: DraftColumn) -> int:
        """Append a variable, and return its index."""
        self.columns.append(column)
        return len(self.columns) - 1

    def any_index(self) -> int:
        """Some variable."""
        return self.randrange(len(self.columns))

    def problem(self, name: str) -> Problem:
        """The problem, with some of its rows turned to "<=", and at times maximised."""
        signs = np.array([-1 if self.random() < 0.2 else 1 for _ in self.random_rows])
        sense = -1 if self.random() < 0.2 else 1
        return Problem(
            _short([sense * column.cost for column in self.columns]),
            self._matrix(self.random_rows) * signs[:, None],
            _short([row.cells for row in self.random_rows]).T * signs + 0.0,
            self.epsilon,
            weights=self.weights,
            senses=[">=" if sign > 0 else "<=" for sign in signs],
            constraints=self._matrix(self.rows),
            constraint_lower=_short([row.lower for row in self.rows]),
            constraint_upper=_short([row.upper for row in self.rows]),
            lower=_short([column.lower for column in self.columns]),
            upper=_short([column.upper for column in self.columns]),
            integer=[column.integer for column in self.columns],
            maximize=sense < 0,
            offset=sense * self.offset,
            name=name,
        )

    def _matrix(self, rows: Sequence[DraftRow]) -> Any:
        width = len(self.columns)
        return _short([[row.terms.get(j, 0) for j in range(width)] for row in rows]).reshape(
            -1, width
        )


def _short(values: Any) -> Any:
    """Rid of rounding noise, so that each number is the decimal that was meant."""
    array = np.array(values, dtype=np.float64)
    return np.array([float(f"{value:.15g}") for value in array.flat]).reshape(array.shape)
