"""CP-SAT with several chance constraints, against the exact oracle."""

import threading

import pytest

import ccpbench
from ccpbench import Fixings, Task
from ccpbench.backends.cpsat.rules import root_region
from ccpbench.strategies.scenario import Classic
from ccpbench.testing import awkward_problem, exact_optimum, tiny_problem
from ccpbench.testing.judging import contradiction

STRATEGIES = {"preset": "cpsat", "branching": "dominance", "fixing": "exact", "if_then": False}


@pytest.mark.parametrize("setting", ["cpsat", STRATEGIES], ids=["plain", "strategies"])
@pytest.mark.parametrize("seed", range(15))
def test_it_agrees_with_the_oracle(seed, setting):
    problem = tiny_problem(seed, constraints=2 + seed % 3)
    result = ccpbench.solve(problem, setting, stand_ins=False)
    assert result.status.is_answer
    assert contradiction(problem, result, *exact_optimum(problem)) is None


class Remembering:
    """Keeps every scenario of the first table that it sees."""

    name, top = "remembering", None

    def fix(self, node):
        if self.top is None:
            self.top = node.reduced.levels.top
        return Fixings(lower_bounds=self.top)


def test_each_constraint_gets_its_own_strategy():
    task = Task(tiny_problem(0, constraints=3), Classic(), Remembering())
    assert task.stack.levels.deepest.any()
    assert root_region(task).stack.floor.tolist() == task.stack.levels.top.tolist()


def test_a_strategy_that_cannot_be_copied_is_shared():
    class Locked:
        name = "locked"

        def __init__(self):
            self.lock, self.seen = threading.Lock(), []

        def fix(self, node):
            self.seen.append(node.reduced)
            return Fixings()

    task = Task(tiny_problem(0, constraints=3), Classic(), Locked())
    root_region(task)
    assert task.fixing.seen == list(task.stack.parts)


def test_integers_are_not_screened_while_others_stay_in_the_subproblem():
    result = ccpbench.solve(awkward_problem(713, constraints=4), "cpsat", stand_ins=False)
    assert (result.status, result.objective) == ("optimal", pytest.approx(710.95))
    assert result.statistics["rounds"] < 100
