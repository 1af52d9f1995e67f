"""Multi-item lot sizing with a shared capacity, and a service level for each product."""

from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import ClassVar, NamedTuple

import numpy as np
from pydantic import NonNegativeInt, PositiveInt
from scipy import sparse

from ccpbench.core.model.problem import Problem
from ccpbench.core.support.arrays import Floats
from ccpbench.core.support.errors import InputError
from ccpbench.families.brackets import Scanner, required, table_text, vector_text
from ccpbench.families.periods import per_period

_VECTORS = ("the setup costs", "the holding costs", "the hours for a unit")


class _Data(NamedTuple):
    """`demand` is by scenario, product and period, and `capacity` by period."""

    setup_cost: Floats
    holding_cost: Floats
    hours: Floats
    capacity: Floats
    demand: Floats


@dataclass(frozen=True)
class MultiItemLotSizing:
    """Multi-item lot sizing: products share a machine, and each has its own service level."""

    name: ClassVar[str] = "multilot"
    regroupable: ClassVar[bool] = True
    patterns: ClassVar[tuple[str, ...]] = ("*.multilot",)

    products: PositiveInt = 3
    periods: PositiveInt = 6
    scenarios: PositiveInt = 200
    seed: NonNegativeInt = 0

    def generate(self, epsilon: Fraction) -> Problem:
        return _model(self._draw(), epsilon, self.file_name())

    def file_name(self) -> str:
        return f"{self.products}-{self.periods}-{self.scenarios}-s{self.seed}.multilot"

    def text(self) -> str:
        *vectors, demand = self._draw()
        lines = [
            *map(str, (self.products, self.periods, self.scenarios)),
            *map(vector_text, vectors),
        ]
        return "\n".join([*lines, table_text(demand.reshape(self.scenarios, -1))]) + "\n"

    @staticmethod
    def read(path: Path, epsilon: Fraction | None) -> Problem:
        """Each scenario lists all periods of one product after another's."""
        scan = Scanner(path)
        products, periods, count = (
            scan.count(f"the number of {what}") for what in ("products", "periods", "scenarios")
        )
        setup_cost, holding_cost, hours = (scan.vector(products, what) for what in _VECTORS)
        capacity = scan.vector(periods, "the capacities")
        demand = scan.table(count, products * periods, "the demands").reshape(count, products, -1)
        scan.end()
        if min(setup_cost.min(), holding_cost.min(), demand.min()) < 0:
            raise InputError(f"{path}: costs and demands must not be negative.")
        data = _Data(setup_cost, holding_cost, hours, capacity, demand)
        return _model(data, required(epsilon, path), "")

    def _draw(self) -> _Data:
        random = np.random.default_rng(self.seed)
        size = random.uniform(40, 160, self.products)
        holding_cost = random.integers(1, 6, self.products).astype(np.float64)
        # The economic order quantity then lasts for two to four periods.
        setup_cost = (holding_cost * size * random.uniform(2, 4, self.products) ** 2 / 2).round()
        hours = random.integers(1, 4, self.products).astype(np.float64)
        means = size[:, None] * random.uniform(0.6, 1.4, (self.products, self.periods))
        market = random.normal(0, 0.1, (self.scenarios, 1, self.periods))
        own = random.normal(0, 0.25, (self.scenarios, *means.shape))
        demand = (means * (1 + market + own)).clip(0).round()
        # Enough to cover every scenario, but not for all products to make large lots at once.
        load = hours @ demand.cumsum(axis=2).max(axis=0) / np.arange(1, self.periods + 1)
        capacity = np.full(self.periods, np.ceil(1.2 * load.max()))
        return _Data(setup_cost, holding_cost, hours, capacity, demand)


def _model(data: _Data, epsilon: Fraction, name: str) -> Problem:
    count, products, periods = data.demand.shape
    cells = products * periods
    # Rounding makes sums that are equal on paper equal here too.
    needed = data.demand.cumsum(axis=2).round(9)
    made_so_far = sparse.kron(sparse.eye_array(products), np.tri(periods))
    # No plan gains from making more than any scenario asks for in all.
    largest_lot = np.repeat(needed[:, :, -1].max(axis=0), periods)
    holding = np.repeat(data.holding_cost, periods)

    def names(stem: str) -> list[str]:
        return per_period(periods, *(f"{stem}_{item}" for item in range(1, products + 1)))

    return Problem(
        np.concatenate([np.repeat(data.setup_cost, periods), holding @ made_so_far]),
        sparse.hstack([sparse.csr_array((cells, cells)), made_so_far]),
        needed.reshape(count, cells),
        chance={
            f"demand_{item}_*": {"epsilon": epsilon, "name": f"product_{item}"}
            for item in range(1, products + 1)
        },
        constraints=sparse.block_array(
            [
                [-sparse.diags_array(largest_lot), sparse.eye_array(cells)],
                [None, sparse.kron(data.hours[None], sparse.eye_array(periods))],
            ]
        ),
        constraint_upper=np.concatenate([np.zeros(cells), data.capacity]),
        upper=np.repeat([1, np.inf], cells),
        integer=np.repeat([True, False], cells),
        offset=-float(holding @ needed.mean(axis=0).ravel()),
        variable_names=names("setup") + names("produce"),
        row_names=names("demand"),
        constraint_names=names("lot") + per_period(periods, "capacity"),
        name=name,
        parameters={"products": products, "periods": periods, "scenarios": count},
    )
