"""Every preset against truth that no backend had a hand in."""

import csv
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import ccpbench
from ccpbench import Problem
from ccpbench.testing import enumerate_optimum, tiny_problem
from tests.problems import ONE_PER_BACKEND, PRESETS, capacitated, rescaled, with_outlier
from tests.sampling import seeds

SEEDS = [*seeds(60), *(61, 66, 119)]  # The last three are unbounded.
CASES = Path(__file__).parents[1] / "data" / "cases"
# With these, SCIP must branch, so the propagator and the branching rules do the work.
BARE = {"separating/maxroundsroot": 0, "separating/maxrounds": 0, "presolving/maxrounds": 0}
BARE |= {"branching/mostinf/priority": 50000}
VARIANTS = [
    {"preset": "levels", "branching": "level", "parameters": BARE},
    {"preset": "levels", "branching": "dominance", "fixing": "approximate"},
    {"preset": "db-opf", "select": "most-infeasible", "parameters": BARE},
    {"preset": "db-eopf", "parameters": BARE},
    {"preset": "db-opf", "tuned": False},
    {"preset": "bigm", "branching": "dominance", "fixing": "exact", "tuned": True},
    {"preset": "cpsat", "if_then": False},
    {
        "preset": "cpsat",
        "branching": "dominance",
        "fixing": "exact",
        "if_then": False,
        "workers": 2,
    },
]


@cache
def truth(seed, twist=None):
    problem = twist(tiny_problem(seed), seed) if twist else tiny_problem(seed)
    return problem, *enumerate_optimum(problem)


def assert_solves(problem, setting, status, optimum, money=1):
    result = ccpbench.solve(problem, setting, time_limit=60)
    assert (result.status, problem.name) == (status, problem.name)
    assert result.verified is not False, result.verification.faults
    if optimum is not None:
        assert result.objective / money == pytest.approx(optimum, rel=1e-6, abs=1e-6), problem.name
        sign = -1 if problem.maximize else 1
        bounds = [point.bound / money for point in result.trace if point.bound is not None]
        assert max(sign * (bound - optimum) for bound in bounds) <= 1e-6 * max(1, abs(optimum))
    return result


@pytest.mark.parametrize("preset", PRESETS)
def test_the_papers_example_gives_59(preset):
    assert_solves(ccpbench.paper_example(), preset, "optimal", 59)


@pytest.mark.parametrize("setting", PRESETS + VARIANTS, ids=str)
def test_tiny_problems_agree_with_enumeration(setting):
    for seed in SEEDS:
        assert_solves(truth(seed)[0], setting, *truth(seed)[1:])


def test_the_tiny_problems_have_every_status():
    assert {truth(seed)[1] for seed in SEEDS} == {"optimal", "infeasible", "unbounded"}


@pytest.mark.parametrize("setting", [*ONE_PER_BACKEND, "levels"])
def test_units_do_not_matter(setting):
    for seed in seeds(40):
        problem, status, optimum = truth(seed)
        scaled, money = rescaled(problem, seed)
        assert_solves(scaled, setting, status, optimum, money)


@pytest.mark.parametrize("setting", [*ONE_PER_BACKEND, "bigm", "levels"])
def test_an_outlier_does_not_leak_through_tolerances(setting):
    for seed in [*range(20), 80, 163, 204, 299]:
        problem, status, optimum = truth(seed, with_outlier)
        assert_solves(problem, setting, status, optimum)


@pytest.mark.parametrize("preset", PRESETS)
def test_a_budget_overrun_of_one_in_a_quadrillion_is_refused(preset):
    weights = [10**14, 10**14 + 1, 8 * 10**14 - 1]
    problem = Problem([1, 1], np.eye(2), [[9, 0], [0, 5], [0, 0]], 0.2, weights=weights)
    assert_solves(problem, preset, "optimal", 5)


@cache
def symmetric(seed):
    """Rotations of three vectors under equal costs: ties and symmetry, and a weak LP bound."""
    base = np.random.default_rng(seed).integers(0, 9, (3, 4))
    scenarios = [np.roll(vector, shift) for vector in base for shift in range(4)]
    problem = Problem(np.ones(4), np.eye(4), scenarios, 0.5, integer=seed % 2 == 0)
    return problem, *enumerate_optimum(problem)


