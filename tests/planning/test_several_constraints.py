"""Validation, frontiers, guarantees and diagnoses for several chance constraints."""

from fractions import Fraction

import numpy as np
import pytest
from scipy.stats import binom

import ccpbench
from ccpbench import ChanceConstraint, InputError, InputNote, Problem, Status
from ccpbench.planning import infeasibility
from ccpbench.planning.guarantee.split import splits
from ccpbench.testing.enumeration import enumerate_optimum
from ccpbench.testing.problems import tiny_problem

TABLE = np.random.default_rng(0).normal(50, 10, (300, 4))
NAMES = ["a1", "a2", "b1", "b2"]
PAIRS = {"a*": 0.05, "b*": 0.2}


def stock(epsilon=None, table=TABLE, **options):
    return Problem([1, 2, 3, 4], np.eye(4), table, epsilon, row_names=NAMES, **options)


def plan(found):
    return np.array(list(found.x.values()))


def test_validation_counts_each_constraint_on_its_own_table():
    problem = stock(chance=PAIRS)
    result, unseen = ccpbench.solve(problem), np.random.default_rng(1).normal(50, 10, (80, 4))
    met, columns = unseen <= plan(result), dict(zip(NAMES, unseen.T, strict=True))
    own = {"b*": {name: columns[name][:30] for name in ("b2", "b1")}}
    found = ccpbench.validate(problem, result, columns, tables=own)
    assert [(e.name, e.required, e.scenarios, e.covered) for e in found.reliabilities] == [
        ("a*", 0.95, 80, met[:, :2].all(axis=1).sum()),
        ("b*", 0.8, 30, met[:30, 2:].all(axis=1).sum()),
    ]
    assert found.reliability == min(each.achieved for each in found.reliabilities)
    with pytest.raises(InputError, match=r"No table is given for the chance constraint 'a\*'"):
        ccpbench.validate(problem, result, tables=own)


def test_one_table_cannot_validate_different_rows_of_one_name():
    parts = [ChanceConstraint([row], [[1], [2]], 0.5) for row in ([1, 0], [0, 1])]
    problem = Problem([1, 1], chance=parts)
    with pytest.raises(InputError, match="Different random rows have the name 'row0'"):
        ccpbench.validate(problem, ccpbench.solve(problem), {"row0": [1]})


def test_a_frontier_varies_only_what_it_is_told_to():
    points = ccpbench.frontier(stock(chance=PAIRS), [0, 0.1], vary="a*")
    direct = [ccpbench.solve(stock(chance=PAIRS | {"a*": risk})).objective for risk in (0, 0.1)]
    assert points["objective"].tolist() == pytest.approx(direct)
    assert points["reliability"].tolist() == [1, 0.9]
    assert [each["required"] for each in points["reliabilities"][1]] == [0.9, 0.8]
    with pytest.raises(InputError, match="Say with `vary`"):
        ccpbench.frontier(stock(chance=PAIRS), [0.1])


def test_single_rows_get_their_order_statistics_at_a_shared_confidence():
    signs = np.array([1, 1, 1, -1])
    senses = [">=", ">=", ">=", "<="]
    problem = Problem([1, 2, 3, 4], np.diag(signs), TABLE * signs, 0.1, senses=senses, each=True)
    found, ordered = ccpbench.guarantee(problem, 0.9), np.sort(TABLE, axis=0)[::-1]
    allowed = int((binom.cdf(np.arange(300), 300, 0.1) <= 0.1 / 4).sum()) - 1
    assert plan(found) == pytest.approx(ordered[allowed])
    likely = int(binom.ppf(1 - 0.1 / 4, 300, 0.1))
    assert found.lower_bound == pytest.approx(ordered[likely] @ [1, 2, 3, 4])
    assert [each.achieved for each in found.reliabilities] == [(300 - allowed) / 300] * 4


