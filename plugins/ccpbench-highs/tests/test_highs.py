import numpy as np
import pytest

import ccpbench
from ccpbench.testing import check_plugin

PRESETS = ["highs-bigm", "highs-levels"]


@pytest.mark.parametrize("preset", PRESETS)
def test_agrees_with_enumeration(preset):
    assert "80 whole problems" in check_plugin(preset, problems=80)


@pytest.mark.parametrize("preset", PRESETS)
def test_solves_the_papers_example(preset):
    assert ccpbench.solve(ccpbench.paper_example(), preset).objective == pytest.approx(59)


@pytest.mark.parametrize("preset", PRESETS)
def test_a_budget_overrun_inside_the_tolerance_is_refused(preset):
    weights = [10**14, 10**14 + 1, 8 * 10**14 - 1]
    problem = ccpbench.Problem([1, 1], np.eye(2), [[9, 0], [0, 5], [0, 0]], 0.2, weights=weights)
    assert ccpbench.solve(problem, preset).objective == pytest.approx(5)


def test_stops_at_the_time_limit():
    problem = ccpbench.generate("ccmpp", 0.2, periods=30, scenarios=1000)
    assert ccpbench.solve(problem, "highs-bigm", time_limit=0.2).status == "time_limit"


def test_refuses_strategies():
    with pytest.raises(ccpbench.InputError, match="no branching"):
        ccpbench.solve(ccpbench.paper_example(), {"backend": "highs", "branching": "dominance"})
