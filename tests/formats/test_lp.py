import math

import pandas as pd
import pytest

import ccpbench
from ccpbench import InputError, InputNote
from ccpbench.formats.models.files import read_model
from ccpbench.formats.models.lp.reader import read_lp
from tests.formats.random_models import as_dict

INF = math.inf
GUROBI = "\\ LP format - for model browsing.\n"

pytestmark = pytest.mark.filterwarnings("ignore::ccpbench.core.support.errors.InputNote")


def lp(objective="x + 2 y", row="x + y >= 1", rest="", sense="Minimize"):
    return f"{sense}\n cost: {objective}\nSubject To\n need: {row}\n{rest}End\n"


def read(text):
    return as_dict(read_lp("m.lp", text))


@pytest.mark.parametrize(
    "text",
    [
        lp("x+2y", "x+y>=1"),
        lp("x + 2*y", "x + y => +1", sense="MINIMISE"),
        lp("3 + x + y - 3 + y", "x - - y + 4 > 5"),
        lp("x \u2212 -2 y", "x\xa0+ y \u2265 1"),
        lp(row="1 <= x + y <= inf"),
        "min x + 2 y st need: x + y >= 1 end",
        "Minimize:\n x + 2 y + 0\nst need :\n x\n + y\n >=\n 1\nEND\n",
        "Bakery plan\n" + lp() + "Checked in May\n",
        lp(rest="Bounds\nGenerals\nSemi-Continuous\nSOS\n"),
    ],
)
def test_spellings_of_one_model(text):
    assert read(text) == {
        "maximize": False,
        "offset": 0,
        "variables": {"x": (1, 0, INF, False), "y": (2, 0, INF, False)},
        "rows": {"need": ({"x": 1, "y": 1}, 1, INF)},
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (lp(sense="Maximze"), "line 1: expected Minimize or Maximize, but found 'Maximze'"),
        (lp("x + 2 y;"), "line 2: .*'y;'.*do not end in ';'"),
        (lp(row="x + y >= 1;"), "line 4: .*do not end in ';'"),
        (lp("x + 2,5 y"), "line 2: .*decimal point"),
        (lp("x + 1.5D+02 y"), "line 2: write the exponent"),
        (lp("x + y/2"), "line 2: 'y/2' would be a new variable"),
        (lp("x + y\xb2"), "line 2: .*new variable"),
        (lp("x + y * 2"), "line 2: a coefficient must stand before"),
        (lp("x + 2 (y)"), "line 2: .*Multiply out"),
        (lp("x + rate(x + y)"), "line 2: .*Multiply out"),
        (lp("x 2 y"), "line 2: expected \\+, -"),
        (lp("1e30 x"), "line 2: the coefficient 1e\\+30 is infinite"),
        (lp(row="x >= 2 y\n - x <= 4"), "line 4: .*right-hand side is one number"),
        (lp(row="x >= 1 + 2"), "line 4: .*right-hand side is one number"),
        (lp(row="1 <= x + y"), "line 4: .*variables on the left"),
        (lp(row="1 <= x >= 0"), "line 4: two comparisons"),
        (lp(row="3 <= x <= 2"), "line 4: no value lies between"),
        (lp(row="x + y\n other: x >= 1"), "line 5: .*Is line 4 incomplete"),
        (lp(row="y = 1 -> x >= 1"), "line 4: the row 'need' is an indicator"),
        (lp(rest="Bonds\n x <= 4\n"), "line 6: .*misspelt heading"),
        (lp(rest="Bounds:\n x >= -4\n"), "line 5: a heading takes no colon"),
        (lp(rest="Bounds\n 2 x <= 4\n"), "line 6: .*no coefficient"),
        (lp(rest="Bounds\n x <= -1\n"), "line 6: 'x' has lower bound 0.*'x >= -inf'"),
        (lp(rest="Bounds\n X <= 4\n"), "line 6: 'X' has a bound.*Did you mean 'x'"),
        (lp(rest="Semi-Continuous\n x\n"), "line 6: 'x' is semi-continuous"),
        (lp(rest="General Constraints\n g: x = ABS ( y )\n"), "line 6: 'g' is a general"),
        (lp(rest="Maximize\n x\n"), "line 5: this is a second objective"),
        (lp() + "Bounds\n x <= 4\n", "line 6: the model goes on after the 'End' of line 5"),
        (lp("x + y + bin", rest="general\nx\nbin\ny\n"), "line 7: 'bin' could be a heading"),
        (GUROBI + lp("x + y + shift-1"), "line 3: 'shift-1' could be one name or a sum"),
        ("\\* m *\\\n" + lp("x + y + 2nd"), "line 3: '2nd' could be one name"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_what_is_not_understood_is_refused_with_its_line(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_sum_added_by_hand_to_a_tools_file_is_a_sum():
    assert read(GUROBI + lp(row="x+y >= 1")) == read(lp())


def test_a_bound_on_an_unused_variable_gets_a_note():
    with pytest.warns(InputNote, match="line 6: 'xx' has a bound, but is in no row"):
        read(lp(rest="Bounds\n xx <= 4\n"))


def test_bounds_narrow_a_binary_in_either_order():
    for rest in ("Bounds\n 1 <= x <= 5\nBinary\n x\n", "Binary\n x\nBounds\n 1 <= x <= 5\n"):
        assert read(lp(rest=rest))["variables"]["x"] == (1, 1, 1, True)


def test_jumps_habits():
    text = "maximize\nobj: 0\nsubject to\nnone: 0 <= 1\nc: -inf <= 1 x <= 2\nBounds\nx free\n"
    model = read(text + "Binary\nunused\nEnd\n")
    assert model["rows"] == {"none": ({}, -INF, 1), "c": ({"x": 1}, -INF, 2)}
    assert model["variables"] == {"x": (0, -INF, INF, False), "unused": (0, 0, 1, True)}


def test_a_constant_on_the_left_of_a_random_row_is_a_question(write):
    path = write("m.lp", lp(row="x + y + 20 >= 0"))
    with pytest.raises(InputError, match="'need' has the constant 20"):
        ccpbench.read_problem(path, pd.DataFrame({"need": [30]}), 0)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("m.lp", "max: 3x + 2y;\nc: x + y <= 4;\n", "lp_solve's format"),
        ("m.lp", "NAME\nROWS\n N c\nCOLUMNS\n x c 1\nENDATA\n", "this is an MPS file"),
        ("m.mps", lp(), "this is an LP file"),
        ("m.mps", "STOCH m\nINDEP DISCRETE\n RHS d 1 0.5\nENDATA\n", "SMPS"),
        ("m.cor", "NAME\n", "SMPS.*core file"),
        ("m.lp", "\n", "empty"),
    ],
)
def test_another_format_is_named(name, text, message, write):
    with pytest.raises(InputError, match=message):
        read_model(write(name, text))
