import numpy as np
import pytest

from ccpbench import Problem, paper_example, verify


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
