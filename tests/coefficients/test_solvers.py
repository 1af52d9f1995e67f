"""Random coefficients, against truth that no backend had a hand in."""

from fractions import Fraction
from functools import cache

import numpy as np
import pytest
from scipy import optimize, sparse

import ccpbench
from ccpbench import InputError, Problem
from ccpbench.auto.coefficients import big_m, turns
from ccpbench.backends.common.coefficients import pool, preparation, tightening
from ccpbench.backends.common.mip import session
from ccpbench.testing import Undecided, awkward_problem, exact_optimum, tiny_problem
from ccpbench.testing.judging import contradiction

BY_HIGHS = {"preset": "auto", "prover": "highs"}
SETTINGS = ["auto", BY_HIGHS, "bigm", "mix", "mix-sdi", "db"]


@cache
def judged(generator, seed):
    problem = generator(seed, constraints=1 + (seed % 4 == 3), random_coefficients=True)
    try:
        return problem, exact_optimum(problem)
    except Undecided:
        return problem, None


def statuses_of(generator, seeds, setting):
    for problem, truth in (judged(generator, seed) for seed in seeds):
        if truth:
            try:
                result = ccpbench.solve(problem, setting, 60, stand_ins=False)
            except InputError as error:
                assert "bound." in str(error), problem.name
                continue
            assert result.status.is_answer, problem.name
            assert contradiction(problem, result, *truth) is None, problem.name
            yield result.status


@pytest.mark.parametrize("setting", SETTINGS, ids=str)
def test_tiny_problems_agree_with_the_exact_oracle(setting):
    statuses = list(statuses_of(tiny_problem, range(30), setting))
    assert len(statuses) >= 27
    assert {*statuses} >= {"optimal", "infeasible"}


def test_awkward_numbers_agree_with_the_exact_oracle():
    assert len(list(statuses_of(awkward_problem, range(30), "auto"))) >= 27


@pytest.mark.parametrize("setting", SETTINGS, ids=str)
def test_all_the_scenarios_that_tightening_leaves_may_be_given_up(setting):
    problem = tiny_problem(600706, random_coefficients=True)
    assert exact_optimum(problem) == ("optimal", Fraction("-4.52"))
    assert ccpbench.solve(problem, setting).objective == pytest.approx(-4.52)


def by_big_m(problem):
    """With constants from the bounds, in scipy's HiGHS."""
    (count, height), random, sign = problem.scenarios.shape, problem.coefficients, problem.row_signs
    matrices = np.tile(problem.technology.toarray(), (count, 1, 1))
    matrices[:, random.rows, random.columns] = random.values
    rows, sides = np.vstack(matrices * sign[:, None]), (problem.scenarios * sign).ravel()
    most = sides - np.minimum(rows * problem.lower, rows * problem.upper).sum(axis=1)
    relief = sparse.diags_array(most.clip(0)) @ np.repeat(np.eye(count), height, axis=0)
    blocks = [[rows, relief], [None, [-problem.weights]], [problem.constraints, None]]
    blocks = [[b if b is None else sparse.csr_array(b) for b in line] for line in blocks]
    lower = np.concatenate([sides, [-problem.budget], problem.constraint_lower])
    upper = np.append(np.full(len(sides) + 1, np.inf), problem.constraint_upper)
    way, ones = -1 if problem.maximize else 1, np.ones(count)
    found = optimize.milp(
        np.append(way * problem.cost, 0 * ones),
        constraints=optimize.LinearConstraint(sparse.block_array(blocks), lower, upper),
        bounds=(np.append(problem.lower, 0 * ones), np.append(problem.upper, ones)),
        integrality=np.append(problem.integer, ones),
        options={"mip_rel_gap": 0},
    )
    return way * found.fun


@cache
def medium(name):
    if name == "portfolio":
        problem = ccpbench.generate("portfolio", 0.15, assets=6, scenarios=40, seed=2)
    else:
        sizes = {"items": 9, "resources": 2, "scenarios": 30, "seed": 1}
        problem = ccpbench.generate("knapsack", 0.2, binary=name == "binary", **sizes)
        problem = problem.replace(weights=np.arange(30) % 3 + 1)
    return problem, by_big_m(problem)


