import csv
import json
import re
import subprocess
import sys
from xml.etree import ElementTree

import pytest
from scipy.stats import binomtest

from tests.suites import ROGUE, SMALL

MODEL = (
    "Minimize\n 2 a + 3 b\nSubject To\n north: a >= 0\n south: b >= 0\n cap: a + b <= {cap}\nEnd\n"
)
TABLE = "day,north,south\n[red]Mon,9,1\nTue,2,4\nWed,1,2\nThu,1,1\n"


@pytest.fixture
def pair(write):
    return [write("m.lp", MODEL.format(cap=100)), "--scenarios", write("t.csv", TABLE)]


def test_solve_tells_a_planner_what_is_given_up(pair, cli, tmp_path):
    done = cli("solve", *pair, "--epsilon", "0.25", "--out", "x.csv")
    assert done.returncode == 0
    assert "Cost 16 " in " ".join(done.stdout.split())
    assert "Scenarios given up (1 of 4): [red]Mon" in done.stdout
    assert list(csv.reader((tmp_path / "x.csv").read_text().split()))[1:] == [
        ["a", "2.0"],
        ["b", "4.0"],
    ]


def test_json_is_alone_on_standard_output_even_if_a_plugin_prints(pair, cli, write):
    options = ["--plugin", write("rogue.py", ROGUE), "--setting", "{backend: rogue}", "--json"]
    done = subprocess.run(
        [sys.executable, "-m", "ccpbench", "solve", *pair, "-e", "1/4", *options],
        capture_output=True,
        check=True,
    )
    answer = json.loads(done.stdout)
    expected = {"status": "optimal", "objective": 16, "bound": 16, "gap": 0, "verified": True}
    expected |= {"violation_probability": 0.25, "x": {"a": 2, "b": 4}, "given_up": ["[red]Mon"]}
    assert {key: answer[key] for key in expected} == expected
    assert b"about to solve" in done.stderr


def test_a_wrong_answer_exits_1(pair, cli, write):
    cheat = write("cheat.py", ROGUE.replace("np.array(list(result.x.values()))", "np.zeros(2)"))
    done = cli("solve", *pair, "-e", "0.25", "--plugin", cheat, "--setting", "{backend: rogue}")
    assert (done.returncode, "WRONG ANSWER" in done.stdout) == (1, True)


@pytest.mark.parametrize(
    ("cap", "words"), [(-1, "infeasible by itself"), (5, "at this reliability")]
)
def test_infeasibility_is_explained(cap, words, pair, cli, write):
    write("m.lp", MODEL.format(cap=cap))
    done = cli("solve", *pair, "-e", "0.25")
    assert (done.returncode, words in done.stdout) == (0, True)


def test_validation_has_an_exact_interval(pair, cli, write):
    unseen = write("new.csv", "south,north\n" + "4,2\n" * 17 + "5,0\n" * 3)
    found = json.loads(cli("solve", *pair, "-e", "0.25", "--validate", unseen, "--json").stdout)
    assert found["validation"]["reliability"] == 0.85
    assert found["validation"]["interval"] == pytest.approx(binomtest(17, 20).proportion_ci())


def test_a_large_epsilon_gets_a_note(pair, cli):
    assert "For 95%, use 0.05" in cli("solve", *pair, "-e", "0.95").stderr


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("solve m.lp --scenarios t.csv", "--epsilon"),
        ("solve m.lp --scenarios t.csv -e 1", "below 1"),
        ("solve m.lp -e 0.1", "needs a table of scenarios"),
        ("solve gone.lp --scenarios t.csv -e 0.1", "gone.lp: no such file"),
        ("solve m.lp --scenarios t.csv -e 0.1 --time-limit 0", "positive"),
        ("solve m.lp --scenarios t.csv -e 0.1 --setting boxcat", "Did you mean 'boxcut'"),
        ("solve m.lp --scenarios t.csv -e 0.1 --out t.csv", "one of the input files"),
        ("solve m.lp --scenarios t.csv -e 0.1 --out no/x.csv", "folder does not exist"),
        ("solve m.lp --scenarios t.csv -e 0.1 --validate m.lp", "this is a model"),
        ("generate ccmpp period=3", "Did you mean 'periods'"),
        ("generate ccmpp --out m.lp", "--force"),
        ("run quik", "Did you mean 'quick'"),
        ("report .", "no results folder"),
        ("watch nowhere", "no results folder"),
        ("tree --fixing aproximate", "Did you mean 'approximate'"),
        ("plugins check dominanse", "Did you mean 'dominance'"),
        ("plugins new ../up --kind fixing", "cannot name a package"),
        ("plugins new exact --kind fixing", "already has a fixing named"),
    ],
)
def test_bad_input_exits_2_with_a_remedy(command, words, pair, cli):
    done = cli(*command.split())
    assert (done.returncode, done.stdout) == (2, "")
    assert words in done.stderr