@pytest.mark.parametrize("setting", PRESETS + VARIANTS, ids=str)
def test_symmetric_problems_agree_with_enumeration(setting):
    results = [assert_solves(symmetric(s)[0], setting, *symmetric(s)[1:]) for s in range(6)]
    if "parameters" in setting:
        assert sum(result.nodes > 1 for result in results) >= 3


@pytest.mark.parametrize("seed", seeds(24))
def test_backends_agree_where_capacity_is_tight(seed):
    problem = capacitated(seed)
    reference = ccpbench.solve(problem, "levels")
    for setting in ONE_PER_BACKEND:
        assert_solves(problem, setting, reference.status, reference.objective)


@pytest.mark.parametrize(
    "instance",
    [
        {"family": "ccmpp", "periods": 8, "seed": 1},
        {"family": "ccls", "periods": 6},
        {"family": "ccrp", "resources": 4, "customers": 6},
        {"family": "transport", "suppliers": 3, "customers": 6, "probabilities": "random"},
    ],
    ids=lambda instance: instance["family"],
)
def test_backends_agree_on_each_family(instance):
    problem = ccpbench.generate(**instance, scenarios=120, epsilon=0.2)
    optimum = ccpbench.solve(problem, "levels").objective
    for setting in [*ONE_PER_BACKEND, "mix", {"preset": "levels", "branching": "level"}]:
        assert_solves(problem, setting, "optimal", optimum)


@pytest.mark.parametrize("setting", [*ONE_PER_BACKEND, "levels"])
def test_the_stored_cases(setting):
    for row in csv.DictReader((CASES / "expected.csv").read_text().splitlines()):
        files = (CASES / f"{row['case']}.{suffix}" for suffix in ("lp", "csv"))
        optimum = float(row["objective"]) if row["objective"] else None
        assert_solves(
            ccpbench.read_problem(*files, row["epsilon"]), setting, row["status"], optimum
        )


@pytest.mark.parametrize("setting", ONE_PER_BACKEND)
def test_an_improving_ray_without_a_solution_is_infeasible(setting):
    problem = Problem([0, 0, -1], np.eye(2, 3), [[2, 0], [0, 2], [0, 0]], 0.4, upper=[1, 1, np.inf])
    assert_solves(problem, setting, "infeasible", None)
    assert_solves(problem.replace(upper=[1, 2, np.inf]), setting, "unbounded", None)


@pytest.mark.parametrize("setting", ONE_PER_BACKEND)
def test_bounds_without_an_integer_between_them(setting):
    problem = Problem([1], [[1]], [[0]], 0, lower=0.2, upper=0.8, integer=True)
    assert_solves(problem, setting, "infeasible", None)


@pytest.mark.parametrize("setting", ONE_PER_BACKEND)
def test_integers_with_a_wide_flat_range(setting):
    problem = tiny_problem(45)
    shifted = problem.scenarios + problem.row_signs * 1e7
    problem = problem.replace(scenarios=shifted, upper=np.inf, constraint_upper=np.inf)
    assert_solves(problem, setting, *enumerate_optimum(problem))


@pytest.mark.parametrize("setting", [*ONE_PER_BACKEND, "levels", "bigm"])
def test_a_big_m_in_the_users_own_model_does_not_leak(setting):
    # No flow comes near 100, so a switch's coefficient of 1e8 must give the same optimum.
    for seed in range(5):
        random = np.random.default_rng(seed)
        problem = Problem(
            [1, 1, 1, *random.integers(20, 60, 3), 9, 9],
            [[1, -1, 0, 0, 0, 0, 1, 0], [0, 1, 1, 0, 0, 0, 0, 1]],
            random.integers(1, 9, (6, 2)),
            "1/3",
            constraints=np.hstack([np.eye(3), -100 * np.eye(3), np.zeros((3, 2))]),
            constraint_upper=0,
            upper=[np.inf] * 3 + [1] * 3 + [np.inf] * 2,
            integer=[False] * 3 + [True] * 3 + [False] * 2,
        )
        matrix = problem.constraints.toarray()
        loose = problem.replace(constraints=np.where(matrix < 0, -1e8, matrix))
        assert_solves(loose, setting, *enumerate_optimum(problem))
