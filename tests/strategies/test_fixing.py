import numpy as np
import pytest

from ccpbench import Node, reduce
from ccpbench.strategies.fixing import Approximate, Exact
from ccpbench.strategies.scenario import DominanceBranching
from ccpbench.testing import tiny_problem
from ccpbench.testing.enumeration import tight_solutions
from tests.problems import hard


def nodes(seed):
    """Random nodes of one problem, each with its largest fixing, or None if it is empty."""
    reduced = reduce(tiny_problem(seed, scenarios=11, rows=4).replace(epsilon=0.6))
    solutions, _ = tight_solutions(reduced)
    random = np.random.default_rng(seed)
    for _ in range(30):
        state = random.choice(np.int8([-1, 0, 1]), len(reduced), p=[0.7, 0.1, 0.2])
        inside = solutions[((state == -1) | (state == solutions)).all(axis=1)]
        largest = np.where(inside.all(axis=0), 1, np.where(inside.any(axis=0), -1, 0))
        yield Node(reduced, state), largest if len(inside) else None


def algorithm_1(node):
    """The paper's definitions, written out literally on values."""
    reduced, state = node.reduced, node.state.copy()
    values, weights = reduced.values, reduced.weights
    while (left := reduced.budget - weights[state == 1].sum()) >= 0:
        bounds = np.vstack([reduced.floor, values[state == 0]]).max(axis=0)
        for row in range(len(bounds)):
            free = sorted(np.flatnonzero(state == -1), key=lambda i: -values[i, row])
            over = [i for at, i in enumerate(free) if weights[free[: at + 1]].sum() > left]
            bounds[row] = max([bounds[row], *values[over[:1], row]])
        before = state.copy()
        for j in np.flatnonzero(before == 1):
            open_rows = values[j] > bounds
            if not open_rows.any():
                return None
            state[(state == -1) & (values[:, open_rows] >= values[j, open_rows]).all(axis=1)] = 1
        left = reduced.budget - weights[state == 1].sum()
        state[(state == -1) & ((weights > left) | (values <= bounds).all(axis=1))] = 0
        if (state == before).all():
            return state
    return None


def as_list(state):
    return None if state is None else state.tolist()


@pytest.mark.parametrize("seed", range(25))
def test_exact_finds_the_enumerated_largest_sets(seed):
    for node, largest in nodes(seed):
        assert as_list(Exact().fix(node).applied_to(node.state)) == as_list(largest)


@pytest.mark.parametrize("seed", range(25))
def test_approximate_is_algorithm_1_and_lies_between_dominance_and_exact(seed):
    for node, largest in nodes(seed):
        state = Approximate().fix(node).applied_to(node.state)
        assert as_list(state) == as_list(algorithm_1(node))
        if state is None:
            assert largest is None
            continue
        assert as_list(DominanceBranching().implied(node).applied_to(state)) == as_list(state)
        assert largest is None or ((state == -1) | (state == largest)).all()


def test_the_nodes_above_do_tell_the_two_rules_apart():
    cases = [case for seed in range(25) for case in nodes(seed)]
    assert sum(as_list(algorithm_1(node)) != as_list(largest) for node, largest in cases) >= 10


def test_exact_falls_back_on_approximate_when_time_is_up():
    reduced = reduce(hard())
    state = np.full(len(reduced), -1, dtype=np.int8)
    state[:30] = 1
    node = Node(reduced, state, should_stop=lambda: True)
    assert (
        Exact().fix(node).applied_to(state).tolist()
        == Approximate().fix(node).applied_to(state).tolist()
    )