def assert_solves(problem, optimum, setting, **limits):
    result = ccpbench.solve(problem, setting, 120, stand_ins=False, **limits)
    assert (result.status, result.verified, result.repairs) == ("optimal", True, ())
    assert result.objective == pytest.approx(optimum, rel=1e-6)
    sign = -1 if problem.maximize else 1
    bounds = [sign * point.bound for point in result.trace if point.bound is not None]
    assert max(bounds) <= sign * optimum + 1e-6 * abs(optimum)
    return result


@pytest.mark.parametrize("setting", SETTINGS, ids=str)
@pytest.mark.parametrize("name", ["binary", "fractional", "portfolio"])
def test_problems_that_need_a_search_agree_with_a_big_m_model(name, setting):
    assert_solves(*medium(name), setting)


@pytest.mark.parametrize("name", ["binary", "fractional", "portfolio"])
def test_scip_finds_the_optimum_from_a_poor_start(name):
    problem, optimum = medium(name)
    start = ccpbench.solve(problem.replace(epsilon=0)).x
    result = assert_solves(problem, optimum, {"preset": "db", "tuned": False}, start=start)
    assert result.statistics["scenario_rows"] < problem.scenarios.size


@pytest.mark.parametrize("narrow", [0, 5])
@pytest.mark.parametrize("setting", [BY_HIGHS, "db"], ids=str)
def test_wide_models_are_tightened_row_by_row(setting, narrow, monkeypatch):
    for module in (pool, preparation, tightening):
        monkeypatch.setattr(module, "NARROW", narrow)
    assert_solves(*medium("fractional"), setting)
    assert len(list(statuses_of(tiny_problem, range(12), setting))) >= 10


@pytest.mark.parametrize("threads", [1, 2])
def test_the_search_and_highs_take_turns(threads, monkeypatch):
    monkeypatch.setattr(turns, "_SLICE", 1e-5)
    monkeypatch.setattr(turns, "_FIRST_TRY", 1e-4)
    monkeypatch.setattr(turns, "_HEAD_START", 1e-4)
    assert_solves(*medium("portfolio"), "auto", threads=threads)


def test_dominance_finds_pairs_and_keeps_the_optimum():
    problem, optimum = medium("portfolio")
    assert assert_solves(problem, optimum, "db").statistics["dominance_pairs"] > 0


@pytest.mark.parametrize("setting", SETTINGS, ids=str)
def test_ranges_follow_from_the_model(setting):
    problem, optimum = medium("portfolio")
    free = problem.replace(lower=np.append(problem.lower[:-1], -np.inf), upper=np.inf)
    assert_solves(free, optimum, setting)


def seesaw():
    """Each scenario is met by itself however far y and w grow, and those cost nothing."""
    matrices = [[[1, 1, -1]], [[1, -1, 1]], [[2, -2, 2]], [[3, 1, -1]]]
    names = ["x", "y", "w"]
    return Problem([0, 0, 0], matrices, [1], 0.5, upper=[0.1, np.inf, np.inf], variable_names=names)


def test_no_big_m_is_ever_guessed():
    with pytest.raises(InputError, match=r"the row 'row0' .* Give 'w' an upper bound"):
        ccpbench.solve(seesaw(), "bigm")
    assert ccpbench.solve(seesaw().replace(upper=9), "bigm").status == "optimal"
    assert ccpbench.solve(seesaw()).status == "optimal"


@pytest.mark.parametrize("setting", ["auto", "mix"])
def test_a_ray_may_suit_only_the_scenarios_that_are_kept(setting):
    problem = Problem([-1], [[[1]], [[2]], [[-1]]], [-5], "1/3")
    result = ccpbench.solve(problem, setting)
    assert (result.status, result.verified, result.ray) == ("unbounded", True, {"x0": 1})
    assert ccpbench.solve(problem.replace(epsilon=0), setting).objective == pytest.approx(-5)


