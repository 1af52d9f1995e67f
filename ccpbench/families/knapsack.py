"""A multidimensional knapsack whose weights are random."""

from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import ClassVar, NamedTuple

import numpy as np
from pydantic import NonNegativeInt, PositiveInt
from scipy import sparse

from ccpbench.core.model.coefficients import RandomCoefficients
from ccpbench.core.model.problem import Problem
from ccpbench.core.support.arrays import Floats
from ccpbench.families.brackets import Scanner, required, table_text, vector_text


class _Data(NamedTuple):
    """Each line of `weights` is a scenario, with all items of one resource after another's."""

    binary: bool
    profit: Floats
    capacity: Floats
    weights: Floats


@dataclass(frozen=True)
class Knapsack:
    """Multidimensional knapsack: choose the items of most profit, so that their weights fit."""

    name: ClassVar[str] = "knapsack"
    regroupable: ClassVar[bool] = True
    patterns: ClassVar[tuple[str, ...]] = ("*.knapsack",)

    items: PositiveInt = 20
    resources: PositiveInt = 5
    scenarios: PositiveInt = 100
    binary: bool = True
    seed: NonNegativeInt = 0

    def generate(self, epsilon: Fraction) -> Problem:
        return _model(self._draw(), epsilon, self.file_name())

    def file_name(self) -> str:
        kind = "binary" if self.binary else "fractional"
        return f"{self.items}-{self.resources}-{self.scenarios}-{kind}-s{self.seed}.knapsack"

    def text(self) -> str:
        binary, profit, capacity, weights = self._draw()
        sizes = map(str, (self.items, self.resources, self.scenarios, int(binary)))
        return "\n".join(
            [*sizes, vector_text(profit), vector_text(capacity), table_text(weights), ""]
        )

    @staticmethod
    def read(path: Path, epsilon: Fraction | None) -> Problem:
        """After the three sizes comes 1 for whole items, or 0 for fractions."""
        scan = Scanner(path)
        items, resources, count = (
            scan.count(f"the number of {what}") for what in ("items", "resources", "scenarios")
        )
        if (binary := scan.number("1 for whole items, or 0")) not in (0, 1):
            scan.fail(f"expected 1 for whole items, or 0, but found {binary:g}")
        profit, capacity = (
            scan.vector(items, "the profits"),
            scan.vector(resources, "the capacities"),
        )
        weights = scan.table(count, resources * items, "the weights")
        scan.end()
        return _model(_Data(binary == 1, profit, capacity, weights), required(epsilon, path), "")

    def _draw(self) -> _Data:
        """The means are as in Chu and Beasley (1998), where profit follows weight."""
        random = np.random.default_rng(self.seed)
        means = random.integers(1, 101, (self.resources, self.items))
        profit = (means.mean(axis=0) + 50 * random.random(self.items)).round()
        shared = random.normal(0, 0.07, (self.scenarios, 1, self.items))
        own = random.normal(0, 0.07, (self.scenarios, *means.shape))
        weights = (means * (1 + shared + own)).clip(0).round(2).reshape(self.scenarios, -1)
        return _Data(self.binary, profit, (means.sum(axis=1) / 2).round(), weights)


def _model(data: _Data, epsilon: Fraction, name: str) -> Problem:
    items, resources = len(data.profit), len(data.capacity)
    rows, columns = np.divmod(np.arange(resources * items), items)
    sizes = {"items": items, "resources": resources, "scenarios": len(data.weights)}
    return Problem(
        data.profit,
        sparse.csr_array((resources, items)),
        data.capacity,
        epsilon,
        coefficients=RandomCoefficients(rows, columns, data.weights),
        senses="<=",
        upper=1,
        integer=data.binary,
        maximize=True,
        variable_names=[f"item_{j + 1}" for j in range(items)],
        row_names=[f"resource_{k + 1}" for k in range(resources)],
        name=name,
        parameters=sizes | {"binary": data.binary},
    )
