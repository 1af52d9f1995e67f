import threading

import pytest

import ccpbench
from ccpbench.testing import exact_optimum, tiny_problem
from ccpbench.testing.judging import contradiction
from tests.sampling import seeds

PRESETS = ["bigm", "mix", "mix-di", "mix-sdi", "db", "db-opf", "db-eopf", "levels"]
OWN_CHOICE = [
    {"preset": "db", "branching": {"name": "dominance", "select": "most-infeasible"}},
    {"preset": "levels", "branching": "level"},
]
# Without these, SCIP solves a tiny problem before any strategy is asked.
BARE = {"presolving/maxrounds": 0, "separating/maxroundsroot": 0, "separating/maxrounds": 0}


@pytest.mark.parametrize("parameters", [{}, BARE], ids=["plain", "bare"])
@pytest.mark.parametrize("setting", [{"preset": name} for name in PRESETS] + OWN_CHOICE, ids=str)
def test_several_constraints_agree_with_the_oracle(setting, parameters):
    for seed in seeds(12):
        problem = tiny_problem(seed, constraints=2 + seed % 3)
        result = ccpbench.solve(problem, setting | {"parameters": parameters}, stand_ins=False)
        assert result.status.is_answer
        assert contradiction(problem, result, *exact_optimum(problem)) is None


def halves():
    whole = ccpbench.generate("ccmpp", 0.2, periods=10, scenarios=80)
    table = whole.chance[0]
    parts = [table.over(range(5), 0.1, "early"), table.over(range(5, 10), 0.2, "late")]
    return whole.replace(chance=parts)


def solve_with(rule):
    from ccpbench.backends.scip.backend import Scip
    from ccpbench.strategies.scenario import Classic

    return Scip(parameters=BARE).solve(ccpbench.Task(halves(), Classic(), rule))


def test_each_constraint_has_its_own_copy_of_a_strategy():
    calls = set()

    class Remembers:
        name = "remembers"

        def fix(self, node):
            calls.add((self, node.reduced))
            return ccpbench.Fixings()

    assert solve_with(Remembers()).status == "optimal"
    rules, scenarios = zip(*calls, strict=True)
    assert len(calls) == len(set(rules)) == len(set(scenarios)) == 2


def test_a_strategy_that_cannot_be_copied_is_shared():
    class Locked:
        name = "locked"

        def __init__(self):
            self.lock, self.seen = threading.Lock(), set()

        def fix(self, node):
            self.seen.add(node.reduced)
            return ccpbench.Fixings()

    rule = Locked()
    assert solve_with(rule).status == "optimal"
    assert len(rule.seen) == 2