def test_joint_constraints_hold_out_the_same_lines_and_each_misses_its_own_number():
    problem = stock(chance=PAIRS | {"a1 b1": 0.1})
    found, parts = ccpbench.guarantee(problem, 0.9), splits(problem, 0.9, "random", 0)
    assert found.status == "guaranteed"
    assert not {at for p in parts for at in p.fitting} & {at for p in parts for at in p.held_out}
    for part, (_, held_out, allowed) in zip(problem.chance, parts, strict=True):
        chances = binom.cdf([allowed, allowed + 1], len(held_out), float(part.epsilon))
        assert chances[0] <= 0.1 / 3 < chances[1]
        sides = [
            found.demands.get(row) or found.demands[f"{part.name}: {row}"] for row in part.row_names
        ]
        assert (part.scenarios[held_out] > sides).any(axis=1).sum() == allowed
        assert (part.technology @ plan(found) >= np.array(sides) - 1e-9).all()


def test_a_guarantee_names_the_constraint_that_is_out_of_reach():
    found = ccpbench.guarantee(stock(chance=PAIRS, upper=[60, 60, 200, 200]))
    assert (found.status, found.x) == ("out_of_reach", None)
    first, second = found.calibrations
    assert second.reachable is None
    assert 0.5 < first.reachable < 0.708  # That is the truth at the bounds.


def test_too_few_scenarios_for_so_many_constraints_are_explained():
    needed = int(np.ceil(np.log(0.05 / 4) / np.log(0.99)))
    with pytest.raises(
        InputError, match=f"4 chance constraints.*'a1' then needs at least {needed} "
    ):
        ccpbench.guarantee(stock(0.01, each=True))


def test_tables_that_share_events_but_do_not_line_up_are_doubted():
    days = [f"day {at}" for at in range(300)]
    parts = [
        ChanceConstraint(np.eye(4)[rows], TABLE[first:, rows], 0.1, scenario_labels=days[first:])
        for first, rows in ((0, [0, 1]), (50, [2, 3]))
    ]
    with pytest.warns(InputNote, match="both have a scenario 'day 50', but do not line up"):
        assert ccpbench.guarantee(Problem([1, 2, 3, 4], chance=parts)).doubts


def test_the_constraints_that_cannot_be_met_are_those_that_enumeration_finds():
    endings = set()
    for seed in range(70):
        problem = tiny_problem(seed, 5, constraints=3)
        if ccpbench.solve(problem).status != Status.INFEASIBLE:
            continue
        why = ccpbench.why_infeasible(problem)
        alone = {p.name: enumerate_optimum(problem.replace(chance=[p]))[0] for p in problem.chance}
        unmet = tuple(name for name, status in alone.items() if status == Status.INFEASIBLE)
        assert (why.by_itself, why.unmet, why.undecided) == (False, unmet, ())
        endings.add(len(unmet))
    assert {0, 1, 2} <= endings


def test_a_constraint_may_fail_only_for_want_of_fractions():
    problem = Problem(
        [1, 1], np.eye(2), [[1.2, 1]], 0, each=True, integer=True, constraints=[[2, 0]],
        constraint_upper=3,
    )  # fmt: skip
    assert ccpbench.why_infeasible(problem).unmet == ("row0",)
    assert ccpbench.why_infeasible(problem.replace(constraint_upper=-1)).by_itself
    late = ccpbench.why_infeasible(problem, time_limit=1e-9)
    assert (late.by_itself, late.unmet, late.undecided) == (None, (), ("row0", "row1"))


def test_many_single_rows_need_no_solve_each(monkeypatch):
    solves, table = [], np.random.default_rng(0).uniform(0, 10, (20, 60))
    problem = Problem(np.ones(60), np.eye(60), table, Fraction(1, 20), each=True, upper=9)

    def counted(*arguments, **options):
        solves.append(arguments)
        return ccpbench.solve(*arguments, **options)

    monkeypatch.setattr(infeasibility, "solve", counted)
    too_high = np.flatnonzero(np.sort(table, axis=0)[-2] > 9)
    assert ccpbench.why_infeasible(problem).unmet == tuple(f"row{at}" for at in too_high)
    assert len(solves) == 1
