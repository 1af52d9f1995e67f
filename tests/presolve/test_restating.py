import math

import numpy as np
import pytest

from ccpbench import Problem
from ccpbench.checking.model import UsersModel
from ccpbench.core.model.scaling import equilibrate
from ccpbench.presolve.lattice import on_lattice
from ccpbench.presolve.relaxing import without_huge_limits
from ccpbench.presolve.tightening import tightened
from ccpbench.testing import tiny_problem
from ccpbench.testing.oracle import exact_optimum


def test_sides_move_to_values_that_integers_reach():
    rows = {"constraints": [[0.2, 0.6]], "constraint_lower": 0.3, "constraint_upper": 1.1}
    problem = on_lattice(Problem([1, 1], [[2, 4]], [[3], [4 + 1e-9]], 0, integer=True, **rows))
    assert problem.scenarios.ravel().tolist() == [4, 6]
    assert [*problem.constraint_lower, *problem.constraint_upper] == pytest.approx([0.4, 1])


@pytest.mark.parametrize(
    ("coefficient", "cell", "integer"),
    [(0.333333333333, 1, True), (2, 3, False)],
)
def test_rounded_numbers_and_continuous_rows_stay(coefficient, cell, integer):
    problem = Problem([1], [[coefficient]], [[cell]], 0, integer=integer)
    assert on_lattice(problem) is problem


@pytest.mark.parametrize(("cell", "meant"), [(0.1 + 0.2, 0.3), (1e-17, 0), (0.300000001, 0.4)])
def test_only_rounding_noise_is_rounded_down(cell, meant):
    assert on_lattice(Problem([1], [[0.1]], [[cell]], 0, integer=True)).scenarios == [[meant]]


def test_a_row_that_no_integers_reach_is_infeasible():
    odd = {"constraints": [[2, -2]], "constraint_lower": 1, "constraint_upper": 1}
    assert on_lattice(Problem([1, 1], [[1, 0]], [[1]], 0, integer=True, **odd)) is None


@pytest.mark.parametrize(("row", "side"), [([1, 0, -1e10], 0), ([1, 0, 1e10], 1e10)])
def test_a_big_m_shrinks_to_what_the_demand_can_use(row, side):
    switch = {"constraints": [row], "constraint_upper": side, "integer": [0, 0, 1]}
    problem = Problem([1, 9, 50], [[1, 1, 0]], [[30], [40]], 0.5, upper=[np.inf, 99, 1], **switch)
    restated = tightened(problem)
    assert abs(restated.constraints).max() < 100
    assert exact_optimum(restated)[1] == pytest.approx(exact_optimum(problem)[1])


def test_a_scenario_beyond_the_ceiling_is_given_up_in_advance():
    problem = Problem([1], [[1]], [[10], [20], [30], [1e12]], 0.5)
    assert tightened(problem).scenarios.max() == 1e12
    restated = tightened(problem, ceiling=1000)
    assert (restated.scenarios.max(), len(restated.scenarios), restated.budget) == (30, 3, 1)
    assert tightened(problem, ceiling=19) is None


def test_no_limit_becomes_a_real_one_even_if_every_row_may_have_none():
    cells = [[1e15, 10], [20, 1e15], [1e15, 30], [1e15, 1e15]]
    restated = tightened(Problem([-1], [[1], [1]], cells, 0.5, senses="<="))
    assert abs(restated.scenarios).max() < 100


def test_the_optimum_survives_any_ceiling_above_it():
    for seed in range(150):
        problem = tiny_problem(seed)
        status, optimum = exact_optimum(problem)
        ceilings = [math.inf]
        if optimum is not None:
            ceilings.append(
                (float(optimum) - problem.offset) * (-1 if problem.maximize else 1) + 1e-6
            )
        for ceiling in ceilings:
            restated = tightened(problem, ceiling)
            found = exact_optimum(restated) if restated else ("infeasible", None)
            assert found == (status, None if optimum is None else pytest.approx(optimum, abs=1e-7))


def test_an_lp_bounds_what_single_rows_cannot():
    # x0 <= x1 and 2 x1 <= x0 + 40 limit both to 40, but neither row does so alone.
    problem = Problem(
        [-1, 0, 5],
        [[1, 0, 0]],
        [[10], [20], [1e12]],
        0.5,
        constraints=[[1, -1, 0], [-1, 2, 0], [0, 1, -1e10]],
        constraint_upper=[0, 40, 0],
        integer=[0, 0, 1],
    )
    assert abs(tightened(problem).constraints).max() == 1e10
    restated = tightened(problem, probe=UsersModel(problem, lambda: 60).highest)
    assert max(abs(restated.constraints).max(), restated.scenarios.max()) < 100
    assert exact_optimum(restated) == exact_optimum(problem) == ("optimal", -35)


def test_huge_limits_are_left_out_but_not_a_big_ms_side():
    rows = {"constraints": [[1, 0], [1, 1e11]], "constraint_upper": [1e15, 1e11]}
    problem = Problem([1, 1], [[1, 0]], [[50]], 0, upper=[1e15, 1], integer=[0, 1], **rows)
    relaxed = without_huge_limits(problem, equilibrate(problem))
    assert [*relaxed.upper, *relaxed.constraint_upper] == [np.inf, 1, np.inf, 1e11]
