import numpy as np
import pytest

from ccpbench import Problem, paper_example, verify
from ccpbench.core.model.verify import is_improving_ray


def test_a_solution_is_valued_and_its_scenarios_named():
    found = verify(paper_example(), [6, 2, 7])
    assert (found.ok, found.objective, found.given_up.tolist()) == (True, 59, [0, 1, 5, 6])
    assert found.violation_probability == 4 / 7


@pytest.mark.parametrize(
    ("change", "x", "fault"),
    [
        ({}, [6, 2, 6.99], "above epsilon"),
        ({"upper": 6.5}, [6, 2, 7], "Variable 'x3'"),
        ({"integer": True}, [6, 2.5, 7], "not whole"),
        (
            {"constraints": [[1, 1, 1]], "constraint_upper": 14.9, "constraint_names": ["sum"]},
            [6, 2, 7],
            "'sum' is 15",
        ),
        ({}, [6, 2, np.nan], "finite"),
        ({}, [6, 2], "3 finite"),
    ],
)
def test_each_kind_of_fault_is_found(change, x, fault):
    problem = paper_example().replace(**change)
    assert fault in " ".join(verify(problem, x).faults)


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_the_tolerance_has_no_scale_of_its_own(scale):
    problem = paper_example().replace(scenarios=paper_example().scenarios * scale)
    assert verify(problem, np.array([6, 2, 7]) * scale * (1 - 1e-8)).ok
    assert not verify(problem, np.array([6, 2, 7]) * scale * (1 - 1e-4)).ok


def test_a_near_miss_is_reported_as_given_up():
    problem = Problem([1], [[1]], [[1e6], [1e6 + 0.5]], 0.5)
    assert verify(problem, [1e6]).violation_probability == 0.5


def test_the_budget_has_no_tolerance():
    problem = Problem([1], [[1]], [[0], [1]], 0.1, weights=[9 * 10**13 - 1, 10**13 + 1])
    assert not verify(problem, [0]).ok


def test_noise_around_zero_is_no_fault():
    assert verify(Problem([1, 1], np.eye(2), [[0, 0]], 0), [0, -1e-16]).ok


def test_a_nearly_zero_integer_does_not_switch_on_a_big_m_term():
    switch = {"constraints": [[1, -1e6]], "constraint_upper": 0, "integer": [False, True]}
    problem = Problem([1, 1], [[1, 0]], [[0.1]], 0, **switch)
    assert "Constraint" in verify(problem, [0.1, 1e-7]).faults[0]


def test_large_integers_must_cover_to_the_last_unit():
    assert not verify(Problem([1], [[1]], [[1e7 + 1]], 0, integer=True), [1e7]).ok


def test_the_tolerance_of_a_row_ignores_the_rest_of_the_problem():
    block = {"constraints": [[0, 1, 1]], "constraint_lower": 50, "integer": [1, 0, 0]}
    for demand in (1e-6, 3000, 1e12):
        problem = Problem([3, 2, 4], [[1, 0, 0]], [[demand]], 0, **block)
        assert verify(problem, [np.ceil(demand), 50 - 4e-5, 0]).ok
        assert not verify(problem, [np.ceil(demand), 50 - 6e-5, 0]).ok


def test_cells_that_stand_for_no_limit_excuse_nothing():
    problem = Problem([1], [[1]], [[1e15]] * 8 + [[10], [20]], 0.1, senses="<=")
    assert verify(problem, [20]).ok
    assert not verify(problem, [20.001]).ok


def test_large_terms_that_cancel_excuse_nothing():
    problem = Problem([1, 1], [[1, -1]], [[5]], 0)
    assert verify(problem, [1e10 + 5, 1e10]).ok
    assert not verify(problem, [1e10 + 4.9, 1e10]).ok


def test_a_cell_of_rounding_noise_is_zero():
    assert verify(Problem([1], [[1]], [[1e-17]], 0), [0]).ok
    assert not verify(Problem([1], [[1]], [[1e-10]], 0), [0]).ok


@pytest.mark.parametrize(
    ("change", "ray", "holds"),
    [
        ({}, [1, 1], True),
        ({}, [1, 1.000001], False),
        ({}, [1, 0], False),
        ({"upper": [np.inf, 1e15]}, [1, 1], False),
        ({"maximize": True}, [1, 1], False),
        ({"senses": "<="}, [1, 2], True),
        ({"constraints": [[1e-9, 0]], "constraint_upper": 1e9}, [1, 1], False),
    ],
)
def test_a_ray_must_keep_every_row_and_improve(change, ray, holds):
    problem = Problem([1, -2], [[1, -1]], [[5]], 0).replace(**change)
    assert is_improving_ray(problem, np.array(ray, dtype=float)) is holds


def test_huge_integers_that_cancel_must_still_add_up():
    odd = {"constraints": [[2, -2]], "constraint_lower": 5, "constraint_upper": 5}
    assert not verify(Problem([1, 1], [[1, 0]], [[0]], 0, integer=True, **odd), [1e15 + 2, 1e15]).ok
