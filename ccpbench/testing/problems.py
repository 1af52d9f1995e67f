"""Seeded random problems, small enough to enumerate and awkward on purpose."""

import numpy as np

from ccpbench.core.model.chance import ChanceConstraint
from ccpbench.core.model.coefficients import RandomCoefficients
from ccpbench.core.model.problem import Problem


def tiny_problem(
    seed: int,
    scenarios: int | None = None,
    rows: int | None = None,
    constraints: int = 1,
    random_coefficients: bool = False,
) -> Problem:
    """A problem that is the same for the same arguments.

    Over many seeds they have ties, symmetry, negative and fractional values, unequal and zero
    weights, integer variables, "<=" rows, maximising and offsets. Some are infeasible, and a few
    unbounded. `constraints` is the number of chance constraints.
    """
    random = np.random.default_rng(seed)

    def sometimes(chance: float) -> bool:
        return bool(random.random() < chance)

    count = scenarios or int(random.integers(3, 10))
    rows = rows or int(random.integers(2, 5)) + constraints - 1
    variables = rows + int(random.integers(0, 3))
    demands = random.integers(-3, random.choice([3, 8, 30]), (count, rows)).astype(np.float64)
    extra = random.integers(0, 4, (rows, variables)) * (random.random((rows, variables)) < 0.3)
    technology = extra + np.eye(rows, variables)
    cost = random.integers(1, 10, variables).astype(np.float64)
    if sometimes(0.2):
        technology, cost = np.eye(rows, variables), np.ones(variables)
        demands = np.array([np.roll(demands[i // rows], i) for i in range(count)])
    if sometimes(0.15):
        technology[random.integers(rows), random.integers(variables)] = -1
    if sometimes(0.15):
        cost[random.integers(variables)] *= -1
    if sometimes(0.4):
        demands, cost = (demands * 0.37).round(2), (cost * 1.13).round(2)
    weights = random.integers(0, 6, count) if sometimes(0.4) else np.ones(count, dtype=np.int64)
    weights[0] += not weights.any()

    top = max(demands.max(), 1)
    upper = np.where(random.random(variables) < 0.7, np.ceil(top * random.uniform(0.6, 2)), np.inf)
    capacity = np.ceil(top * rows * random.uniform(0.2, 1)) if sometimes(0.6) else np.inf
    signs = np.where(random.random(rows) < 0.15, -1, 1)
    maximize = sometimes(0.2)
    problem = Problem(
        -cost if maximize else cost,
        technology * signs[:, None],
        demands * signs + 0.0,
        str(random.choice(["0", "1/5", "3/10", "1/3", "2/5", "1/2", "1/2", "3/5", "3/4"])),
        weights=weights,
        senses=[">=" if sign > 0 else "<=" for sign in signs],
        constraints=np.ones((1, variables)),
        constraint_upper=capacity,
        lower=np.where(random.random(variables) < 0.2, -2, 0),
        upper=upper,
        integer=random.random(variables) < random.choice([0, 0, 0.5, 1]),
        maximize=maximize,
        offset=float(random.choice([0, 0, -7.5, 100])),
        name=f"tiny-{seed}",
    )
    problem = problem if constraints == 1 else divided(problem, seed, constraints)
    return with_random_coefficients(problem, seed) if random_coefficients else problem


def divided(problem: Problem, seed: int, constraints: int) -> Problem:
    """A tiny problem's random rows, dealt out to this many chance constraints.

    They share rows, and some have only one. Some keep the table. Others get their own, which is
    drawn cell by cell from the same columns, with other weights and another epsilon.
    """
    random, (table,) = np.random.default_rng([seed, constraints]), problem.chance
    height, parts = len(table.senses), []
    order = random.permutation(height)
    for at in range(constraints):
        size = min(height, int(random.choice([1, 2, 2, 2, 3, 3])))
        part = table.over(np.roll(order, -2 * at)[:size].tolist(), table.epsilon, f"part{at}")
        if random.random() < 0.6:
            count = int(random.integers(3, 9))
            drawn = [random.choice(column, count) for column in part.scenarios.T]
            part = part.replace(
                scenarios=np.transpose(drawn),
                epsilon=str(random.choice(["1/5", "1/3", "2/5", "1/2", "3/5"])),
                weights=random.integers(1, random.choice([2, 6]), count),
                scenario_labels=None,
            )
        parts.append(part)
    return problem.replace(chance=parts)


def with_random_coefficients(problem: Problem, seed: int) -> Problem:
    """Some entries of T vary around their values, in the first chance constraint and some others.

    They are at times zero or of the other sign. Some rows get a fixed side instead.
    """
    random = np.random.default_rng([seed, 35])
    parts = [
        _varied(part, random) if at == 0 or random.random() < 0.5 else part
        for at, part in enumerate(problem.chance)
    ]
    return problem.replace(chance=parts)


def _varied(part: ChanceConstraint, random: np.random.Generator) -> ChanceConstraint:
    matrix, sides = part.technology.toarray(), part.scenarios.copy()
    chosen = random.random(matrix.shape) < np.where(matrix, random.choice([0.3, 1]), 0.1)
    chosen.flat[np.abs(matrix).argmax()] |= not chosen.any()
    rows, columns = np.nonzero(chosen)
    usual = np.where(matrix, matrix, np.median(np.abs(matrix[matrix != 0])) if matrix.any() else 1)
    spread = random.choice([2, 7, 15])
    tenths = 10 + random.integers(-spread, spread + 1, (len(sides), len(rows)))
    values = [float(f"{value:.12g}") for value in (usual[rows, columns] * tenths / 10).flat]
    steady = random.random(len(matrix)) < random.choice([0, 0.5, 1])
    sides[:, steady] = np.sort(sides, axis=0)[len(sides) // 2, steady]
    coefficients = RandomCoefficients(rows, columns, np.reshape(values, tenths.shape))
    return part.replace(scenarios=sides, coefficients=coefficients)
