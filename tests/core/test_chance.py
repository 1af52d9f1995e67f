"""Problems with several chance constraints: how they are stated, and how they are verified."""

import pickle
from fractions import Fraction

import numpy as np
import pytest

import ccpbench
from ccpbench import ChanceConstraint, InputError, Problem, verify
from ccpbench.core.model.grouping import matching_rows

NAMES = ["d[north,1]", "d[north,2]", "d[south,1]", "d[south,2]", "night shift"]
TABLE = np.arange(50).reshape(10, 5) * 7 % 11


def table_problem(epsilon=None, **more):
    return Problem(np.ones(5), np.eye(5), TABLE, epsilon, row_names=NAMES, **more)


def layout(problem):
    return [(part.name, part.row_names, part.epsilon) for part in problem.chance]


def test_the_fingerprint_of_one_constraint_is_that_of_the_first_release():
    released = "7d93c88daf14e6e8f694e4384e9b8ae12a22555c5f3104bc392f61db462d6fa5"
    assert ccpbench.paper_example().fingerprint() == released


def test_rows_outside_the_patterns_form_one_constraint_or_one_each():
    north = ("d[north,*]", tuple(NAMES[:2]), Fraction(1, 10))
    together = table_problem(0.2, chance={"d[north,*]": 0.1})
    assert layout(together) == [north, ("other rows", tuple(NAMES[2:]), Fraction(1, 5))]
    apart = table_problem(0.2, chance={"d[north,*]": 0.1}, each=True)
    assert layout(apart) == [north, *((name, (name,), Fraction(1, 5)) for name in NAMES[2:])]
    assert apart.fingerprint() != together.fingerprint()
    regrouped = table_problem(0.2).replace(chance={"d[north,*]": 0.1}, each=True)
    assert regrouped.fingerprint() == apart.fingerprint()


def test_a_row_may_be_in_several_and_needs_no_epsilon_if_it_is_in_one():
    problem = table_problem(chance={"*": 0.5, "d[?????,1]  d[north,1]": 0.1})
    assert problem.row_names == (*NAMES, NAMES[0], NAMES[2])
    assert problem.technology.shape == (7, 5)
    with pytest.raises(InputError, match="No epsilon is given for the random row 'night shift'"):
        table_problem(chance={"d*": 0.1})


def test_one_pattern_over_all_rows_is_the_plain_problem():
    assert table_problem(chance={"*": 0.2}).fingerprint() == table_problem(0.2).fingerprint()


@pytest.mark.parametrize(
    ("patterns", "rows"),
    [
        ("d[north,1]", [0]),
        ("*1]", [0, 2]),
        ("d*o*th*2?", [1, 3]),
        ("night shift", [4]),
        ("night?shift d[s*", [2, 3, 4]),
        ("*" * 40 + "t", [4]),
    ],
)
def test_only_star_and_question_mark_are_special(patterns, rows):
    assert matching_rows(patterns, NAMES) == rows


@pytest.mark.parametrize("patterns", ["d[nroth,*]", "d[south,1] D[NORTH,1]", "d[north"])
def test_a_pattern_that_matches_nothing_names_the_nearest_rows(patterns):
    with pytest.raises(InputError, match=r"No random row matches .* nearest are .*d\[north,1\]"):
        matching_rows(patterns, NAMES)


def two_tables():
    first = ChanceConstraint(np.eye(2), [[1, 4], [3, 2], [2, 2], [0, 0]], 0.25, name="east")
    second = ChanceConstraint([[1, 1]], [[9], [5], [7]], 0.2, weights=[1, 1, 3], senses="<=")
    return Problem([1, 2], chance=[first, second])


def test_verify_gives_each_constraints_reliability():
    found = verify(two_tables(), [3, 2])
    assert found.ok
    assert [(r.name, r.required, r.achieved) for r in found.reliabilities] == [
        ("east", 0.75, 0.75),
        ("chance 2", 0.8, 1.0),
    ]
    broken = verify(two_tables(), [4, 4])
    assert broken.faults == ("It gives up probability 0.8 in 'chance 2', above epsilon 0.2.",)
    assert (broken.violation_probability, broken.given_up.tolist()) == (0.8, [1, 2])


@pytest.mark.parametrize("attribute", ["scenarios", "epsilon", "weights", "budget", "demands"])
def test_code_for_one_constraint_never_gets_a_part_of_several(attribute):
    with pytest.raises(InputError, match="2 chance constraints"):
        getattr(two_tables(), attribute)


def test_copies_keep_every_constraint():
    problem = two_tables()
    assert pickle.loads(pickle.dumps(problem)).fingerprint() == problem.fingerprint()
    doubled = problem.replace(cost=[5, 5]).replace(technology=2 * problem.technology)
    assert doubled.chance[1].technology.toarray().tolist() == [[2, 2]]
    with pytest.raises(InputError, match="its own `epsilon`"):
        problem.replace(epsilon=0.1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "needs `technology`"),
        ({"chance": []}, "list of ChanceConstraint"),
        ({"chance": "a=0.1"}, "list of ChanceConstraint"),
        ({"chance": two_tables().chance, "epsilon": 0.1}, "`epsilon` cannot be given beside"),
        ({"chance": two_tables().chance, "each": True}, "`each` cannot be given beside"),
        ({"chance": table_problem(0.1, each=True).chance}, r"of 'd\[north,1\]' must have one col"),
    ],
)
def test_bad_lists_of_constraints_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        Problem([1, 2], **arguments)
