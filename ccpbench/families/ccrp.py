"""Resource planning (Gurvich, Luedtke and Tezcan 2010), with data drawn as in Luedtke (2014)."""

import re
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import ClassVar

import numpy as np
from pydantic import NonNegativeInt, PositiveInt
from scipy import sparse

from ccpbench.core.model.problem import Problem
from ccpbench.core.support.arrays import Floats
from ccpbench.core.support.errors import InputError, note
from ccpbench.families.brackets import Scanner, required, table_text, vector_text

CANNOT_SERVE = -1.0
_SIZES_IN_NAME = re.compile(r"(\d+)-(\d+)-(\d+)-")


@dataclass(frozen=True)
class ResourcePlanning:
    """Resource planning: buy resources and allocate them to meet each customer's demand."""

    name: ClassVar[str] = "ccrp"
    regroupable: ClassVar[bool] = True
    patterns: ClassVar[tuple[str, ...]] = ("*.ccrp",)

    resources: PositiveInt = 20
    customers: PositiveInt = 30
    scenarios: PositiveInt = 1000
    seed: NonNegativeInt = 0

    def generate(self, epsilon: Fraction) -> Problem:
        return _model(*self._draw(), epsilon, self.file_name())

    def file_name(self) -> str:
        return f"{self.resources}-{self.customers}-{self.scenarios}-s{self.seed}.ccrp"

    def text(self) -> str:
        rates, cost, demand = self._draw()
        lines = [str(self.resources), str(self.customers), *map(vector_text, [*rates, cost])]
        # A negative draw asks for nothing, but would be read back as a positive demand.
        return "\n".join([*lines, table_text(np.where(demand < 0, 0.0, demand))]) + "\n"

    @staticmethod
    def read(path: Path, epsilon: Fraction | None, first: PositiveInt | None = None) -> Problem:
        """Only the `first` scenarios count. By default that is the n in the name I-J-n-k.ccrp."""
        scan = Scanner(path)
        resources = scan.count("the number of resources")
        customers = scan.count("the number of customers")
        named = _SIZES_IN_NAME.match(path.name)
        if named and (int(named[1]), int(named[2])) != (resources, customers):
            scan.fail(
                f"expected {named[1]} resources and {named[2]} customers, as the file's name says, "
                f"but found {resources} and {customers}"
            )
        count = first or (int(named[3]) if named else 0)
        if not count:
            raise InputError(
                f"{path}: a ccrp file's name says how many of its scenarios count. Name it like "
                f"{resources}-{customers}-1000-0.ccrp, or give the reader's option `first`."
            )
        rates = [scan.vector(resources, f"the rates of customer {j + 1}") for j in range(customers)]
        cost = scan.vector(resources, "the costs")
        scan.expect("[", "'[' to open the demands")
        demand: list[Floats] = []
        while len(demand) < count or scan.peek() == "[":
            demand.append(scan.vector(customers, f"scenario {len(demand) + 1} ({count} are used)"))
        scan.expect("]", "']' to close the demands")
        scan.end()
        used = _without_signs(np.array(demand[:count]), path)
        return _model(np.array(rates), cost, used, required(epsilon, path), "")

    def _draw(self) -> tuple[Floats, Floats, Floats]:
        random = np.random.default_rng(self.seed)
        cost = random.normal(1, 0.2, self.resources).clip(0.05)
        rates = cost + random.normal(1, 0.2, (self.customers, 1)).clip(0.05)
        for row in rates:
            zeroed = np.flatnonzero(random.random(self.resources) < random.choice([0.6, 0.3]))
            row[random.permutation(zeroed)[: int(0.7 * self.resources)]] = CANNOT_SERVE
        means = random.normal(110, 25, self.customers)
        factors = random.uniform(-6.25, 25, (self.customers, self.customers))
        noise = random.standard_normal((self.scenarios, self.customers)) @ factors
        demand = means + np.sqrt(1.25 / self.customers) * noise
        return rates.round(3), cost.round(3), demand.round(4)


def _without_signs(demand: Floats, path: Path) -> Floats:
    """The published optima are for the absolute values."""
    if negative := int((demand < 0).sum()):
        note(
            f"{path}: demands are taken by their absolute value, as the authors' reader does. "
            f"That changes {negative:,} of them."
        )
    return np.where(demand < 0, -demand, demand)


def _model(rates: Floats, cost: Floats, demand: Floats, epsilon: Fraction, name: str) -> Problem:
    customers, resources = rates.shape
    customer, resource = np.nonzero(rates > 0)
    columns = resources + np.arange(len(customer))
    width = resources + len(customer)
    used = sparse.csr_array((np.ones(len(columns)), (resource, columns)), (resources, width))
    return Problem(
        np.concatenate([cost, np.zeros(len(columns))]),
        sparse.csr_array((rates[customer, resource], (customer, columns)), (customers, width)),
        demand,
        epsilon,
        constraints=used - sparse.eye_array(resources, width),
        constraint_upper=0,
        variable_names=[f"buy_{i + 1}" for i in range(resources)]
        + [f"allocate_{i + 1}_{j + 1}" for i, j in zip(resource, customer, strict=True)],
        row_names=[f"demand_{j + 1}" for j in range(customers)],
        constraint_names=[f"supply_{i + 1}" for i in range(resources)],
        name=name,
        parameters={"resources": resources, "customers": customers, "scenarios": len(demand)},
    )
