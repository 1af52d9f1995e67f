"""Columns named ROW:VARIABLE, from the table to the commands and the suites."""

import json

import numpy as np
import pytest

import ccpbench
from ccpbench import InputError
from ccpbench.testing import check_plugin

MODEL = """Minimize
 cost: 3 ore + 2 scrap
Subject To
 iron: 7 ore + 2 scrap >= 12
 zinc: 5 ore >= 10
 mix: ore + scrap = 4
End
"""
TABLE = "scenario,iron:ore,zinc\na,1,10\nb,3,12\nc,4,5\n"
FILES = ("blend.lp", "--scenarios", "lots.csv")


@pytest.fixture
def read(write):
    model = write("blend.lp", MODEL.replace(" mix: ore + scrap = 4\n", ""))
    write("lots.csv", TABLE)
    return lambda table, **options: ccpbench.read_problem(
        model, write("t.csv", table) if isinstance(table, str) else table, "1/3", **options
    )


def test_a_column_sets_a_coefficient_beside_or_without_random_sides(read):
    problem = read(TABLE)
    assert problem.scenarios.tolist() == [[12, 10], [12, 12], [12, 5]]
    assert problem.technology.toarray().tolist() == [[0, 2], [5, 0]]
    assert problem.coefficients.values.tolist() == [[1], [3], [4]]
    alone = read("zinc:scrap\n1\n2\n")  # The model has no such term.
    assert (alone.row_names, alone.constraint_names) == (("zinc",), ("iron",))


@pytest.mark.filterwarnings("ignore::ccpbench.InputNote")
@pytest.mark.parametrize(
    ("table", "options"),
    [
        ("zinc;IRON : Ore\n10;1,0\n12;3,0\n5;4,0\n", {}),
        ("iron:ore (kg/t),zinc\n1,10\n3,12\n4,5\n", {}),
        ("row,a,b,c\niron:ore,1,3,4\nzinc,10,12,5\n", {}),
        (
            "scenario,row,value\na,iron:ore,1\na,zinc,10\nb,iron:ore,3\nb,zinc,12\n"
            "c,iron:ore,4\nc,zinc,5\n",
            {},
        ),
        ("grade_ore,zinc\n1,10\n3,12\n4,5\n", {"rename": {"grade_*": "iron:*"}}),
        ({"iron:ore": [1, 3, 4], "zinc": [10, 12, 5]}, {}),
        (np.array([[1, 10], [3, 12], [4, 5]]), {"headings": ["iron:ore", "zinc"]}),
    ],
)
def test_any_layout_gives_the_same_problem(read, table, options):
    assert read(table, **options).fingerprint() == read(TABLE).fingerprint()


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("iron:or\n1\n", "no variable 'or'. Did you mean 'ore'"),
        ("zinc,irn:ore\n1,1\n", "no row 'irn'.*Did you mean 'iron'"),
        ("zinc,cost:ore\n1,1\n", "the objective cannot be random"),
        ("iron:ore,Iron:ore\n1,2\n", "already gives"),
        ("iron:ore\n1\nn/a\n", "not a finite number"),
    ],
)
def test_a_bad_column_is_named(read, table, message):
    with pytest.raises(InputError, match=message):
        read(table)


def test_an_equality_is_refused(write):
    with pytest.raises(InputError, match="'mix' is an equality"):
        ccpbench.read_problem(write("m.lp", MODEL), {"mix:ore": [1, 2]}, 0.5)


def test_names_may_have_colons_of_their_own(write):
    lines = ["ROWS", " N c", " G a:b", " G a", " G a_x", "COLUMNS", " b c 1 a:b 1", " x c 1 a 1"]
    model = write("m.mps", "\n".join(["NAME", *lines, " x a_x 1", "RHS", "ENDATA", ""]))
    assert ccpbench.read_problem(model, {"a:b": [1]}, 0).coefficients is None
    assert ccpbench.read_problem(model, {"a:b:x": [1]}, 0).row_names == ("a:b",)
    with pytest.raises(InputError, match="could mean the rows 'a_x' and 'a:x'"):
        ccpbench.read_problem(model, {"a:x": [1]}, 0)


