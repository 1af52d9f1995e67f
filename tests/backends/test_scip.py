from itertools import combinations

import numpy as np
import pytest

import ccpbench
from ccpbench.backends.scip import run
from ccpbench.backends.scip.mixing import strongest_star
from ccpbench.testing import Unsound, check_plugin


@pytest.mark.parametrize("seed", range(10))
def test_the_separator_finds_the_most_violated_star_inequality(seed):
    random = np.random.default_rng(seed)
    heights, z = np.sort(random.integers(1, 9, 7))[::-1] * 1.0, random.random(7).round(1)
    subsets = [[0, *rest] for size in range(7) for rest in combinations(range(1, 7), size)]
    least = min(-np.diff(heights[subset], append=0) @ z[subset] for subset in subsets)
    chosen, coefficients = strongest_star(heights, z)
    assert coefficients @ z[chosen] == pytest.approx(least)


def test_the_papers_statistics_are_recorded():
    problem = ccpbench.generate("ccmpp", 0.2, periods=10, scenarios=200, seed=1)
    result = ccpbench.solve(problem, "db-opf")
    figures = result.statistics
    assert 0 < figures["propagation_seconds"] < result.seconds
    assert figures["fixings_per_node"] == figures["fixings"] / result.nodes > 0
    assert figures["pruned_nodes"] <= result.nodes
    assert (
        figures["dominance_percent"]
        > ccpbench.solve(problem, "mix-di").statistics["dominance_percent"]
    )
    assert len({point.bound for point in result.trace}) > 2


class BreaksInsideScip:
    name = "breaks"

    def fix(self, node):
        if node.should_stop.__name__ == "should_stop":
            raise ZeroDivisionError("inside a callback")
        return ccpbench.Fixings()


def test_an_exception_in_a_callback_is_raised_not_swallowed():
    with pytest.raises(Unsound, match="ZeroDivisionError: inside a callback"):
        check_plugin(BreaksInsideScip)


def test_the_search_goes_on_if_scips_own_clock_runs_out_early(monkeypatch):
    first, real = iter([1e-3]), ccpbench.Task.seconds_left
    real_search = run._optimise

    def search(session):
        monkeypatch.setattr(ccpbench.Task, "seconds_left", lambda task: next(first, real(task)))
        real_search(session)

    monkeypatch.setattr(run, "_optimise", search)
    problem = ccpbench.generate("ccmpp", 0.2, periods=10, scenarios=100)
    result = ccpbench.solve(problem, "db-opf", time_limit=100)
    assert (result.status, result.verified, list(first)) == ("optimal", True, [])


def test_a_proof_that_tolerances_spoil_is_repeated_more_strictly(monkeypatch):
    passes, once = [], run.run_once
    monkeypatch.setattr(run, "run_once", lambda *a: passes.append(once(*a)) or passes[-1])
    problem = ccpbench.generate("ccls", 0.2, periods=4, scenarios=200)
    result = ccpbench.solve(problem, {"preset": "mix", "parameters": {"numerics/feastol": 1e-3}})
    assert (len(passes), result.status, result.verified) == (2, "optimal", True)
    assert result.objective == pytest.approx(ccpbench.solve(problem).objective)
