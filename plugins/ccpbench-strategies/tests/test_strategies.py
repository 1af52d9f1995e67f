import numpy as np
import pytest
from ccpbench_strategies import Balanced, Quantile

import ccpbench
from ccpbench.testing import check_plugin


@pytest.mark.parametrize("strategy", [Balanced, Quantile])
def test_is_sound(strategy):
    assert "agrees with enumeration" in check_plugin(strategy, problems=100)


def test_quantile_raises_a_bound_when_the_budget_runs_low():
    reduced = ccpbench.reduce(ccpbench.paper_example())
    found = Quantile().fix(ccpbench.Node(reduced, np.int8([-1, -1, -1, 0, 1, 1, 1])))
    assert found.lower_bounds.tolist() == [5, 2, 10]
    assert np.flatnonzero(found.keep).tolist() == [1, 2, 3]


def test_balanced_prefers_a_scenario_that_takes_others_with_it():
    reduced = ccpbench.reduce(ccpbench.paper_example())
    z = np.array([0.1, 0.4, 0.5, 0, 0, 0, 0])
    assert Balanced().choose(ccpbench.Node(reduced, np.full(7, -1, np.int8)), z) == 1


def test_both_are_installed_and_work_together():
    setting = {"backend": "scip", "branching": "balanced", "fixing": "quantile"}
    assert ccpbench.solve(ccpbench.paper_example(), setting).objective == pytest.approx(59)