def test_frontier(pair, cli, tmp_path):
    done = cli("frontier", *pair, "-e", "0.5,0", "-e", "0.25", "--json", "--plot", "f.png")
    points = [(p["reliability"], p["objective"]) for p in json.loads(done.stdout)["points"]]
    assert points == [(1, 30), (0.75, 16), (0.5, 8)]
    assert (tmp_path / "f.png").read_bytes().startswith(b"\x89PNG")


def test_a_familys_frontier_rebuilds_the_model_for_each_epsilon(cli):
    path = cli(
        "generate", "ccls", "--periods", "4", "scenarios=50", "--out", "a.ccls.gz"
    ).stdout.strip()
    point = json.loads(cli("frontier", path, "-e", "0,0.3", "--json").stdout)["points"][1]
    assert point["objective"] == pytest.approx(
        json.loads(cli("solve", path, "-e", "0.3", "--json").stdout)["objective"]
    )


def test_inspect(pair, cli):
    figures = json.loads(cli("inspect", *pair, "-e", "0.25", "--json").stdout)
    assert (figures["budget"], figures["undecided_scenarios"]) == (1, 2)
    assert "83.33" in cli("inspect", *pair, "-e", "0.25").stdout


def test_a_dry_run_lists_the_plan_and_writes_nothing(cli, write, tmp_path):
    suite = write(
        "s.yaml",
        f"name: ../up\ninstances: [{SMALL}]\nsettings: [mix, db]\nseeds: [0, 1]\ntime_limit: 4h",
    )
    done = cli("run", suite, "--dry-run", "--jobs", "2")
    assert done.stdout.count("to do") == 5
    assert "in results/up.\nWorst case: 8h00m" in done.stdout
    assert not (tmp_path / "results").exists()


def test_the_examples_tree_shrinks(cli, tmp_path):
    done = cli("tree", "--svg", "t.svg")
    classic, dominance, fixing = (
        int(line.split()[-2]) for line in done.stdout.splitlines() if line.endswith("nodes")
    )
    assert classic > dominance > fixing
    assert "3. z4 = 1  LP 44.227  N0 {}  N1 {4, 5*}" in done.stdout
    boxes = ElementTree.parse(tmp_path / "t.svg").findall("{*}rect")
    assert len(boxes) == 1 + classic + dominance + fixing


def test_a_tree_of_level_splits(cli, write):
    pair = [write("m.lp", MODEL.format(cap=100)), "--scenarios"]
    pair.append(write("t.csv", "north,south\n9,1\n9,1\n1,5\n1,5\n0,0\n0,0\n"))
    done = cli("tree", *pair, "-e", "0.5", "--branching", "level", "--fixing", "exact")
    assert "south ≥ 5" in done.stdout
    assert "south < 5" in done.stdout


def test_plugins_list_shows_options(cli):
    assert "if_then=True" in cli("plugins", "list").stdout


@pytest.mark.parametrize("kind", ["branching", "fixing", "backend", "family"])
def test_a_new_plugin_passes_its_own_tests_and_its_suite_plans(kind, cli, write, tmp_path):
    assert cli("plugins", "new", "my-idea", "--kind", kind).returncode == 0
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-q"], cwd="my-idea", capture_output=True, check=False
    )
    assert b"1 passed" in done.stdout
    suite = (
        tmp_path / "my-idea/suite.yaml"
    ).read_text() + "plugins: my-idea/ccpbench_my_idea/__init__.py"
    assert cli("run", write("s.yaml", suite), "--dry-run").returncode == 0
    assert "exists already" in cli("plugins", "new", "my-idea", "--kind", kind).stderr


def test_plugins_check_prints_the_counterexample(cli, write):
    rule = "from ccpbench import *\nclass R:\n name = 'r'\n def fix(self, node): return PRUNE\n"
    path = write("r.py", rule + "@hookimpl\ndef ccpbench_fixing_rules(): return [R]")
    done = cli("plugins", "check", "r", "--plugin", path)
    assert (done.returncode, "Wrong prune" in done.stdout) == (1, True)


def test_an_unbounded_answer_shows_its_direction(cli, write):
    write("m.lp", "Minimize\n a - 2 b\nSubject To\n need: a >= 0\n link: b - a <= 0\nEnd\n")
    write("t.csv", "need\n1\n2\n")
    done = cli("solve", "m.lp", "--scenarios", "t.csv", "--epsilon", 0.5)
    assert done.returncode == 0
    assert re.search(r"Improves along +a \+\S+, b \+", done.stdout)
