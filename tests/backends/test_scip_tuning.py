import numpy as np
import pytest

import ccpbench
from ccpbench.backends.scip import mixing, rounding
from ccpbench.backends.scip.exchange import Exchange
from ccpbench.backends.scip.rounds import Rounds
from ccpbench.backends.scip.rows import pieces
from ccpbench.strategies.fixing import NoFixing

TUNED = ["mix", "mix-di", "mix-sdi", "db", "db-opf", "db-eopf", "levels"]


@pytest.mark.parametrize("family", ["ccmpp", "ccls"])
@pytest.mark.parametrize("seed", range(3))
def test_the_exchange_improves_on_its_start_and_stays_within_the_budget(family, seed):
    problem = ccpbench.generate(family, 0.2, periods=6, scenarios=100, seed=seed)
    task = ccpbench.Task(problem, None, NoFixing())
    exchange, stack = Exchange(task, task.stack), task.stack
    setups = np.ones(problem.integer.sum())
    start = exchange.recourse.complete(stack.levels.top, setups)
    plan = exchange.improve(np.zeros(6, dtype=np.int64), setups, np.inf)
    assert plan.value == pytest.approx(problem.cost @ plan.x)
    assert plan.value < problem.cost @ start
    assert stack.fits(plan.depths)
    assert ccpbench.verify(problem, plan.x).ok


@pytest.mark.parametrize("preset", [*TUNED, "bigm"])
def test_every_tuned_preset_gets_the_heuristic_and_bigm_does_not(preset, monkeypatch):
    accepted, offer = [], rounding.Rounding._offer
    monkeypatch.setattr(
        rounding.Rounding, "_offer", lambda *a: accepted.append(offer(*a)) or accepted[-1]
    )
    problem = ccpbench.generate("ccls", 0.2, periods=4, scenarios=25)
    result = ccpbench.solve(problem, preset, stand_ins=False)
    assert result.objective == pytest.approx(ccpbench.solve(problem, "boxcut").objective)
    assert any(accepted) == (preset in TUNED)


@pytest.mark.parametrize("preset", ["levels", "db-opf"])
@pytest.mark.parametrize("family", ["ccmpp", "ccls"])
def test_a_large_table_gets_a_plan_before_the_first_lp(family, preset, monkeypatch):
    pivots, offer = [], rounding.Rounding._offer

    def watch(self, plan):
        if accepted := offer(self, plan):
            pivots.append(self.model.getNLPIterations())
        return accepted

    monkeypatch.setattr(rounding.Rounding, "_offer", watch)
    monkeypatch.setattr(rounding, "_MANY_ENTRIES", 10)
    problem = ccpbench.generate(family, 0.2, periods=4, scenarios=50)
    result = ccpbench.solve(problem, preset, stand_ins=False)
    assert pivots[0] == 0
    assert result.objective == pytest.approx(ccpbench.solve(problem, "boxcut").objective)


def disc(cost, angles):
    """Tangents of a circle of radius 10, in two free variables."""
    return ccpbench.Problem(
        cost,
        np.eye(2),
        [[1, 5], [2, 4], [3, 3], [4, 2], [5, 1]],
        0.4,
        lower=-np.inf,
        constraints=np.column_stack([np.cos(angles), np.sin(angles)]),
        constraint_upper=10,
    )


@pytest.mark.parametrize("preset", ["mix", "db-opf", "levels"])
@pytest.mark.parametrize("cost", [(-1, -1), (-1, -3), (-2, 1), (1, 1)])
def test_rows_outside_the_first_lp_still_bound_the_problem(preset, cost):
    problem = disc(cost, np.linspace(-2.9, 3.0, 40))
    assert pieces(problem).sum() == 38
    result = ccpbench.solve(problem, preset, stand_ins=False)
    assert (result.status, result.verified) == ("optimal", True)
    assert result.objective == pytest.approx(ccpbench.solve(problem, "bigm").objective)


def test_an_unbounded_problem_with_such_rows_is_still_unbounded():
    problem = disc((-1, -1), np.linspace(3.3, 4.5, 40))
    assert pieces(problem).any()
    assert ccpbench.solve(problem, "db-opf", stand_ins=False).status == "unbounded"


@pytest.mark.parametrize(
    ("bounds", "cutoff", "tailed_off"),
    [
        (np.linspace(0, 10, 11), 100, True),
        (np.linspace(0, 10, 11), 20, False),
        (np.linspace(0, 10, 11), np.inf, False),
        (np.zeros(10), 100, False),
        (100 - 100 * 0.95 ** np.arange(200), 100, False),  # Slow, but it will close the gap.
    ],
)
def test_rounds_of_cuts_end_by_their_share_of_the_gap(bounds, cutoff, tailed_off):
    rounds = Rounds(1)
    for bound in bounds:
        rounds.add([np.ones(2)], bound)
    assert rounds.have_tailed_off(cutoff) == tailed_off


@pytest.mark.parametrize("preset", ["mix", "db-opf"])
def test_steered_stars_cut_off_the_lp_solution_and_not_the_optimum(preset, monkeypatch):
    problem = ccpbench.generate("ccmpp", 0.2, periods=5, scenarios=80, seed=2)
    violations, steered, stars = [], [], mixing._violated_stars

    def watch(part, sets, z, centre):
        steered.append(not np.allclose(z, centre))
        for mixing_set, terms in stars(part, sets, z, centre):
            activity = sum(variable.getLPSol() * value for variable, value in terms)
            violations.append(mixing_set.heights[0] - activity)
            yield mixing_set, terms

    monkeypatch.setattr(mixing, "_violated_stars", watch)
    result = ccpbench.solve(problem, preset, stand_ins=False)
    assert any(steered) and min(violations) > 0
    assert result.objective == pytest.approx(ccpbench.solve(problem, "boxcut").objective)
