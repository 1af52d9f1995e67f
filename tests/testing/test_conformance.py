"""The checks must be able to fail."""

import numpy as np
import pytest

import ccpbench
from ccpbench import PRUNE, Fixings, Outcome, Status
from ccpbench.testing import Unsound, check_plugin


class KeepsTooMuch:
    name = "keeps"

    def fix(self, node):
        return Fixings(keep=node.free & (node.reduced.weights >= node.budget_left))


class PrunesTooSoon:
    name = "prunes"

    def fix(self, node):
        return PRUNE if node.given_up.any() and node.budget_left == 0 else Fixings()


class BoundsTooHigh:
    name = "bounds"

    def fix(self, node):
        return Fixings(
            lower_bounds=np.vstack([node.reduced.floor, node.reduced.values[node.free]]).max(axis=0)
        )


class BranchesOnTheFirstRowOnly:
    name = "first-row"

    def implied(self, node):
        first = node.reduced.values[:, 0]
        return Fixings(give_up=first > first[node.given_up].min(initial=np.inf))


class IgnoresEpsilon:
    name = "timid"

    def check(self, branching, fixing):
        pass

    def solve(self, task):
        for problem in (task.problem.replace(epsilon=0), task.problem):
            result = ccpbench.solve(problem)
            if result.status == "optimal":
                return Outcome(Status.OPTIMAL, list(result.x.values()), result.objective)
        return Outcome(result.status, result.x and list(result.x.values()))


class Unseeded:
    name = "unseeded"

    def generate(self, epsilon):
        return ccpbench.Problem([1], [[1]], np.random.default_rng().random((3, 1)), epsilon)


@pytest.mark.parametrize(
    ("plugin", "fault"),
    [
        (KeepsTooMuch, "Wrong fixing: it keeps scenario"),
        (PrunesTooSoon, "Wrong prune"),
        (BoundsTooHigh, "Wrong bound"),
        (BranchesOnTheFirstRowOnly, "Wrong fixing: it gives up scenario"),
    ],
)
def test_an_unsound_strategy_gets_a_small_counterexample(plugin, fault):
    with pytest.raises(Unsound, match=fault) as caught:
        check_plugin(plugin)
    assert all(part in str(caught.value) for part in ("Data:", "Node:", "Lost solution:"))
    assert str(caught.value).count("weight") <= 3


def test_a_false_optimal_comes_with_code_that_rebuilds_the_problem():
    with pytest.raises(Unsound, match="False claim: it says optimal") as caught:
        check_plugin(IgnoresEpsilon)
    code = str(caught.value).partition("import inf\n")[2]
    optimum = ccpbench.solve(eval(code, {"ccpbench": ccpbench, "inf": np.inf})).objective
    assert f"is optimal at {optimum:.9g}." in str(caught.value)


def test_an_unseeded_family_is_caught():
    with pytest.raises(Unsound, match="Seed the generator"):
        check_plugin(Unseeded)


@pytest.mark.parametrize("name", ["dominance", "level", "approximate", "exact", "boxcut", "ccrp"])
def test_the_built_ins_pass(name):
    assert f"'{name}'" in check_plugin(name, problems=40)


class DropsSmallCosts:
    """Right as long as all costs are of one size."""

    name = "careless"

    def check(self, branching, fixing):
        pass

    def solve(self, task):
        cost = task.problem.cost
        rough = task.problem.replace(cost=np.where(abs(cost) < 1e-3 * abs(cost).max(), 0, cost))
        result = ccpbench.solve(rough)
        if result.status != "optimal":
            return Outcome(result.status, result.x and list(result.x.values()))
        x = list(result.x.values())
        return Outcome(Status.OPTIMAL, x, cost @ x)


def test_the_awkward_problems_are_an_option_that_finds_more():
    assert "awkward" not in check_plugin(DropsSmallCosts, problems=60)
    with pytest.raises(Unsound, match="optimal") as caught:
        check_plugin(DropsSmallCosts, problems=60, awkward=True)
    code = str(caught.value).partition("import inf\n")[2]
    assert isinstance(eval(code, {"ccpbench": ccpbench, "inf": np.inf}), ccpbench.Problem)


def test_the_command_takes_the_awkward_option(cli):
    done = cli("plugins", "check", "approximate", "--problems", "20", "--awkward")
    assert (done.returncode, "rational arithmetic on 5 awkward" in done.stdout) == (0, True)


class SolvesOnlyTheFirstConstraint:
    name = "first-only"
    takes = ("several_constraints",)

    def check(self, branching, fixing):
        pass

    def solve(self, task):
        result = ccpbench.solve(task.problem.replace(chance=task.problem.chance[:1]))
        x = None if result.x is None else np.array(list(result.x.values()))
        return Outcome(result.status, x, np.inf if result.bound is None else result.bound)


def test_a_backend_is_checked_on_several_constraints_only_if_it_declares_them():
    with pytest.raises(Unsound) as caught:
        check_plugin(SolvesOnlyTheFirstConstraint, problems=20)
    source = str(caught.value).partition("from math import inf\n")[2]
    assert len(eval(source, {"ccpbench": ccpbench, "inf": np.inf}).chance) > 1
    modest = type("Modest", (SolvesOnlyTheFirstConstraint,), {"takes": ()})
    assert "several" not in check_plugin(modest, problems=8)
    assert "on 2 with several chance constraints" in check_plugin("approximate", problems=32)
