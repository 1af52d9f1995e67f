"""`chance` and `each` for a model with one or more tables."""

import re

import pytest

import ccpbench
from ccpbench import InputError
from ccpbench.core.model.chance_option import as_groups

MODEL = "Minimize\n a + 2 b + 3 c\nSubject To\n d(1,1): a >= 0\n d(1,2): b >= 0\n e: c >= 0\nEnd\n"
TABLE = {"d(1,1)": [1, 2, 3, 9], "d(1,2)": [7, 3, 2, 1], "e": [4, 5, 6, 8]}


@pytest.fixture
def read(write):
    model = write("m.lp", MODEL)
    return lambda *arguments, **options: ccpbench.read_problem(model, *arguments, **options)


def shape(problem):
    return [(part.name, part.row_names, str(part.epsilon)) for part in problem.chance]


@pytest.mark.parametrize(
    "chance", [{"d(1,*)": 0.25}, "d(1,*)=1/4", ["d(1,*) = 0.25"], [{"d(1,*)": {"epsilon": "1/4"}}]]
)
def test_every_form_gives_the_same_constraints(read, chance):
    problem = read(TABLE, 0.5, chance=chance)
    assert shape(problem) == [
        ("d(1,*)", ("d(1,1)", "d(1,2)"), "1/4"),
        ("other rows", ("e",), "1/2"),
    ]
    assert ccpbench.solve(problem).x == {"a": 9, "b": 3, "c": 5}


def test_a_name_may_have_an_equals_sign():
    problem = ccpbench.Problem(
        [1, 1], [[1, 0], [0, 1]], [[1, 2]], 0, row_names=["d[t=1]", "d[t=2]"]
    )
    from_text = as_groups("d[t=1]=0.1")
    assert [(group.patterns, float(group.epsilon)) for group in from_text] == [("d[t=1]", 0.1)]
    assert shape(problem.replace(chance={"d[t=1]": 0.1}))[0] == ("d[t=1]", ("d[t=1]",), "1/10")


def test_a_constraint_may_have_a_name_and_a_table_of_its_own(read):
    own = {"epsilon": 0.5, "name": "wind", "scenarios": {"x": [10, 20]}, "rename": {"x": "e"}}
    demand = {name: TABLE[name] for name in ("d(1,1)", "d(1,2)")}
    problem = read(demand, 0.25, chance={"e": own}, each=True)
    assert [part.name for part in problem.chance] == ["wind", "d(1,1)", "d(1,2)"]
    assert problem.constraint_names == ()
    assert ccpbench.solve(problem).x == {"a": 3, "b": 3, "c": 10}


def test_a_row_in_two_tables_is_held_to_both(read):
    stress = {"e": {"epsilon": 0, "scenarios": {"e": [1, 2]}}}
    assert ccpbench.solve(read(TABLE, 0, chance=stress)).x["c"] == 8
    assert ccpbench.solve(read(chance=stress)).x == {"a": 0, "b": 0, "c": 2}


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "Give the allowed risk"),
        ({"chance": "e=0.1"}, "No epsilon is given for the random rows 'd(1,1)', 'd(1,2)'"),
        ({"chance": "e"}, "is written PATTERNS=E"),
        ({"chance": 0.1}, "is written PATTERNS=E"),
        ({"chance": "=0.1"}, "needs row names or patterns"),
        ({"chance": ["*=0.1", "*=0.2"]}, "'*' is given twice"),
        ({"chance": {"*": 95}}, "for 95% reliability, use 0.05"),
        ({"chance": {"*": {"epsilom": 0.1}}}, "Did you mean 'epsilon'?"),
        ({"chance": {"f*": 0.1}, "epsilon": 0}, "No random row matches 'f*'. The nearest are"),
        ({"epsilon": 0, "each": "no"}, "`each` is true or false"),
        (
            {"scenarios": None, "chance": {"e": {"epsilon": 0, "scenarios": TABLE}}},
            "the row 'd(1,1)' has a column, but is in no chance constraint",
        ),
        ({"scenarios": None, "chance": {"e": 0}}, "A model needs `scenarios`"),
    ],
)
def test_a_mistake_is_named(read, options, words):
    with pytest.raises(InputError, match=re.escape(words)):
        read(**{"scenarios": TABLE} | options)
