import itertools

import numpy as np
import pytest
from scipy import optimize, sparse

import ccpbench
from ccpbench import Problem, Task
from ccpbench.auto.formulations import LevelModel, RiskModel
from ccpbench.auto.risk_cuts import risk_cut
from ccpbench.auto.shrinking import shrunk
from ccpbench.backends.boxcut.forecast import tree_size
from ccpbench.backends.boxcut.search import RootSolution, Search
from ccpbench.core.scenarios.stack import Stack
from ccpbench.settings import resolve_setting
from tests.problems import lot_sizing
from tests.sampling import seeds


def task_for(problem):
    return Task(problem, *resolve_setting("auto").create()[1:])


def matrix_of(mip):
    return sparse.csr_array(
        (mip.entries, mip.indices, mip.indptr), (len(mip.row_lower), len(mip.cost))
    )


def lp_value(mip):
    rows = optimize.LinearConstraint(matrix_of(mip), mip.row_lower, mip.row_upper)
    return optimize.milp(mip.cost, constraints=rows, bounds=(mip.lower, mip.upper)).fun


def test_the_worked_example_of_a_risk_cut():
    reduced = ccpbench.reduce(Problem([1], [[1]], [[10], [9], [5], [4]], "3/4"))
    root = RootSolution(None, np.array([[3]]), np.ones(1), None, np.ones(3))
    cut = risk_cut(Stack([reduced]), root)
    assert (cut.width.tolist(), cut.risk.tolist()) == ([5, 1], [2, 1])


@pytest.mark.parametrize("seed", range(4))
def test_both_models_have_the_roots_bound_and_keep_every_solution(seed):
    task = task_for(lot_sizing(seed, scenarios=30))
    search = Search(task, lambda: None)
    search.step()
    random = np.random.default_rng(seed)
    for model in (LevelModel(task), RiskModel(task, [risk_cut(task.stack, search.root)])):
        assert lp_value(model.mip) == pytest.approx(search.bound, rel=2e-6)
        for _ in range(3):
            cost = task.problem.cost * random.uniform(0.2, 3, len(task.problem.cost))
            x = ccpbench.solve(task.problem.replace(cost=cost), "boxcut", gap=0.2).x
            rows = matrix_of(model.mip) @ model.columns_for(np.array(list(x.values())))
            assert (model.mip.row_lower - 1e-6 <= rows).all()
            assert (rows <= model.mip.row_upper + 1e-6).all()


@pytest.mark.parametrize("seed", seeds(60))
def test_shrinking_keeps_exactly_the_feasible_points(seed):
    random = np.random.default_rng(seed)
    matrix = random.integers(-3, 4, (5, 4)) * (random.random((5, 4)) < 0.35) / 10
    middle = matrix @ random.integers(0, 3, 4) + 0.1 * (seed % 7 == 0)
    lower = random.integers(0, 2, 4)
    problem = Problem(
        [1, 2, 3, 4],
        [[1, 1, 0, 0]],
        [[0]],
        0,
        constraints=matrix,
        constraint_lower=middle - random.choice([0, 0.25, np.inf], 5),
        constraint_upper=middle + random.choice([0, 0.25, np.inf], 5),
        lower=lower,
        upper=lower + random.integers(0, 3, 4),
        integer=True,
    )

    def points(p):
        grid = map(np.array, itertools.product(range(4), repeat=len(p.cost)))
        return [x * 1.0 for x in grid if ccpbench.verify(p, x).ok]

    smaller = shrunk(problem, problem.lower, problem.upper)
    found = points(smaller.problem)
    assert [smaller.expanded(x).tolist() for x in found] == [x.tolist() for x in points(problem)]
    for x in found:
        assert smaller.problem.cost @ x + smaller.constant == problem.cost @ smaller.expanded(x)


def test_shrinking_follows_a_chain_of_fixings():
    rows = {"constraints": [[2, 0, 0], [1, 1, 0], [0, 1, 1]], "constraint_lower": [2, 4, 5]}
    problem = Problem([1, 1, 1], [[0, 0, 1]], [[0]], 0, constraint_upper=[2, 4, np.inf], **rows)
    smaller = shrunk(problem, problem.lower, problem.upper)
    assert (smaller.values.tolist(), smaller.problem.lower.tolist()) == ([1, 3, 0], [2])
    assert smaller.problem.constraints.shape == (0, 1)


def test_the_forecast_of_a_tree():
    assert 2047 <= tree_size(np.ones(10), np.array([10.0])) < 2 * 2047
    assert tree_size(np.zeros(10), np.array([10.0])) == np.inf
    assert tree_size(np.ones(2), np.array([10.0])) == np.inf
    assert tree_size(np.ones(10), np.array([-1.0])) == 0


def test_boxcut_reports_the_whole_bound_of_its_root():
    problem = ccpbench.generate("ccmpp", 0.2, periods=30, scenarios=100)
    task = task_for(problem)
    search = Search(task)
    search.step()
    assert search.bound == pytest.approx(lp_value(LevelModel(task).mip), rel=2e-6)
