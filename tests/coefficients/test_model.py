"""The forms in which random coefficients are given, and what becomes of them."""

import pickle

import numpy as np
import pytest
from scipy import sparse

import ccpbench
from ccpbench import ChanceConstraint, InputError, Problem, RandomCoefficients
from ccpbench.backends.common.coefficients.expansion import expanded
from ccpbench.bench.processes.shuffling import shuffled

MATRICES = np.array([[[1, 2], [5, 0]], [[3, 2], [5, 1]], [[4, 2], [5, 0]]])
NAMES = {"row_names": ["iron", "zinc"], "variable_names": ["ore", "scrap"]}


def blend(**arguments):
    return Problem([3, 2], **{"scenarios": [12, 10], "epsilon": "1/3", **NAMES, **arguments})


@pytest.mark.parametrize(
    "arguments",
    [
        {"technology": MATRICES.tolist()},
        {"technology": [sparse.csr_matrix(matrix) for matrix in MATRICES]},
        {"technology": MATRICES, "scenarios": [[12, 10]] * 3},
        {"technology": MATRICES[0], "coefficients": {(1, 1): [0, 1, 0], (0, 0): [1, 3, 4]}},
        {
            "technology": [[99, 2], [5, 99]],
            "coefficients": {("iron", "ore"): [1, 3, 4], ("zinc", "scrap"): [0, 1, 0]},
        },
        {
            "technology": [[0, 2], [5, 0]],
            "coefficients": RandomCoefficients([1, 0], [1, 0], [[0, 1], [1, 3], [0, 4]]),
        },
    ],
)
def test_every_form_gives_the_same_problem(arguments):
    problem = blend(**arguments)
    assert problem.fingerprint() == blend(technology=MATRICES).fingerprint()
    assert problem.technology.toarray().tolist() == [[0, 2], [5, 0]]
    assert problem.coefficients.values.tolist() == [[1, 0], [3, 1], [4, 0]]
    assert pickle.loads(pickle.dumps(problem)).fingerprint() == problem.fingerprint()


def test_equal_matrices_are_an_ordinary_problem():
    sides = [[1, 2], [3, 4]]
    stacked = blend(technology=[MATRICES[0]] * 2, scenarios=sides)
    assert stacked.coefficients is None
    assert stacked.fingerprint() == blend(technology=MATRICES[0], scenarios=sides).fingerprint()


def test_the_fingerprint_tells_values_and_places_apart():
    keys = [{(0, 0): [1, 2]}, {(0, 0): [1, 3]}, {(0, 1): [1, 2]}, {(1, 0): [1, 2]}]
    problems = [blend(technology=np.zeros((2, 2)), coefficients=key) for key in keys]
    assert len({problem.fingerprint() for problem in problems}) == 4


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"coefficients": {("irn", "ore"): [1]}}, "'irn', which is no random row.*'iron'"),
        ({"coefficients": {("iron", "or"): [1]}}, "no variable. Did you mean 'ore'"),
        ({"coefficients": {(0, 2): [1]}}, r"column 2, but technology has the shape \(2, 2\)"),
        ({"coefficients": {(0, -1): [1]}}, "column -1"),
        ({"coefficients": {(0, 0): [1], ("iron", "ore"): [2]}}, "given twice"),
        ({"coefficients": {(0, 0): [1], (0, 1): [1, 2]}}, "one value for each scenario"),
        ({"coefficients": {(0, 0): [np.nan]}}, "must be finite"),
        ({"coefficients": [1, 2]}, "must map pairs"),
        ({"coefficients": {(0, 0): [1, 2]}, "scenarios": [[1, 1]] * 3}, "3 scenarios, but coeff"),
        ({"technology": MATRICES, "scenarios": [[1, 1]] * 2}, "technology has 3 matrices"),
        ({"technology": MATRICES, "coefficients": {(0, 0): [1, 2, 3]}}, "not both"),
        ({"technology": [np.eye(2), np.eye(3)]}, r"technology\[1\] has the shape"),
    ],
)
def test_bad_arguments_name_their_cause(arguments, message):
    with pytest.raises(InputError, match=message):
        blend(**{"technology": np.eye(2)} | arguments)


def test_verification_uses_each_scenarios_own_matrix():
    problem = blend(technology=MATRICES)
    assert ccpbench.verify(problem, [4, 0]).given_up.tolist() == [0]
    assert ccpbench.verify(problem, [4, 0]).ok
    assert ccpbench.verify(problem, [3.9999, 0]).faults == (
        "It gives up probability 0.6666666667, above epsilon 0.333333.",
    )


def test_code_for_random_sides_fails_instead_of_ignoring_the_coefficients():
    with pytest.raises(InputError, match="no quantile bounds"):
        ccpbench.reduce(blend(technology=MATRICES))


def test_rows_keep_their_coefficients_when_they_are_regrouped_or_shuffled():
    problem = blend(technology=MATRICES, chance={"zinc": 0, "zinc iron": "2/3"}, epsilon=None)
    assert [len(part.coefficients) for part in problem.chance] == [1, 2]
    assert not any(part.is_quantile for part in problem.chance)
    # zinc needs ore >= 2 in every scenario. Then the last one lacks 4 of iron, from one more ore.
    for seed in range(4):
        assert ccpbench.solve(shuffled(problem, seed)).x == pytest.approx({"ore": 3, "scrap": 0})


def test_memory_follows_the_random_entries_and_not_the_fixed_ones():
    random, count, width = np.random.default_rng(0), 2000, 3000
    part = ChanceConstraint(
        np.ones((1, width)), [50], 0.01, coefficients={(0, 0): random.uniform(2, 4, count)}
    )
    problem = Problem(random.uniform(1, 2, width), chance=[part], upper=10)
    assert expanded(problem).matrix.nnz == 2 * count
    result = ccpbench.solve(problem, time_limit=120)
    assert (result.status, result.verified) == ("optimal", True)
    worth = np.sort(part.coefficients.values[:, 0])[20]
    assert result.x["x0"] == pytest.approx(10)
    assert sum(result.x.values()) == pytest.approx(10 + 50 - 10 * worth)
