"""The small LPs, and what is concluded from them."""

import itertools

import numpy as np
import pytest
from scipy import optimize

import ccpbench
from ccpbench import Problem, Task
from ccpbench.backends.common.coefficients.expansion import expanded
from ccpbench.backends.common.coefficients.implications import dominance_pairs
from ccpbench.backends.common.coefficients.pool import whole_pool
from ccpbench.backends.common.coefficients.tightening import BigMTightening
from ccpbench.core.model.standard import standard_form


def least_by_scenario(problem):
    """The least cost with each scenario holding by itself, from the kernel."""
    pool = whole_pool(expanded(problem, merge=False), np.inf)
    return pool.values_of(Task(problem, None, None), pool.cost_row, pool.of_x, 1e9)


def test_the_worked_example_of_a_flip():
    problem = Problem([1, 2], [[[1, 1]], [[9, 9]]], [3], 0.5, upper=[1, np.inf])
    assert least_by_scenario(problem) == pytest.approx([5, 1 / 3])


@pytest.mark.parametrize("seed", range(15))
def test_its_bounds_are_those_of_another_solver(seed):
    random = np.random.default_rng(seed)
    matrices, sides = random.integers(-4, 9, (8, 3, 6)), random.integers(-5, 25, (8, 3))
    rows, limits = random.integers(-3, 4, (2, 6)), np.array([[2.0, -9], [2, 9]])
    bounds = np.array([random.choice([0, -3], 6), random.choice([2, 7, 40], 6)])
    problem = Problem(
        random.integers(-2, 9, 6),
        matrices,
        sides,
        0.5,
        constraints=rows,
        **dict(zip(("constraint_lower", "constraint_upper"), limits, strict=True)),
        **dict(zip(("lower", "upper"), bounds, strict=True)),
    )
    truth = []
    for matrix, side in zip(matrices, sides, strict=True):
        both = [optimize.LinearConstraint(matrix, side), optimize.LinearConstraint(rows, *limits)]
        found = optimize.milp(problem.cost, constraints=both, bounds=tuple(bounds))
        truth.append(found.fun if found.success else np.inf)
    assert least_by_scenario(problem) == pytest.approx(truth, abs=1e-7)


def holding(expansion, points):
    """For each point, which scenarios hold."""
    return np.array([expansion.by_scenario(expansion.misses(x)) <= 0 for x in points])


def solutions_among(expansion, points):
    inside = ((expansion.lower <= points) & (points <= expansion.upper)).all(axis=1)
    inside &= (points @ expansion.constraints.T >= expansion.constraint_lower).all(axis=1)
    inside &= (points @ expansion.matrix.T >= expansion.least).all(axis=1)
    return inside & (~holding(expansion, points) @ expansion.weights <= expansion.budgets[0])


@pytest.mark.parametrize("seed", range(5))
def test_tightening_keeps_exactly_the_solutions_below_the_ceiling(seed):
    problem = ccpbench.generate("knapsack", 0.25, items=9, resources=3, scenarios=24, seed=seed)
    task = Task(standard_form(problem).problem, None, None)
    given, points = expanded(task.problem), np.array(list(itertools.product((0.0, 1), repeat=9)))
    costs, before = points @ given.cost, solutions_among(given, points)
    ceiling, best = np.sort(costs[before])[8] + 0.5, points[before][costs[before].argmin()]
    tightening = BigMTightening(task, given)
    tightening.run(ceiling, best, work=10)
    tight, below = tightening.expansion, costs < ceiling
    assert solutions_among(tight, points)[below].tolist() == before[below].tolist()
    assert len(tight.need) < len(given.need)
    assert tightening.bound <= costs[before].min()
    holds = holding(tight, points[before & below])
    for lower, upper in dominance_pairs(task, tight, ceiling, best, work=10):
        assert (holds[:, lower] >= holds[:, upper]).all()


def test_equal_rows_do_not_drop_each_other():
    # All four scenarios ask for x >= 1. Their second rows differ, so they are not merged.
    problem = Problem([1, 1], [[[1, 0], [0, k]] for k in (1, 2, 3, 4)], [1, 1], 0.25, upper=9)
    assert ccpbench.solve(problem, "mix").x == pytest.approx({"x0": 1, "x1": 0.5})
