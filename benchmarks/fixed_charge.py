"""Transport with a fixed charge on every route: a weak LP that needs cuts."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from scipy import sparse

from ccpbench import Problem, hookimpl


@dataclass
class FixedCharge:
    """Open routes, and ship along them to cover each customer's demand."""

    name = "fixed-charge"

    size: int = 8
    scenarios: int = 200
    seed: int = 0

    def generate(self, epsilon: Fraction) -> Problem:
        random, size, routes = np.random.default_rng(self.seed), self.size, self.size**2
        means = random.uniform(10, 40, size)
        demand = (means * random.normal(1, 0.15, (self.scenarios, size))).round()
        supply = (random.permutation(demand.max(axis=0)) * 1.1).round()
        most = np.minimum.outer(supply, demand.max(axis=0)).ravel()
        shipped = sparse.kron(sparse.eye_array(size), np.ones((1, size)))
        rows = [[None, shipped], [-sparse.diags_array(most), sparse.eye_array(routes)]]
        return Problem(
            np.append(random.integers(200, 800, routes), random.integers(3, 9, routes)),
            sparse.hstack([np.zeros((size, routes)), *[sparse.eye_array(size)] * size]),
            demand,
            epsilon,
            constraints=sparse.block_array(rows),
            constraint_upper=np.append(supply, np.zeros(routes)),
            upper=np.repeat([1, np.inf], routes),
            integer=np.repeat([True, False], routes),
            name=f"fixed-charge-{size}-s{self.seed}",
        )


@hookimpl
def ccpbench_families() -> list[type]:
    return [FixedCharge]
