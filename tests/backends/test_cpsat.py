from itertools import product

import numpy as np
import pytest
from ortools.sat.python import cp_model

import ccpbench
from ccpbench.backends.cpsat import screening
from ccpbench.backends.cpsat.discrete import DiscreteVariables
from ccpbench.testing import tiny_problem


def solutions(if_then):
    model = cp_model.CpModel()
    choices = DiscreteVariables(model, ccpbench.reduce(ccpbench.paper_example()), if_then)
    found = set()

    class Collect(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self):
            found.add(tuple(self.value(z) for z in choices.z))

    solver = cp_model.CpSolver()
    solver.parameters.enumerate_all_solutions = True
    solver.parameters.num_workers = 1
    assert solver.solve(model, Collect()) == cp_model.OPTIMAL
    return found


def test_the_clauses_leave_exactly_the_z_that_some_v_really_gives_up():
    scenarios = ccpbench.paper_example().scenarios
    given_up = {
        tuple((scenarios > v).any(axis=1).astype(int)) for v in product(range(13), repeat=3)
    }
    assert solutions(if_then=True) == {z for z in given_up if sum(z) <= 4}


def test_without_them_any_z_within_the_budget_is_a_solution():
    assert solutions(if_then=False) == {z for z in product((0, 1), repeat=7) if sum(z) <= 4}


def test_continuous_values_are_not_rounded():
    problem = ccpbench.paper_example()
    problem = problem.replace(technology=np.eye(3) * np.pi, cost=problem.cost * np.e)
    assert ccpbench.solve(problem, "cpsat").objective == pytest.approx(59 * np.e / np.pi, rel=1e-12)


def test_a_cut_too_steep_for_64_bits_is_flattened():
    problem = ccpbench.Problem(
        [1, 1, 1e9], np.eye(2, 3), [[2, 0], [0, 3], [0, 0]], 0.4, integer=[0, 0, 1], upper=1e6
    )
    result = ccpbench.solve(problem, "cpsat", stand_ins=False)
    assert (result.status, result.objective) == ("optimal", 2)


def test_the_search_does_not_creep_along_the_cost():
    result = ccpbench.solve(tiny_problem(2383), "cpsat", time_limit=30)
    assert (result.status, result.objective) == ("optimal", pytest.approx(-152))
    assert result.nodes < 1000


def agrees_with_boxcut(problem):
    result, optimum = ccpbench.solve(problem, "cpsat"), ccpbench.solve(problem, "boxcut").objective
    assert (result.status, result.repairs) == ("optimal", ())
    assert result.objective == pytest.approx(optimum, rel=2e-7)
    assert max(point.bound for point in result.trace if point.bound) <= optimum * (1 + 1e-9)
    return result


def test_lot_sizing_takes_far_fewer_cuts_than_there_are_choices_of_setups():
    problem = ccpbench.generate("ccls", periods=13, scenarios=100, epsilon=0.1)
    assert agrees_with_boxcut(problem).statistics["cuts"] < 2**13 / 10


def test_cp_sat_sees_only_the_levels_near_the_relaxed_solution():
    problem = ccpbench.generate("ccrp", scenarios=1000, epsilon=0.2)
    assert agrees_with_boxcut(problem).nodes < ccpbench.reduce(problem).levels.deepest.sum()


@pytest.mark.parametrize("most_settled", [0, 1])
@pytest.mark.parametrize("seed", range(3))
def test_what_screening_leaves_is_searched_together(monkeypatch, seed, most_settled):
    monkeypatch.setattr(screening, "_MOST_SETTLED", most_settled)
    monkeypatch.setattr(screening, "_MOST_WAITING", 0)
    agrees_with_boxcut(ccpbench.generate("ccls", periods=6, scenarios=60, epsilon=0.2, seed=seed))
