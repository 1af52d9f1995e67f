"""Gaps, threads and starting solutions."""

import json
import math
import signal

import numpy as np
import pytest

import ccpbench
from ccpbench import InputError, InputNote, Outcome, Status
from ccpbench.core.contracts.limits import as_gap
from ccpbench.testing.awkward import awkward_problem
from ccpbench.testing.judging import contradiction
from ccpbench.testing.oracle import exact_optimum
from tests.problems import ONE_PER_BACKEND, answering, hard


@pytest.mark.parametrize(
    ("given", "gap"), [(None, 0), (0.005, 0.005), ("0.5%", 0.005), (" 0.7 % ", 0.007), ("0", 0)]
)
def test_a_gap_is_a_fraction_or_a_percentage(given, gap):
    assert as_gap(given) == gap


@pytest.mark.parametrize("given", ["5", 1, "-1%", "nan", "inf", "half", "0,5%", "100%", True])
def test_a_gap_that_makes_no_sense_is_refused(given):
    with pytest.raises(InputError, match="gap must be"):
        as_gap(given)


def test_a_gap_that_looks_like_a_percentage_gets_a_note():
    with pytest.warns(InputNote, match=r"write 0\.5%"):
        assert as_gap("0.5") == 0.5


@pytest.mark.parametrize("setting", ONE_PER_BACKEND)
@pytest.mark.parametrize("maximize", [False, True])
def test_a_search_stops_within_the_gap_of_the_users_own_objective(setting, maximize):
    problem = ccpbench.generate("ccls", 0.2, periods=8, scenarios=150)
    optimum = ccpbench.solve(problem).objective
    # Half of the cost cancels, so a gap that left the constant out would be twice too large.
    sign, offset = -1 if maximize else 1, problem.offset - optimum / 2
    problem = problem.replace(cost=sign * problem.cost, offset=sign * offset, maximize=maximize)
    result = ccpbench.solve(problem, setting, 100, gap="30%")
    assert (result.status, result.verified) == ("gap_limit", True)
    assert 0 < result.gap <= 0.3
    assert sign * result.bound <= optimum / 2 <= sign * result.objective * (1 + 1e-9)


@pytest.mark.parametrize("setting", ONE_PER_BACKEND)
def test_a_gap_keeps_bounds_true_on_awkward_numbers(setting):
    for problem in map(awkward_problem, range(60)):
        result = ccpbench.solve(problem, setting, 60, gap=0.2)
        assert result.status.is_finished, problem.name
        assert contradiction(problem, result, *exact_optimum(problem)) is None, problem.name


def test_a_gap_that_is_not_reached_is_a_wrong_answer():
    backend = answering(Outcome(Status.GAP_LIMIT, np.array([6.0, 2, 7]), 50))
    backend.honours = ("gap",)
    for gap, verified in ((0.2, True), (0.1, False)):
        result = ccpbench.solve(ccpbench.paper_example(), {"backend": backend}, gap=gap)
        assert result.verified is verified


@pytest.mark.parametrize(
    ("setting", "limit"),
    [
        ("boxcut", {"threads": 2}),
        ("db-opf", {"threads": 2}),
        ({"backend": answering(None)}, {"gap": 0.01}),
    ],
)
def test_a_limit_that_would_be_ignored_is_refused(setting, limit):
    with pytest.raises(InputError, match=r"cannot .* a backend that can: .*cpsat"):
        ccpbench.solve(ccpbench.paper_example(), setting, **limit)


@pytest.mark.parametrize("threads", [0, -1, 1.5, True])
def test_threads_are_counted_from_one(threads):
    with pytest.raises(InputError, match="threads must be"):
        ccpbench.solve(ccpbench.paper_example(), "cpsat", threads=threads)


@pytest.mark.parametrize("setting", ONE_PER_BACKEND)
def test_a_start_survives_the_shortest_time_limit(setting):
    safe = ccpbench.solve(hard().replace(epsilon=0))
    result = ccpbench.solve(hard(), setting, 1e-6, start=safe.x)
    assert (result.status, result.objective) == ("time_limit", safe.objective)


def test_a_start_that_is_not_feasible_is_left_out_and_a_misspelt_one_refused():
    assert ccpbench.solve(ccpbench.paper_example(), start={"x1": 1}).objective == 59
    with pytest.raises(InputError, match="'X1', which is no variable"):
        ccpbench.solve(ccpbench.paper_example(), start={"X1": 1})


def test_a_frontier_hands_each_solution_on():
    starts = []

    class Spy:
        name = "spy"

        def check(self, branching, fixing):
            pass

        def solve(self, task):
            starts.append(task.start)
            x = task.problem.scenarios.max(axis=0)
            return Outcome(Status.TIME_LIMIT, x + len(starts), -math.inf)

    points = ccpbench.frontier(ccpbench.paper_example(), [0.5, 0, 0.2], {"backend": Spy})
    assert starts[0] is None
    assert [start.tolist() for start in starts[1:]] == [[13, 3, 13]] * 2
    assert points["objective"].tolist() == [120] * 3


def test_the_command_takes_a_gap(cli):
    path = cli("generate", "ccmpp", "periods=100", "scenarios=400").stdout.strip()
    done = cli("solve", path, "--epsilon", "0.2", "--gap", "5%", "--json")
    answer = json.loads(done.stdout)
    assert (done.returncode, answer["status"]) == (0, "gap_limit")
    assert 0 < answer["gap"] <= 0.05


@pytest.mark.parametrize(
    "setting", ["db-opf", "mix-sdi", {"preset": "cpsat", "branching": "dominance"}]
)
def test_too_many_scenarios_for_dominance_are_refused_before_any_model_is_built(setting):
    scenarios = np.random.default_rng(0).random((120_000, 2))
    problem = ccpbench.Problem([1, 1], np.eye(2), scenarios, 0.4)
    # Building either model would use up this limit, and end without the error.
    with pytest.raises(InputError, match="limited to 50,000"):
        ccpbench.solve(problem, setting, 1e-6)


def test_a_ctrl_c_that_comes_too_late_for_one_solve_stops_the_frontier():
    def press_after_the_first(epsilon):
        if epsilon:
            signal.raise_signal(signal.SIGINT)
        return ccpbench.paper_example().replace(epsilon=epsilon)

    points = ccpbench.frontier(press_after_the_first, [0, 0.3, 0.5])
    assert points["status"].tolist() == ["optimal", "interrupted"]
