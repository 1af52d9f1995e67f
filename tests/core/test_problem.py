import numpy as np
import pytest
from scipy import sparse

from ccpbench import InputError, Problem, paper_example

GOOD = {"cost": [1, 2], "technology": np.eye(2), "scenarios": [[1, 2], [3, 4]], "epsilon": 0.5}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"cost": [1, np.nan]}, r"cost\[1\] is nan"),
        ({"scenarios": [[1, 2], [np.inf, 4]]}, r"scenarios\[1, 0\] is inf"),
        ({"scenarios": [[1, 2], [3]]}, "rows of one length"),
        ({"scenarios": [1, 2]}, "table of rows"),
        ({"scenarios": [[1, 2, 3]]}, "technology has 2 rows"),
        ({"scenarios": np.zeros((0, 2))}, "at least one"),
        ({"technology": np.eye(3)}, "each of the 2 variables"),
        ({"probabilities": [0.5, 0.4]}, "sum to 0.9"),
        ({"probabilities": [1.5, -0.5]}, "negative"),
        ({"weights": [0, 0]}, "zero"),
        ({"weights": [1]}, "2 scenarios but 1"),
        ({"lower": [0, 5], "upper": 3}, "'x1' has lower bound 5"),
        ({"integer": [0, 2]}, "not their indices"),
        ({"senses": "="}, "senses"),
        ({"variable_names": ["a", "a"]}, "'a' more than once"),
    ],
)
def test_bad_arguments_are_named(change, message):
    with pytest.raises(InputError, match=message):
        Problem(**GOOD | change)


def test_it_does_not_share_the_callers_arrays():
    scenarios = np.ones((2, 2))
    problem = Problem(**GOOD | {"scenarios": scenarios})
    scenarios[0, 0] = 99
    assert problem.scenarios[0, 0] == 1


def test_the_fingerprint_follows_content_only():
    problem = paper_example()
    same = problem.replace(name="other", variable_names="abc", technology=sparse.eye_array(3))
    assert same.fingerprint() == problem.fingerprint()
    changes = [{"epsilon": 0.5}, {"upper": 99}, {"maximize": True}, {"senses": "<="}, {"offset": 1}]
    changes += [{"integer": True}, {"weights": range(7)}, {"scenarios": problem.scenarios + 1e-12}]
    assert len({problem.replace(**change).fingerprint() for change in [{}, *changes]}) == 9
