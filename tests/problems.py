"""Problems that several test modules share."""

import numpy as np

import ccpbench
from ccpbench import Problem

PRESETS = [
    "bigm",
    "mix",
    "mix-di",
    "mix-sdi",
    "db",
    "db-opf",
    "db-eopf",
    "levels",
    "cpsat",
    "auto",
    "boxcut",
]
ONE_PER_BACKEND = ["db-opf", "cpsat", "boxcut", "auto"]


def capacitated(seed, scenarios=40, rows=5):
    """Ramp limits, and a capacity near the least that works, so many masters are infeasible."""
    random = np.random.default_rng(seed)
    demand = random.normal(50, 12, (scenarios, rows)) + random.normal(0, 8, (scenarios, 1))
    demand = demand.round(int(random.integers(0, 3)))
    epsilon = float(random.choice([0.15, 0.25, 0.4]))
    weights = random.uniform(0.2, 1, scenarios) if seed % 3 == 0 else None
    least = ccpbench.solve(Problem(np.ones(rows), np.eye(rows), demand, epsilon, weights=weights))
    ramps = (np.eye(rows) - np.eye(rows, k=1))[:-1]
    ramp = random.uniform(3, 15)
    return Problem(
        np.concatenate([random.uniform(1, 5, rows), random.uniform(4, 20, rows)]),
        np.hstack([np.eye(rows), np.eye(rows)]),
        demand,
        epsilon,
        weights=weights,
        constraints=np.block([[np.ones((1, 2 * rows))], [ramps, 0 * ramps]]),
        constraint_lower=[-np.inf] + [-ramp] * (rows - 1),
        constraint_upper=[least.objective * random.uniform(0.995, 1.03)] + [ramp] * (rows - 1),
        upper=[np.inf] * rows + [random.integers(5, 30)] * rows,
        integer=[False] * rows + [seed % 2 == 0] * rows,
    )


def rescaled(problem, seed):
    """The same problem in wildly different units, and the factor on its objective."""
    random = np.random.default_rng(seed)
    units = np.where(problem.integer, 1, 10.0 ** random.integers(-6, 7, len(problem.cost)))
    rows = 10.0 ** random.integers(-7, 8, len(problem.senses))
    sides = 10.0 ** random.integers(-7, 8, problem.constraints.shape[0])
    money = 10.0 ** random.integers(-8, 9)
    return problem.replace(
        cost=problem.cost * units * money,
        offset=problem.offset * money,
        technology=problem.technology.toarray() * units * rows[:, None],
        scenarios=problem.scenarios * rows,
        constraints=problem.constraints.toarray() * units * sides[:, None],
        constraint_lower=problem.constraint_lower * sides,
        constraint_upper=problem.constraint_upper * sides,
        lower=problem.lower / units,
        upper=problem.upper / units,
    ), money


def with_outlier(problem, seed):
    """One value so large that a z within the integrality tolerance would move v."""
    random = np.random.default_rng(seed)
    scenarios = problem.scenarios.copy()
    scenario, row = map(random.integers, scenarios.shape)
    scenarios[scenario, row] = problem.row_signs[row] * 10.0 ** random.integers(6, 11)
    return problem.replace(scenarios=scenarios)


def hard():
    """No setting solves this in seconds."""
    return ccpbench.generate("ccmpp", 0.2, periods=150, scenarios=600)


def answering(outcome):
    """A backend that always gives this outcome."""

    class Fixed:
        name = "fixed"

        def check(self, branching, fixing):
            pass

        def solve(self, task):
            return outcome

    return Fixed


def lot_sizing(seed, products=3, periods=4, scenarios=12, epsilon=0.25):
    """Set-ups that share a capacity: a hard X. Rows are cumulative demands. Some weights differ."""
    random = np.random.default_rng(seed)
    count, eye = products * periods, np.eye(products * periods)
    demand = random.gamma(6, 5, (scenarios, products, periods)).round().cumsum(axis=2)
    most = demand.max()
    holding = np.tile(np.arange(periods, 0, -1), products) * random.uniform(0.5, 1.5, count)
    shared = np.tile(np.eye(periods), products)
    return Problem(
        np.concatenate([holding, random.uniform(40, 120, count)]),
        np.hstack([np.kron(np.eye(products), np.tri(periods)), 0 * eye]),
        demand.reshape(scenarios, count),
        epsilon,
        weights=random.integers(1, 5, scenarios) if seed % 2 else None,
        constraints=np.block([[eye, -most * eye], [shared, 10 * shared]]),
        constraint_upper=[0] * count + [95 * products] * periods,
        upper=[np.inf] * count + [1] * count,
        integer=[False] * count + [True] * count,
    )