def test_validation_needs_every_random_column(read):
    problem = read(TABLE).replace(cost=[3, 1.9])
    result = ccpbench.solve(problem)
    assert result.x == pytest.approx({"ore": 2.4, "scrap": 2.4})
    unseen = {"iron:ore": [2.9, 3, 9], "zinc": [0, 0, 13]}
    assert ccpbench.validate(problem, result, unseen).covered == 1
    assert ccpbench.validate(problem, result, read(unseen)).covered == 1
    for lacking in unseen:
        with pytest.raises(InputError, match=f"no column for '{lacking}'"):
            ccpbench.validate(problem, result, unseen, ignore=[lacking])


def test_the_commands_that_take_them(cli, read):
    answer = json.loads(
        cli("solve", *FILES, "-e", "1/3", "--validate", "lots.csv", "--json").stdout
    )
    assert (answer["objective"], answer["given_up"]) == (pytest.approx(12), ["a"])
    assert (answer["read"]["random_coefficients"], answer["validation"]["covered"]) == (1, 2)
    assert "(2 random, with 1 random coefficient)" in cli("solve", *FILES, "-e", "0").stdout
    assert "--validate measures" in cli("solve", *FILES, "-e", "0").stdout
    assert "--validate" not in cli("solve", *FILES, "-e", "0", "--validate", "lots.csv").stdout
    assert "Random coefficients" in cli("inspect", *FILES, "-e", "1/3").stdout
    points = json.loads(cli("frontier", *FILES, "-e", "0,1/3,2/3", "--json").stdout)["points"]
    assert [point["objective"] for point in points] == pytest.approx([16.8, 12, 9])
    each = json.loads(cli("solve", *FILES, "-e", "1/3", "--each", "--json").stdout)
    assert each["objective"] == pytest.approx(12)


def test_an_infeasible_constraint_is_named(read):
    problem = read(TABLE, each=True).replace(upper=[3, 0.1])
    assert ccpbench.solve(problem).status == "infeasible"
    assert ccpbench.why_infeasible(problem).unmet == ("iron",)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("solve", "--setting", "db-opf"), "its fixing 'approximate' does not take them"),
        (("solve", "--setting", "boxcut"), "can: auto, bigm, mix, mix-sdi, db."),
        (("solve", "--setting", "levels"), "its backend 'scip', with these options,"),
        (("solve", "--setting", "cpsat"), "its backend 'cpsat' does not"),
        (("solve", "--confidence", "0.9"), "has random coefficients"),
        (("frontier", "--confidence", "0.9"), "has random coefficients"),
        (("tree",), "has random coefficients"),
    ],
)
def test_the_others_say_so(cli, read, arguments, message):
    ended = cli(arguments[0], *FILES, "-e", "1/3", *arguments[1:])
    assert (ended.returncode, ended.stdout) == (2, "")
    assert message in ended.stderr


def test_a_plugin_that_declares_nothing_is_refused(read):
    class Silent:
        name = "silent"

        def implied(self, node):
            raise AssertionError

    with pytest.raises(InputError, match="its branching 'silent' does not take them"):
        ccpbench.solve(read(TABLE), {"backend": "scip", "branching": Silent})


def test_a_suite_runs_them_and_refuses_before_the_first_run(cli, read, write, tmp_path):
    suite = """
instances:
  - {model: blend.lp, scenarios: lots.csv, epsilon: 1/3, optimum: 12}
settings: [auto, %s]
permutations: 1
"""
    refused = cli("run", write("no.yaml", suite % "db-opf"))
    assert refused.returncode == 2
    assert "no.yaml, line 3" in refused.stderr
    assert not (tmp_path / "results").exists()
    assert cli("run", write("yes.yaml", suite % "db")).returncode == 0
    assert ccpbench.load_results("results/yes")["verdict"].tolist() == ["ok", "ok"]


@pytest.mark.parametrize("family", ["knapsack", "portfolio"])
def test_the_families_read_their_own_files(family):
    assert "agree" in check_plugin(family)
