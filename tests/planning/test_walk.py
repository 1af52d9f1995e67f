import numpy as np
import pytest

from ccpbench import Problem
from ccpbench.core.contracts.limits import Limits
from ccpbench.planning.guarantee.path import DemandPath
from ccpbench.planning.guarantee.series import Series
from ccpbench.planning.guarantee.walk import Walk
from ccpbench.settings import DEFAULT_SETTING, resolve_setting

NONE = np.full(2, np.inf)


def caps(**model):
    """Where X stops the path (8 + t, 8 + t)."""
    problem = Problem([1, 1], **{"technology": np.eye(2), "scenarios": [[0, 0]]} | model, epsilon=0)
    path = DemandPath(np.full(2, 8.0), np.ones(2), -NONE, NONE, np.zeros(2))
    walk = Walk(problem, path, None, Series(resolve_setting(DEFAULT_SETTING), Limits(), None))
    while walk.t < 50:
        before, t = walk.path, walk.t
        walk.step()
        assert walk.gave_up is None
        assert np.array_equal(walk.path.at(t), before.at(t))
    return walk.path.cap.tolist()


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        ({}, [np.inf, np.inf]),
        ({"upper": [3, np.inf]}, [3, np.inf]),
        ({"upper": [9, np.inf], "constraints": [[1, 1]], "constraint_upper": 22}, [9, 13]),
        ({"constraints": [[1, 3]], "constraint_upper": 40}, [10, 10]),
        # The LP would allow 10.5.
        ({"constraints": [[2, 0]], "constraint_upper": 21, "integer": True}, [10, np.inf]),
        ({"technology": -np.eye(2), "senses": "<=", "upper": [9, 12]}, [9, 12]),
    ],
)
def test_rows_stop_where_x_stops_them(model, expected):
    assert caps(**model) == pytest.approx(expected)


def test_a_cap_covers_a_demand_that_equals_it_on_paper():
    assert 0.7 + 0.1 < 0.8
    found = caps(technology=[[0.7, 0.1], [9, 0]], upper=1, scenarios=[[0.8, 0]])
    assert found[0] == 0.8


def test_a_score_is_where_the_path_first_covers_the_scenario():
    path = DemandPath(
        centre=np.array([10.5, 3.0, -4.0]),
        direction=np.array([2.0, 0.5, 1.0]),
        floor=np.array([-np.inf, -np.inf, 0.0]),
        cap=np.array([12.0, np.inf, np.inf]),
        grain=np.array([1.0, 0.0, 0.0]),
    )
    demands = np.random.default_rng(0).normal([10, 3, -1], 1.5, (200, 3))
    scores = path.scores(demands)
    assert 0 < np.isinf(scores).sum() < 50
    for t in np.linspace(-3, 9, 50):
        assert np.array_equal(scores <= t, (demands <= path.at(t)).all(axis=1))


def test_a_step_is_taken_at_its_very_score():
    one = np.ones(1)
    for direction in np.random.default_rng(0).uniform(0.1, 9, 200):
        path = DemandPath(0.5 * one, direction * one, -np.inf * one, np.inf * one, grain=one)
        assert path.at(path.scores(np.array([[7.0]]))[0]) == 7
