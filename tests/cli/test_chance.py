"""--chance and --each."""

import json

import pytest

MODEL = "Minimize\n a + 2 b + 3 c\nSubject To\n n1: a >= 0\n n2: b >= 0\n s: c >= 0\n{more}End\n"
TABLE = "day,n1,n2,s\nmon,1,7,4\ntue,2,3,5\nwed,3,2,6\nthu,9,1,8\n"
NORTH = ["--chance", "n?=0.25"]


@pytest.fixture
def pair(write):
    return [write("m.lp", MODEL.format(more="")), "--scenarios", write("t.csv", TABLE)]


def words(done):
    return " ".join(done.stdout.split())


def test_the_answer_gives_each_constraint(pair, cli, write):
    unseen = write("u.csv", "s,n2,n1\n9,1,1\n1,1,1\n")
    command = ["solve", *pair, *NORTH, "--chance", "s=1/2", "--validate", unseen]
    answer = json.loads(cli(*command, "--json").stdout)
    assert (answer["objective"], answer["epsilon"], answer["violation_probability"]) == (
        30,
        None,
        0.5,
    )
    assert answer["reliabilities"] == [
        {"name": "n?", "required": 0.75, "achieved": 0.75, "given_up": ["mon"]},
        {"name": "s", "required": 0.5, "achieved": 0.5, "given_up": ["wed", "thu"]},
    ]
    assert [each["achieved"] for each in answer["validation"]["reliabilities"]] == [1, 0.5]
    said = words(cli(*command))
    assert "n? 2 75% 75% 1 of 4 100%" in said
    assert "s 1 50% 50% 2 of 4 50%" in said


def test_a_row_in_two_constraints_is_counted_once(pair, cli):
    read = json.loads(cli("inspect", *pair, *NORTH, "--chance", "n1 s=0", "--json").stdout)
    assert (read["random_rows"], read["chance_constraints"]) == (3, 2)
    assert [(part["rows"], part["budget"]) for part in read["chance"]] == [
        (["n1", "n2"], 1),
        (["n1", "s"], 0),
    ]
    assert "n2 n2 0.25 1 3" in words(cli("inspect", *pair, "--each", "-e", "0.25"))


def test_hundreds_of_constraints_fit_on_a_screen_and_their_names_stay_text(cli, write):
    names = [f"[red]{at}" for at in range(300)]
    rows = "".join(f" G {name}\n" for name in names)
    columns = "".join(f" x {name} 1\n" for name in names)
    model = write("m.mps", f"NAME m\nROWS\n N cost\n{rows}COLUMNS\n x cost 1\n{columns}ENDATA\n")
    table = write("t.csv", ",".join(names) + "\n" + ",".join(map(str, range(300))) + "\n")
    for command in ("solve", "inspect"):
        done = cli(command, model, "--scenarios", table, "--each", "-e", "0.1")
        assert len(done.stdout.splitlines()) < 35
        assert "\n[red]0 " in done.stdout
        assert "and 290 more" in done.stdout


def test_a_frontier_keeps_each_chance_fixed(pair, cli):
    done = cli("frontier", *pair, *NORTH, "-e", "0,0.5", "--json")
    assert [point["objective"] for point in json.loads(done.stdout)["points"]] == [39, 30]
    assert "Fixed: 'n?' at 0.25" in cli("frontier", *pair, *NORTH, "-e", "0").stdout
    refused = cli("frontier", *pair, "--chance", "*=0.25")
    assert refused.returncode == 2
    assert "nothing to vary" in refused.stderr


@pytest.mark.parametrize(
    ("limit", "unmet", "said"),
    [
        ("c <= 5", ["other rows"], "Cannot be met 'other rows'"),
        ("a + b + c <= 12", [], "can be met by itself, but not all together"),
    ],
)
def test_an_infeasible_answer_says_which_constraints_are_to_blame(
    pair, cli, write, limit, unmet, said
):
    write("m.lp", MODEL.format(more=f" cap: {limit}\n"))
    command = ["solve", *pair, *NORTH, "-e", "0.25"]
    answer = json.loads(cli(*command, "--json").stdout)
    assert (answer["infeasible_by_itself"], answer["infeasible_constraints"]) == (False, unmet)
    assert said in words(cli(*command))


def test_a_guarantee_speaks_of_all_constraints_of_a_family(cli):
    name = cli("generate", "multilot", "products=2", "periods=2").stdout.strip()
    command = ["solve", name, "-e", "0.2", "--chance", "demand_1_*=0.1", "--confidence", "0.9"]
    assert "meets all 2 chance constraints at once" in words(cli(*command))
    answer = json.loads(cli(*command, "--json").stdout)
    assert [each["name"] for each in answer["calibrations"]] == ["demand_1_*", "product_2"]
    assert [each["required"] for each in answer["reliabilities"]] == [0.9, 0.8]
    assert "drawn for one chance constraint" in cli("tree", name, "-e", "0.2").stderr


def test_an_epsilon_with_no_row_left_gets_a_note(pair, cli):
    assert "--epsilon has no effect" in cli("solve", *pair, "--chance", "*=0", "-e", "0.5").stderr
