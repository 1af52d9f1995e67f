"""The bounds that decide what CP-SAT never sees, against enumeration."""

from itertools import product

import numpy as np
import pytest

import ccpbench
from ccpbench.backends.cpsat.closure import Closure
from ccpbench.backends.cpsat.lagrangian import Lagrangian, narrowed
from ccpbench.backends.cpsat.region import Region
from ccpbench.backends.cpsat.rounding import rounded_demand
from ccpbench.backends.cpsat.scaling import in_integers
from ccpbench.backends.cpsat.subproblem import Cut
from ccpbench.core.scenarios.stack import Stack

NO_PAIRS = np.empty((0, 2), dtype=np.int64)


def drawn(seed):
    """Two constraints of two rows each, two integers, and prices that are not optimal."""
    random = np.random.default_rng(seed)
    parts = []
    for _ in range(2):
        table, weights = random.integers(0, 15, (12, 2)), random.integers(1, 4, 12)
        problem = ccpbench.Problem([1, 1], np.eye(2), table, 0.35, weights=weights)
        parts.append(ccpbench.reduce(problem))
    region = Region(Stack(parts), (NO_PAIRS,) * 2, np.array([0.0, -1.0]), np.array([1.0, 2.0]))
    prices = random.random(4) * (random.random(4) < 0.8)
    return region, Cut(1.0, prices, random.normal(size=2), True), random.random(2) * 0.6


def depth_vectors(stack):
    return [np.array(depths) for depths in product(*map(range, stack.levels.deepest + 1))]


def points(region, cut):
    """Each demand that fits, with each choice of integers, and the cut's value there."""
    stack = region.stack
    demands = [stack.levels.at(depths) for depths in depth_vectors(stack) if stack.fits(depths)]
    choices = list(product(*map(np.arange, region.lower, region.upper + 1)))
    return [
        (v, x, cut.constant + cut.prices @ v + cut.slopes @ x) for v in demands for x in choices
    ]


@pytest.mark.parametrize("seed", range(20))
def test_the_bound_is_the_least_over_all_depth_vectors(seed):
    region, cut, tolls = drawn(seed)
    stack = region.stack

    def priced(depths):
        overruns = [part.mass(depths[rows]) - part.budget for part, rows in stack]
        return cut.constant + cut.prices @ stack.levels.at(depths) + tolls @ overruns

    found, least = (
        Lagrangian.of(cut, tolls, stack, Closure(stack)),
        min(map(priced, depth_vectors(stack))),
    )
    assert least - 1e-9 < found.on_integers.constant <= least
    assert priced(found.charges.depths) == pytest.approx(least, abs=1e-9)


@pytest.mark.parametrize("room", [1e-6, 0.5, 2])
@pytest.mark.parametrize("seed", range(20))
def test_narrowing_keeps_every_cheap_point_and_admits_none_that_overruns(seed, room):
    region, cut, tolls = drawn(seed)
    everything = points(region, cut)
    target = min(value for *_, value in everything) + room
    left = points(narrowed(region, cut, tolls, target), cut)
    for v, x, value in everything:
        if value < target:
            assert any(x == other and (demand <= v).all() for demand, other, _ in left)
    assert all(region.stack.fits(region.stack.levels.reached_by(v)) for v, *_ in left)


def test_narrowing_leaves_nothing_below_the_bound_and_little_just_above_it():
    region, cut, tolls = drawn(0)
    found = Lagrangian.of(cut, tolls, region.stack, Closure(region.stack))
    assert narrowed(region, cut, tolls, found.bound(region.lower, region.upper)) is None
    least = min(value for *_, value in points(region, cut))
    assert narrowed(region, cut, tolls, least + 1e-6).size < region.size


@pytest.mark.parametrize("seed", range(10))
def test_a_rounded_demand_fits(seed):
    stack = drawn(seed)[0].stack
    demand = rounded_demand(stack, stack.floor)
    assert stack.fits(stack.levels.reached_by(demand))
    assert (demand >= stack.floor).all()


def test_the_worked_example_of_scaling():
    reduced = ccpbench.reduce(ccpbench.Problem([1], [[1]], [[7.4], [6.2], [5], [1]], 0.5))
    region = Region(Stack([reduced]), (NO_PAIRS,), np.array([1.0]), np.array([3.0]))
    whole = in_integers(Cut(4.4, np.array([2.0]), np.array([-1.3]), True), region, 10, 0.5)
    assert (whole.top, whole.coefficients.tolist()) == (6 + 9, [-5, -4, -3])
