"""The cuts for fixed charges keep every solution, and raise the bound."""

import numpy as np
import pytest

import ccpbench
from ccpbench import Problem, Task
from ccpbench.backends.common.switches import with_switch_cuts
from ccpbench.testing import enumerate_optimum
from tests.sampling import seeds


def charged(seed):
    """Switched variables feed the rows, directly or through stocks, among all sorts of others."""
    random = np.random.default_rng(seed)
    periods, stocked = 3, seed % 2
    nothing, one = np.zeros((periods, periods)), np.eye(periods)
    feeds = np.tri(periods) * random.choice([1, 2, 0.5], periods)
    if seed % 3 == 0:
        feeds = random.integers(-1, 3, (periods, periods)) + one
    other = random.choice([0, 0, 1, -1], (periods, 1))
    carried = one - random.choice([1, 0.5]) * np.eye(periods, k=-1)
    shared = one + np.eye(periods, k=1) * (seed % 5 == 0)
    switching = np.hstack([shared, -random.choice([40, 90]) * one, nothing, 0 * other])
    balance = np.hstack([-one, nothing, carried, 0 * other])
    sides = np.append(np.zeros(periods), random.integers(-2, 3, periods))
    demand = random.integers(-2, 10, (7, periods))
    return Problem(
        np.concatenate([random.integers(low, 3 * low + 2, periods) for low in (1, 9, 0)] + [[4]]),
        np.hstack([feeds * (not stocked), nothing, one * stocked, other]),
        demand.cumsum(axis=1) if seed % 7 else demand,
        random.choice([0.15, 0.3, 0.5]),
        constraints=np.vstack([switching, balance]),
        constraint_lower=np.append(np.full(periods, -np.inf), sides[periods:]),
        constraint_upper=sides,
        lower=[0] * 6 + [-9] * 3 + [random.choice([0, -2])],
        upper=[np.inf] * 3 + [random.choice([1, 1, 3])] * 3 + [np.inf] * 3 + [3],
        integer=[False] * 3 + [True] * 3 + [False] * 4,
    )


def test_the_problem_with_cuts_has_the_same_optimum():
    with_cuts = 0
    for problem in map(charged, seeds(70)):
        stronger = with_switch_cuts(Task(problem, None, None))
        with_cuts += stronger is not problem
        status, optimum = enumerate_optimum(problem)
        assert enumerate_optimum(stronger) == (status, pytest.approx(optimum, abs=1e-5))
        result = ccpbench.solve(problem)
        assert (result.status, result.objective) == (status, pytest.approx(optimum, abs=1e-5))
    assert with_cuts > 4 / 7 * len(seeds(70))


def test_they_close_half_of_the_gap_of_lot_sizing():
    problem = ccpbench.generate("ccls", 0.1, periods=12, scenarios=100)
    optimum = ccpbench.solve(problem, "levels").objective
    before, after = (
        optimum - ccpbench.solve(which.replace(integer=False), "boxcut").objective
        for which in (problem, with_switch_cuts(Task(problem, None, None)))
    )
    assert 0 < after < before / 2


@pytest.mark.parametrize("setting", ["boxcut", "auto"])
def test_a_start_is_carried_into_the_problem_with_cuts(setting):
    problem = ccpbench.generate("ccls", 0.1, periods=12, scenarios=100)
    best = ccpbench.solve(problem, setting)
    again = ccpbench.solve(problem, setting, start=best.x)
    first = next(point.objective for point in again.trace if point.objective is not None)
    assert (first, again.objective) == pytest.approx((best.objective, best.objective))