@pytest.mark.parametrize("setting", ["auto", "db"])
def test_a_time_limit_leaves_a_plan_and_a_bound(setting):
    problem = ccpbench.generate("portfolio", 0.1, assets=30, scenarios=300)
    result = ccpbench.solve(problem, setting, 3)
    assert (result.status, result.verified) == ("time_limit", True)
    assert result.objective < ccpbench.solve(problem.replace(epsilon=0)).objective
    assert result.bound is None or result.bound < result.objective


def test_a_gap_ends_the_search():
    problem = ccpbench.generate("knapsack", 0.1, items=40, scenarios=200, binary=False)
    result = ccpbench.solve(problem, gap="10%", time_limit=120)
    assert (result.status, result.verified) == ("gap_limit", True)
    assert 0 < result.gap <= 0.1


def test_the_checks_refute_a_poor_choice_of_scenarios():
    from tests.problems import answering

    problem = Problem([1], [[[1]], [[2]], [[1e9]]], [4], "1/3")
    backend = answering(ccpbench.Outcome(ccpbench.Status.OPTIMAL, np.array([4.0]), 4.0))
    backend.takes = ("random_coefficients",)
    faults = ccpbench.solve(problem, {"backend": backend}).verification.faults
    assert faults == ("It calls 4 optimal, but there is a solution of 2.",)


def test_the_search_finishes_when_highs_fails(monkeypatch):
    calls = []

    def failing(self):
        calls.append(self)
        return session.News(1.0, np.inf, ending=session.MipEnding.FAILED)

    for name in ("_SLICE", "_FIRST_TRY", "_HEAD_START"):
        monkeypatch.setattr(turns, name, 1e-5)
    monkeypatch.setattr(session.HighsSession, "_solve", failing)
    assert_solves(*medium("portfolio"), "auto")
    assert calls


def test_highs_does_not_overrun_a_huge_budget_by_a_hair():
    problem, with_six = medium("portfolio")
    with_five = by_big_m(problem.replace(epsilon=5 / 40))
    assert with_five > with_six + 1e-3
    # Six scenarios overrun this budget by less than one part in a million.
    problem = problem.replace(weights=10**8 + np.arange(40) % 2, epsilon="0.1499999")
    assert_solves(problem, with_five, BY_HIGHS)


def test_highs_starts_again_if_it_overruns_a_budget_within_its_slack(monkeypatch):
    def with_heavy_weight(heavy):
        """Any three of the heavy scenarios are one unit too many."""
        weights = np.append(np.full(29, heavy), 1)
        epsilon = Fraction(3 * heavy - 1, int(weights.sum()))
        return medium("fractional")[0].replace(weights=weights, epsilon=epsilon)

    starts, start = [], big_m.BigM._start
    monkeypatch.setattr(big_m.BigM, "_start", lambda self: starts.append(1) or start(self))
    assert_solves(with_heavy_weight(10**9 + 1), by_big_m(with_heavy_weight(3)), BY_HIGHS)
    assert len(starts) > 1


@pytest.mark.parametrize(("seed", "constraints"), [(700209, 1), (700212, 2), (702520, 1)])
def test_a_ray_of_integers_that_suits_only_some_scenarios_is_found(seed, constraints):
    problem = tiny_problem(seed, constraints=constraints, random_coefficients=True)
    assert exact_optimum(problem)[0] == "unbounded"
    result = ccpbench.solve(problem, time_limit=60, stand_ins=False)
    assert (result.status, result.verified, result.repairs) == ("unbounded", True, ())


@pytest.mark.parametrize("seed", [700102, 700913, 701133, 701186, 701228, 701433])
def test_a_search_that_creeps_along_a_wide_integer_gives_way(seed):
    problem = awkward_problem(seed, random_coefficients=True)
    result = ccpbench.solve(problem, time_limit=60, stand_ins=False)
    assert result.status.is_answer and result.nodes < 10_000
    assert contradiction(problem, result, *exact_optimum(problem)) is None
