from itertools import combinations, permutations

import numpy as np
import pytest

from ccpbench import Problem, paper_example, reduce
from ccpbench.core.scenarios.description import describe
from ccpbench.core.scenarios.dominance import Dominance
from ccpbench.testing import tiny_problem


def test_the_papers_example_lifts_as_in_section_3_4():
    reduced = reduce(paper_example())
    assert reduced.floor.tolist() == [4, 1, 6]
    assert reduced.values[[0, 5]].tolist() == [[4, 1, 12], [7, 1, 6]]
    assert sorted((reduced.dominance.cover_pairs + 1).tolist()) == [[2, 1], [4, 5], [6, 7]]


def test_covered_and_weightless_scenarios_go_and_equal_ones_merge():
    scenarios = [[-1, -9], [-1, -8], [-5, -5], [7, 7], [-6, -6]]
    problem = Problem([1, 1], np.eye(2), scenarios, 0.3, weights=[1, 2, 4, 0, 3])
    reduced = reduce(problem)
    assert (reduced.floor.tolist(), reduced.budget) == ([-5, -5], 3)
    assert (reduced.weights.tolist(), reduced.group.tolist()) == ([3], [0, 0, -1, -1, -1])
    assert reduce(problem, "raw").weights.tolist() == [1, 2]


@pytest.mark.parametrize("seed", range(25))
def test_floors_and_levels_match_their_definitions(seed):
    problem = tiny_problem(seed, scenarios=12)
    reduced = reduce(problem)
    for row, column in enumerate(problem.demands.T):
        affordable = [v for v in column if problem.weights[column > v].sum() <= problem.budget]
        assert reduced.floor[row] == min(affordable)
    depths = np.random.default_rng(seed).integers(reduced.levels.deepest + 1)
    missed = (problem.demands > reduced.levels.at(depths)).any(axis=1)
    assert reduced.mass(depths) == problem.weights[missed].sum()


@pytest.mark.parametrize("seed", range(10))
def test_cover_pairs_are_the_transitive_reduction(seed):
    random = np.random.default_rng(seed)
    values = random.permutation(np.unique(random.integers(0, 4, (25, 3)), axis=0)).astype(float)
    count = len(values)
    below = {(i, j) for i, j in permutations(range(count), 2) if (values[i] <= values[j]).all()}
    direct = {(i, j) for i, j in below if not any({(i, s), (s, j)} <= below for s in range(count))}
    assert set(map(tuple, Dominance(values).cover_pairs.tolist())) == direct


@pytest.mark.parametrize("seed", range(10))
def test_dominance_percent_counts_pairs_before_merging(seed):
    problem = tiny_problem(seed, scenarios=14).replace(weights=None)
    lifted = np.maximum(problem.demands, reduce(problem).floor)
    for key, values in (("dominance_percent", lifted), ("raw_dominance_percent", problem.demands)):
        comparable = [(a <= b).all() or (b <= a).all() for a, b in combinations(values, 2)]
        assert describe(problem)[key] == pytest.approx(100 * np.mean(comparable))
