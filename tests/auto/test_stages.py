"""The stages together, against SCIP, which shares no search with them."""

import os
import signal
from contextlib import suppress
from functools import cache

import psutil
import pytest

import ccpbench
from ccpbench.auto import proof
from ccpbench.backends.common.mip import run, session
from tests.problems import capacitated, hard, lot_sizing

BY_HIGHS = {"preset": "auto", "prover": "highs"}


@cache
def solved(make, seed):
    problem = make(seed)
    return problem, ccpbench.solve(problem, "mix")


def hard_x():
    return lot_sizing(0, products=6, periods=10, scenarios=300, epsilon=0.1)


def assert_agrees(result, truth):
    assert (result.status, result.repairs) == (truth.status, ())
    assert result.objective == pytest.approx(truth.objective, rel=1e-6)
    if truth.objective is not None:
        bounds = [point.bound for point in result.trace if point.bound is not None]
        assert max(bounds) <= truth.objective * (1 + 1e-6)


@pytest.mark.parametrize("make", [lot_sizing, capacitated])
@pytest.mark.parametrize(("setting", "threads"), [("auto", 1), (BY_HIGHS, 1), (BY_HIGHS, 2)])
def test_it_agrees_with_scip(make, setting, threads):
    for seed in range(6):
        problem, truth = solved(make, seed)
        assert_agrees(ccpbench.solve(problem, setting, threads=threads), truth)


@pytest.mark.parametrize("seed", range(4))
def test_the_relaxation_by_risk_cuts_hands_over_to_the_exact_model(seed, monkeypatch):
    monkeypatch.setattr(proof, "_MANY_ENTRIES", 0)
    problem, truth = solved(lot_sizing, seed)
    assert_agrees(ccpbench.solve(problem, BY_HIGHS), truth)


def test_highs_may_have_several_threads():
    problem, truth = solved(lot_sizing, 0)
    result = ccpbench.solve(problem, BY_HIGHS, threads=3)
    assert_agrees(result, truth)
    assert result.statistics["proved_in_stage"] == 4


def test_a_hard_x_is_proved_by_highs_and_a_continuous_one_by_boxcut():
    result = ccpbench.solve(lot_sizing(0, products=5, periods=6))
    assert (result.status, result.setting) == ("optimal", "auto")
    assert result.statistics["proved_in_stage"] == 4
    assert "HiGHS proof" in {point.stage for point in result.trace}
    problem = ccpbench.generate("ccmpp", 0.2, periods=20, scenarios=300)
    auto, boxcut = (ccpbench.solve(problem, setting) for setting in ("auto", "boxcut"))
    assert (auto.statistics["found_in_stage"], auto.statistics["proved_in_stage"]) == (1, 1)
    assert (auto.nodes, auto.x) == (boxcut.nodes, boxcut.x)


def test_it_is_repeatable_whether_highs_has_a_thread_or_a_process(monkeypatch):
    problem = lot_sizing(2, products=5, periods=6)
    first = ccpbench.solve(problem, BY_HIGHS)
    monkeypatch.setattr(run, "_LARGEST_IN_A_THREAD", 0)
    second = ccpbench.solve(problem, BY_HIGHS)
    assert (first.x, first.nodes, first.statistics) == (second.x, second.nodes, second.statistics)


@pytest.mark.parametrize("fault", ["fails", "overclaims"])
def test_boxcut_finishes_when_highs_goes_wrong(fault, monkeypatch):
    def faulty(self):
        ending = session.MipEnding.FAILED if fault == "fails" else session.MipEnding.INFEASIBLE
        return session.News(1.0, float("inf"), ending=ending)

    monkeypatch.setattr(session.HighsSession, "_solve", faulty)
    problem, truth = solved(lot_sizing, 0)
    result = ccpbench.solve(problem, BY_HIGHS)
    assert_agrees(result, truth)
    assert result.statistics["proved_in_stage"] == 1


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_ends_a_highs_that_does_not_listen(threads, monkeypatch):
    monkeypatch.setattr(run, "_LARGEST_IN_A_THREAD", 0)
    before, frozen = set(psutil.Process().children()), []

    def freeze_and_interrupt(progress):
        children = set(psutil.Process().children()) - before
        if children and not frozen:
            frozen.extend(children)
            for child in children:
                with suppress(psutil.NoSuchProcess):
                    child.suspend()
            os.kill(os.getpid(), signal.SIGINT)

    result = ccpbench.solve(hard_x(), BY_HIGHS, threads=threads, on_progress=freeze_and_interrupt)
    assert (result.status, result.verified) == ("interrupted", True)
    assert not any(child.is_running() for child in frozen)


def test_a_gap_that_only_highs_reaches_stops_the_solve(monkeypatch):
    monkeypatch.setattr("ccpbench.auto.run.solve_with_switch_cuts", lambda task, race: race(task))
    result = ccpbench.solve(hard_x(), gap="3%")
    assert (result.status, result.statistics["proved_in_stage"]) == ("gap_limit", 4)
    assert 0 < result.gap <= 0.03


def test_threads_cost_nothing_where_there_is_no_second_stage():
    assert ccpbench.solve(hard(), threads=2, gap="5%").status == "gap_limit"


@pytest.mark.parametrize("seed", [0, 2])
def test_highs_keeps_a_budget_that_a_tiny_weight_overruns(seed):
    # Any three of the heavy scenarios are one unit too many.
    problem = lot_sizing(seed).replace(weights=[10**9 + 1] * 11 + [1], epsilon="3/11")
    problem = problem.replace(epsilon=f"{3 * 10**9 + 2}/{problem.weights.sum()}")
    result = ccpbench.solve(problem, BY_HIGHS)
    assert_agrees(result, ccpbench.solve(problem, "boxcut"))
    assert problem.weights[result.verification.given_up].sum() <= 2 * 10**9 + 3


@pytest.mark.parametrize(("short", "prover"), [(5e-7, 4), (2e-6, 1)])
def test_a_finished_proof_counts_only_within_the_tolerance(short, prover, monkeypatch):
    send = run.MipRun._put
    monkeypatch.setattr(
        run.MipRun,
        "_put",
        lambda self, news: send(self, news._replace(bound=news.bound * (1 - short))),
    )
    problem, truth = solved(lot_sizing, 0)
    result = ccpbench.solve(problem, BY_HIGHS)
    assert_agrees(result, truth)
    assert result.statistics["proved_in_stage"] == prover
