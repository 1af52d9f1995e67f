"""False claims whose solutions are feasible, so that verification alone would pass them."""

import numpy as np
import pytest

import ccpbench
from ccpbench import Outcome, Problem, Status
from ccpbench.checking.challenge import Challenge
from ccpbench.checking.claim import Claim
from ccpbench.checking.claims import check
from ccpbench.checking.diagnosis import widest_place
from ccpbench.checking.model import UsersModel
from ccpbench.testing import tiny_problem
from ccpbench.testing.oracle import exact_optimum
from tests.problems import answering


def faults(problem, outcome):
    result = ccpbench.solve(problem, {"backend": answering(outcome)})
    return " ".join(result.verification.faults) if result.verification else ""


def test_a_better_point_with_the_same_choices_refutes_optimal():
    found = faults(ccpbench.paper_example(), Outcome(Status.OPTIMAL, [6, 2.5, 7], 59.5))
    assert "calls 59.5 optimal, but there is a solution of 59" in found


def test_with_strained_numbers_other_choices_are_tried_too():
    problem = Problem([1, 2, 1e9], [[1, 0, 1], [0, 1, 1]], [[5, 0], [0, 4], [0, 0]], 0.4)
    assert "solution of 5" in faults(problem, Outcome(Status.OPTIMAL, [0, 4, 0], 8))
    assert faults(problem, Outcome(Status.OPTIMAL, [5, 0, 0], 5)) == ""


@pytest.mark.parametrize(
    "problem",
    [
        ccpbench.paper_example(),
        ccpbench.paper_example().replace(integer=True, upper=7),
        ccpbench.generate("ccmpp", 0.1, periods=20, scenarios=2000),
        ccpbench.generate("ccls", 0.1, periods=10, scenarios=1000),
    ],
    ids=lambda problem: problem.name,
)
def test_any_solution_refutes_infeasible(problem):
    assert "has a solution" in faults(problem, Outcome(Status.INFEASIBLE))


def test_unbounded_needs_a_ray():
    assert "no ray" in faults(ccpbench.paper_example(), Outcome(Status.UNBOUNDED, [6, 2, 7]))


def test_an_unbounded_problem_comes_with_its_ray():
    problem = Problem([1, -2], [[1, -1]], [[5], [6]], 0.5, integer=True)
    result = ccpbench.solve(problem)
    (first, second), verified = result.ray.values(), result.verified
    assert (result.status, verified) == ("unbounded", True)
    assert first >= second > first / 2


def test_an_inexact_solution_is_polished():
    outcome = Outcome(Status.OPTIMAL, [6 - 1e-7, 2, 7], 59)
    result = ccpbench.solve(ccpbench.paper_example(), {"backend": answering(outcome)})
    assert (result.verified, list(result.x.values())) == (True, [6, 2, 7])


def test_the_challenge_alone_solves_tiny_problems():
    for seed in range(40):
        problem = tiny_problem(seed)
        status, optimum = exact_optimum(problem)
        found = Challenge(UsersModel(problem, lambda: 60), None).run(10_000)
        assert found.bound is not None
        assert (found.x is None) == (status == "infeasible")
        if found.x is not None:
            assert problem.cost @ found.x + problem.offset == pytest.approx(float(optimum))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (
            {"constraints": [[1, -1e13]], "constraint_upper": 0},
            "row 'c0' has the coefficient 1e+13",
        ),
        ({"scenarios": [[1e-9], [1e9]]}, "column 'row0' of the table runs from 1e-09 to 1e+09"),
        ({"cost": [1e-4, 1e14]}, "objective has 1e+14 for 'x1'"),
        ({"upper": [np.inf, 1e17]}, "'x1' has a bound of size 1e+17"),
        ({"scenarios": [[1e17], [2e17]], "integer": True}, "integer variables for 2e+17"),
    ],
)
def test_the_widest_range_is_named(change, words):
    assert words in widest_place(Problem([1, 2], [[1, 3]], [[5], [6]], 0.5).replace(**change))


@pytest.mark.parametrize("status", [Status.OPTIMAL, Status.GAP_LIMIT])
def test_a_ray_through_the_scenarios_kept_refutes_any_bound(status):
    # The first scenario caps x at 5. The second lets it grow, and is enough by itself.
    problem = Problem([-1], [[0]], [-5], 0.5, coefficients={(0, 0): [-1, 1]})
    claim = Claim(status, np.array([6.0]), -6)
    (fault,) = check(UsersModel(problem, lambda: 60), claim, False, 0.5).faults
    assert "improves for ever" in fault


def test_with_strained_numbers_the_bound_of_a_gap_is_challenged_too():
    problem = Problem([1, 2, 1e9], [[1, 0, 1], [0, 1, 1]], [[5, 0], [0, 4], [0, 0]], 0.4)

    def checked(bound):
        claim = Claim(Status.GAP_LIMIT, np.array([0.0, 4, 0]), bound)
        return " ".join(check(UsersModel(problem, lambda: 60), claim, True, 0.9).faults)

    assert "solution of 5, beyond its bound" in checked(7)
    assert checked(5) == ""


def test_a_refusal_names_the_column_of_coefficients_and_no_ordinary_row():
    problem = Problem([1], [[0]], [1], 0.3, coefficients={(0, 0): [1e-9, 1, 1, 1e9]}, integer=True)
    assert "row0:x0" in widest_place(problem)
    assert "No single row" in widest_place(ccpbench.paper_example().replace(integer=True))
