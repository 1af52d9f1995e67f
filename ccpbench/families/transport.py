"""Probabilistic transportation (Luedtke, Ahmed and Nemhauser 2010)."""

from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import ClassVar, Literal, NamedTuple

import numpy as np
from pydantic import NonNegativeInt, PositiveInt
from scipy import sparse

from ccpbench.core.model.problem import Problem
from ccpbench.core.support.arrays import Floats
from ccpbench.core.support.errors import InputError
from ccpbench.families.brackets import Scanner, table_text, vector_text


class _Data(NamedTuple):
    probabilities: Floats | None
    capacity: Floats
    cost: Floats
    demand: Floats


@dataclass(frozen=True)
class Transport:
    """Transport: ship from suppliers of limited capacity to meet each customer's demand."""

    name: ClassVar[str] = "transport"
    regroupable: ClassVar[bool] = True
    patterns: ClassVar[tuple[str, ...]] = ("indtrans*", "gindtrans*", "*.transport")

    suppliers: PositiveInt = 40
    customers: PositiveInt = 100
    scenarios: PositiveInt = 1000
    probabilities: Literal["equal", "random"] = "equal"
    seed: NonNegativeInt = 0

    def generate(self, epsilon: Fraction) -> Problem:
        return _model(self._draw(), epsilon, self.file_name())

    def file_name(self) -> str:
        unequal = "-random" if self.probabilities == "random" else ""
        return f"{self.suppliers}-{self.customers}-{self.scenarios}{unequal}-s{self.seed}.transport"

    def text(self) -> str:
        data = self._draw()
        lines = ["t", "0.1", str(self.suppliers), str(self.customers), str(self.scenarios)]
        lines += [vector_text(v) for v in (data.probabilities, data.capacity) if v is not None]
        return "\n".join([*lines, table_text(data.cost), table_text(data.demand)]) + "\n"

    @staticmethod
    def read(path: Path, epsilon: Fraction | None) -> Problem:
        """The file holds a default for epsilon."""
        scan = Scanner(path)
        scan.expect("t", "the letter t that opens a transport file")
        default = scan.number("the default epsilon")
        suppliers = scan.count("the number of suppliers")
        customers = scan.count("the number of customers")
        count = scan.count("the number of scenarios")
        weighted = scan.vectors_ahead() > 1 or path.name.startswith("gindtrans")
        data = _Data(
            scan.vector(count, "the probabilities") if weighted else None,
            scan.vector(suppliers, "the capacities"),
            scan.table(suppliers, customers, "the costs"),
            scan.table(count, customers, "the demands"),
        )
        scan.end()
        try:
            return _model(data, default if epsilon is None else epsilon, "")
        except InputError as error:
            raise InputError(f"{path}: {error}") from None

    def _draw(self) -> _Data:
        random = np.random.default_rng(self.seed)
        cost = random.normal(120, 25, (self.suppliers, self.customers)).clip(1).round()
        means = random.uniform(1000, 5000, self.customers)
        spread = means * random.uniform(0.1, 0.4, self.customers)
        demand = random.normal(means, spread, (self.scenarios, self.customers)).round()
        # Together the suppliers can meet every customer's largest demand, but only just.
        shares = random.uniform(0.5, 1.5, self.suppliers)
        capacity = np.ceil(shares / shares.sum() * 1.02 * demand.max(axis=0).clip(0).sum())
        odds = random.exponential(1, self.scenarios)
        return _Data(
            odds / odds.sum() if self.probabilities == "random" else None, capacity, cost, demand
        )


def _model(data: _Data, epsilon: Fraction | float, name: str) -> Problem:
    suppliers, customers = data.cost.shape
    return Problem(
        data.cost.ravel(),
        sparse.hstack([sparse.eye_array(customers)] * suppliers),
        data.demand,
        epsilon,
        probabilities=data.probabilities,
        constraints=sparse.kron(sparse.eye_array(suppliers), np.ones((1, customers))),
        constraint_upper=data.capacity,
        variable_names=[f"ship_{i + 1}_{j + 1}" for i, j in np.ndindex(suppliers, customers)],
        row_names=[f"demand_{j + 1}" for j in range(customers)],
        constraint_names=[f"supply_{i + 1}" for i in range(suppliers)],
        name=name,
        parameters={"suppliers": suppliers, "customers": customers, "scenarios": len(data.demand)},
    )
