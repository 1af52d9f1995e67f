"""Awkward numbers under every backend, against rational arithmetic."""

import csv
from functools import cache
from pathlib import Path

import pytest

import ccpbench
from ccpbench.testing.awkward import awkward_problem
from ccpbench.testing.judging import contradiction
from ccpbench.testing.oracle import exact_optimum
from tests.sampling import THOROUGH, seeds

NUMBERS = Path(__file__).parents[1] / "data" / "numbers"
CASES = list(csv.DictReader((NUMBERS / "expected.csv").read_text().splitlines()))
SETTINGS = ["auto", {"preset": "auto", "prover": "highs"}, "boxcut", "levels", "db-opf", "cpsat"]
# Each of these has shown a fault.
KEPT = [7, 91, 1144, 1174, 1361, 2233, 2366, 2797, 3830, 3840, 4049, 4555, 6313, 6438, 6822]
KEPT += [10005, 14141, 14722, 15156, 15330, 16919, 17474, 18134, 22017, 37714, 39391, 111475]


@pytest.mark.parametrize("setting", SETTINGS)
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["case"])
def test_a_stored_case_is_right_at_the_first_try(case, setting):
    files = (NUMBERS / f"{case['case']}.{suffix}" for suffix in ("lp", "csv"))
    result = ccpbench.solve(ccpbench.read_problem(*files, case["epsilon"]), setting, 60)
    assert (result.status, result.repairs) == (case["status"], ())
    assert result.verified is not False
    if case["objective"]:
        assert result.objective == pytest.approx(float(case["objective"]), rel=1e-7, abs=1e-9)


@cache
def truth(seed):
    problem = awkward_problem(seed)
    return problem, exact_optimum(problem)


@pytest.mark.parametrize("setting", SETTINGS)
def test_generated_problems_agree_with_the_oracle(setting):
    repaired = 0
    for problem, expected in map(truth, [*seeds(150), *KEPT]):
        result = ccpbench.solve(problem, setting, 60)
        assert result.status.is_answer, problem.name
        assert contradiction(problem, result, *expected) is None, problem.name
        repaired += bool(result.repairs)
    # Repairs are the last line of defence, and must not hide a backend that has got worse.
    assert repaired <= (3 if THOROUGH else 2)


@pytest.mark.parametrize("setting", SETTINGS)
def test_a_huge_limit_counts_where_it_binds(setting):
    rows = {"constraints": [[0, 1, -1]], "constraint_upper": 0, "upper": [99, 1e12, 2e12]}
    problem = ccpbench.Problem([1, -2, 1], [[1, 0, 0]], [[5], [7]], 0.5, **rows)
    assert ccpbench.solve(problem, setting).objective == pytest.approx(5 - 1e12, rel=1e-9)


@pytest.mark.parametrize("setting", SETTINGS)
def test_the_point_of_an_unbounded_problem_is_feasible_in_exact_arithmetic(setting):
    problem, expected = truth(731393)
    result = ccpbench.solve(problem, setting)
    assert result.status == "unbounded"
    assert contradiction(problem, result, *expected) is None


def test_a_row_that_crashes_highs_does_not_end_the_solve():
    problem = awkward_problem(710481, random_coefficients=True)
    result = ccpbench.solve(problem, "mix", 60)
    assert result.status == "optimal"
    assert contradiction(problem, result, *exact_optimum(problem)) is None


@pytest.mark.parametrize("setting", ["auto", "mix", "db"])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_ray_that_needs_a_scenario_given_up_and_a_free_integer(setting, sign):
    problem = awkward_problem(710188, random_coefficients=True)
    problem = problem.replace(cost=sign * problem.cost, maximize=sign < 0)
    result = ccpbench.solve(problem, setting, 60)
    assert (result.status, result.verified) == ("unbounded", True)
    assert contradiction(problem, result, *exact_optimum(problem)) is None
