"""`chance` and `each` in suites."""

import re

import pytest

import ccpbench
from ccpbench import InputError
from ccpbench.bench.suite.planner import Planner

MODEL = "Minimize\n a + 2 b + 3 c\nSubject To\n n1: a >= 0\n n2: b >= 0\n s: c >= 0\nEnd\n"
TABLE = "n1,n2,s\n1,7,4\n2,3,5\n3,2,6\n9,1,8\n"
# It declares nothing, as backends for one chance constraint do.
OLD_BACKEND = """
import numpy as np
from ccpbench import Outcome, hookimpl, solve

class Old:
    name = "old"

    def check(self, branching, fixing):
        pass

    def solve(self, task):
        assert task.reduced.budget <= task.problem.budget
        result = solve(task.problem, "levels")
        return Outcome(result.status, np.array(list(result.x.values())), result.bound)

@hookimpl
def ccpbench_backends():
    return [Old]
"""


@pytest.fixture
def suite(write):
    def written(*keys, rest="settings: [levels]"):
        write("m.lp", MODEL)
        write("t.csv", TABLE)
        lines = ["instances:", "- model: m.lp", "  scenarios: t.csv", *(f"  {k}" for k in keys)]
        return write("s.yaml", "\n".join([*lines, rest]))

    return written


def names(path):
    return [instance.name for instance in Planner(path).plan.instances]


@pytest.mark.parametrize(
    "chance", ["{n?: 0.25, s: 1/2}", "[n?=0.25, s=0.5]", "[{s: 0.5}, {n?: {epsilon: 0.25}}]"]
)
def test_a_list_is_one_set_of_constraints(suite, chance):
    assert names(suite(f"chance: {chance}")) == ["m+t@n?=0.25; s=0.5"]


def test_epsilons_and_each_make_a_grid_whose_runs_differ(suite):
    path = suite("epsilon: 0.25", "each: [false, true]", "chance: {n1: [0, 0.5]}")
    assert names(path) == [
        f"m+t@0.25{each}; n1={risk}" for each in ("", " each") for risk in ("0", "0.5")
    ]
    assert len({run.key for run in Planner(path).plan.runs}) == 4


def test_a_run_stores_each_reliability_and_meets_only_its_own_optimum(suite, write, tmp_path):
    write("wind.csv", "speed\n1\n30\n")
    write("o.csv", "instance,epsilon,chance,each,optimum\nx,0.25,,,999\nx,0.25,s=0.5,true,27\n")
    own = "chance: {s: {epsilon: 0.5, name: =<b>, scenarios: wind.csv, rename: speed=s}}"
    rest = "settings: [boxcut]\noptima: o.csv\npermutations: [0, 1]"
    path = suite("name: x", "epsilon: 0.25", "each: true", own, rest=rest)
    assert Planner(path).plan.instances[0].known.low == 27
    ccpbench.run_suite(path, tmp_path / "out")
    frame = ccpbench.load_results(tmp_path / "out")
    assert frame["verdict"].tolist() == ["ok", "ok"]
    assert frame["chance_constraints"].tolist() == [4, 4]
    expected = [{"name": "=<b>", "required": 0.5, "achieved": 0.5}]
    expected += [{"name": row, "required": 0.75, "achieved": 0.75} for row in ("n1", "n2", "s")]
    assert frame["reliabilities"].tolist() == [expected, expected]


def test_an_entry_needs_no_table_if_each_constraint_has_one(suite, write):
    suite()
    chance = "{n?: {epsilon: 0, scenarios: t.csv}, s: {epsilon: 0.5, scenarios: t.csv}}"
    path = write("s.yaml", f"instances: [{{model: m.lp, chance: {chance}}}]\nsettings: [mix]")
    assert names(path) == ["m+t@n?=0; s=0.5"]


def test_the_optimum_of_the_joint_problem_is_not_held_against_another(suite, write):
    write("o.csv", "instance,epsilon,optimum\nm+t,0.25,35\n")
    path = suite("epsilon: 0.25", "each: [false, true]", rest="settings: [mix]\noptima: o.csv")
    assert [bool(instance.known) for instance in Planner(path).plan.instances] == [True, False]


@pytest.mark.parametrize(
    ("keys", "line", "words"),
    [
        (["chance:", "  n*: 0.1", "  t*: 0.1"], 6, "No random row matches 't*'"),
        (["chance:", "  n*: 0.1", "  s: 99"], 6, "The chance constraint 's': epsilon must be"),
        (["chance:", "  n*:", "  s: 0"], 5, "The chance constraint 'n*': it needs an epsilon"),
        (["chance:", "  s: {epsilon: 0, scenarios: no.csv}"], 5, "No file matches"),
        (["epsilon: 0", "chance: [n1]"], 5, "A chance constraint is written PATTERNS=E"),
        (["epsilon: 0", "chance:"], 5, "`chance` has no value"),
        (["epsilon: 0", "each: yes"], 5, "`each` is true or false"),
        (["chance: {n1: 0}"], 2, "No epsilon is given for the random rows 'n2', 's'"),
        (["epsilon: 0", "chanse: {n1: 0}"], 5, "Did you mean 'chance'?"),
    ],
)
def test_a_mistake_is_found_at_its_line(suite, keys, line, words):
    with pytest.raises(InputError, match=f"line {line}: .*{re.escape(words)}"):
        Planner(suite(*keys))


def test_an_old_backend_is_refused_before_any_run_but_gets_single_rows(suite, write, tmp_path):
    write("old.py", OLD_BACKEND)
    rest = "plugins: old.py\nsettings: [boxcut, {name: mine, backend: old}]"
    with pytest.raises(
        InputError, match=r"line 2: The setting 'mine' cannot .* can: auto, .*boxcut"
    ):
        ccpbench.run_suite(suite("chance: {n?: 0.25, n1 s: 0}", rest=rest), tmp_path / "out")
    assert not list(tmp_path.glob("out/runs/*"))
    ccpbench.run_suite(suite("chance: {n?: 0.25, s: 0.5}", rest=rest), tmp_path / "out")
    assert ccpbench.load_results(tmp_path / "out")["objective"].tolist() == [30, 30]


COIN_FAMILY = """
from ccpbench import Problem, hookimpl

class Coin:
    name = "coin"
    patterns = ("*.coin",)

    def __init__(self, chance=0.5, each=3):
        self.demand = chance * each

    def generate(self, epsilon):
        return Problem([1], [[1]], [[self.demand]], epsilon, name="coin")

    @staticmethod
    def read(path, epsilon, chance=0.5, each=3):
        return Coin(chance, each).generate(epsilon)

@hookimpl
def ccpbench_families():
    return [Coin]
"""


@pytest.mark.parametrize("source", ["family: coin", "files: a.coin"])
@pytest.mark.parametrize(
    ("keys", "demands"),
    [("", [1.5]), ("chance: [0.25, 2]", [0.75, 6]), ("each: 0", [0]), ("chance: 1, each: 7", [7])],
)
def test_a_familys_own_parameters_keep_these_names(write, source, keys, demands):
    write("coin.py", COIN_FAMILY)
    write("a.coin", "")
    entry = f"{{{source}, epsilon: 0.1, {keys}}}"
    path = write("s.yaml", f"instances: [{entry}]\nplugins: coin.py\nsettings: [levels]")
    results = ccpbench.run_suite(path, path.parent / "out")
    assert sorted(ccpbench.load_results(path.parent / "out").objective) == demands, results
