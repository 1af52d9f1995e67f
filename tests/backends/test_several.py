"""Several joint chance constraints, against truth that no backend had a hand in."""

from functools import cache

import numpy as np
import pytest
from scipy import optimize, sparse

import ccpbench
from ccpbench import ChanceConstraint, Problem
from ccpbench.strategies.level import LevelSplit
from ccpbench.testing import Undecided, awkward_problem, exact_optimum, tiny_problem
from ccpbench.testing.judging import contradiction
from tests.problems import ONE_PER_BACKEND
from tests.sampling import seeds

SETTINGS = ["auto", "boxcut", {"preset": "auto", "prover": "highs"}]


@cache
def judged(generator, seed):
    problem = generator(seed, constraints=2 + seed % 3)
    try:
        return problem, exact_optimum(problem)
    except Undecided:
        return problem, None


@pytest.mark.parametrize("setting", SETTINGS, ids=str)
@pytest.mark.parametrize("generator", [tiny_problem, awkward_problem])
def test_tiny_problems_agree_with_the_exact_oracle(generator, setting):
    statuses = set()
    for problem, truth in (judged(generator, seed) for seed in seeds(50)):
        if truth:
            result = ccpbench.solve(problem, setting, 60)
            assert result.status.is_answer, problem.name
            assert contradiction(problem, result, *truth) is None, problem.name
            statuses.add(result.status)
    assert statuses >= {"optimal", "infeasible"}


def regions(seed, integer):
    """Three regions with their own tables draw on the same plants, which may need opening."""
    random = np.random.default_rng(seed)
    chance = [
        ChanceConstraint(
            np.hstack([random.integers(0, 4, (4, 8)) + np.eye(4, 8, 2 * at), np.zeros((4, 8))]),
            random.integers(20, 100, (30, 4)),
            epsilon,
            weights=random.integers(1, 4, 30),
        )
        for at, epsilon in enumerate((0.3, 0.15, 0.4))
    ]
    return Problem(
        np.append(random.integers(5, 20, 8), random.integers(20, 90, 8)),
        chance=chance,
        constraints=np.hstack([np.eye(8), -40 * np.eye(8)]),
        constraint_upper=0,
        upper=np.repeat([np.inf, 1], 8),
        integer=np.repeat([False, integer], 8),
    )


def by_big_m(problem):
    count, blocks, sides = len(problem.chance), [], []
    for at, part in enumerate(problem.chance):
        budget, own = float(part.epsilon * int(part.weights.sum())), [None] * count
        # No row can fall below a value if the scenarios that reach it outweigh the budget.
        floor = [
            max(value for value in column if part.weights[column >= value].sum() > budget)
            for column in part.scenarios.T
        ]
        own[at] = sparse.block_diag([m[:, None] for m in (part.scenarios - floor).clip(0)])
        blocks.append([sparse.vstack([part.technology] * 30), *own])
        own[at] = sparse.csr_array(-1.0 * part.weights[None])
        blocks.append([None, *own])
        sides += [part.scenarios.ravel(), [-budget]]
    matrix = sparse.block_array([*blocks, [-problem.constraints, *[None] * count]])
    ones = np.ones(30 * count)
    return optimize.milp(
        np.append(problem.cost, 0 * ones),
        constraints=optimize.LinearConstraint(matrix, np.concatenate([*sides, np.zeros(8)])),
        bounds=(0, np.append(problem.upper, ones)),
        integrality=np.append(problem.integer, ones),
        options={"mip_rel_gap": 0},
    ).fun


@pytest.mark.parametrize("seed", range(6))
def test_problems_that_need_a_search_agree_with_a_big_m_model(seed):
    problem = regions(seed, integer=seed % 2)
    optimum = by_big_m(problem)
    for setting in SETTINGS:
        result = ccpbench.solve(problem, setting, 60)
        assert (result.status, result.repairs) == ("optimal", ())
        assert result.objective == pytest.approx(optimum, rel=1e-6)
        assert all(each.achieved >= each.required for each in result.reliabilities)


def test_a_level_strategy_only_ever_sees_one_constraint():
    seen = {}

    class Remembering(LevelSplit):
        def split(self, box):
            assert seen.setdefault(id(self), box.reduced) is box.reduced
            return super().split(box)

    problem = regions(4, integer=False)
    result = ccpbench.solve(problem, {"backend": "boxcut", "branching": Remembering})
    assert result.objective == pytest.approx(by_big_m(problem), rel=1e-6)
    assert len(seen) > 1


@pytest.mark.parametrize("setting", [*ONE_PER_BACKEND, "bigm"])
def test_constraints_of_one_row_need_no_search(setting):
    random = np.random.default_rng(0)
    table = random.normal(size=(200, 30))
    senses = [">=", "<="] * 15
    problem = Problem([1, -1] * 15, np.eye(30), table, 0.1, senses=senses, lower=-9, each=True)
    result = ccpbench.solve(problem, setting)
    ordered = np.sort(table, axis=0)
    assert list(result.x.values()) == pytest.approx(
        np.where([1, 0] * 15, ordered[179], ordered[20])
    )
    assert result.nodes <= 1
    assert {(each.required, each.achieved) for each in result.reliabilities} == {(0.9, 0.9)}
