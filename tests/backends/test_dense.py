"""The dense simplex method against scipy, through long series of changes to one LP."""

import numpy as np
import pytest
from scipy import optimize, sparse

import ccpbench
from ccpbench import Task
from ccpbench.backends.boxcut.dense import certificate, simplex
from ccpbench.backends.boxcut.dense.engine import DenseEngine
from ccpbench.backends.common.engine import Doubt, LpEnding, Rows


def positions(*values):
    return np.array(values, dtype=np.int32)


class Twin:
    """An LP kept both in the engine and as plain arrays."""

    def __init__(self, seed):
        self.random = np.random.default_rng(seed)
        self.engine = DenseEngine(Task(ccpbench.paper_example(), None, None))
        self.matrix, self.columns, self.rows = np.zeros((0, 0)), np.zeros((0, 3)), np.zeros((0, 2))

    def entries(self, *shape):
        return self.random.integers(-3, 4, shape) * (self.random.random(shape) < 0.6) / 2

    def limits(self, count):
        low = self.random.choice([-np.inf, -4, -1, 0, 0, 0.5], count)
        return low, np.maximum(low, -2) + self.random.choice([0, 3, 3, 8, np.inf], count)

    def add_columns(self, count=2):
        entries, cost = self.entries(count, len(self.rows)), self.entries(count)
        low, high = self.limits(count)
        low, high = (
            np.where(cost > 0, low.clip(-9), low),
            np.where(cost < 0, high.clip(max=9), high),
        )
        self.engine.add_columns(cost, low, high, entries)
        self.matrix = np.hstack([self.matrix, entries.T])
        self.columns = np.vstack([self.columns, np.array([cost, low, high]).T])

    def add_rows(self, count=1):
        entries, sides = self.entries(count, len(self.columns)), self.limits(count)
        self.engine.add_rows(Rows.of(sparse.csr_array(entries), *sides))
        self.matrix = np.vstack([self.matrix, entries])
        self.rows = np.vstack([self.rows, np.transpose(sides)])

    def delete_column(self):
        at = self.random.integers(len(self.columns))
        self.engine.delete_columns(positions(at))
        self.matrix, self.columns = np.delete(self.matrix, at, 1), np.delete(self.columns, at, 0)

    def delete_row(self):
        at = self.random.integers(len(self.rows))
        self.engine.delete_rows(positions(at))
        self.matrix, self.rows = np.delete(self.matrix, at, 0), np.delete(self.rows, at, 0)

    def move_row(self):
        at, sides = self.random.integers(len(self.rows)), self.limits(1)
        self.engine.bound_rows(positions(at), *sides)
        self.rows[at] = np.concatenate(sides)

    def by_scipy(self):
        cost, low, high = self.columns.T
        rows = optimize.LinearConstraint(self.matrix, *self.rows.T)
        return optimize.milp(cost, constraints=rows, bounds=(low, high))


def test_every_answer_agrees_with_scipy_and_few_are_doubted():
    endings = []
    for seed in range(12):
        lp = Twin(seed)
        lp.add_columns(8)
        lp.add_rows(8)
        for _ in range(80):
            changes = [lp.add_columns, lp.add_rows, lp.add_rows, lp.move_row]
            changes += [lp.delete_column] * (len(lp.columns) > 3)
            changes += [lp.delete_row] * (len(lp.rows) > 3)
            lp.random.choice(changes)()
            try:
                endings.append(ending := lp.engine.run())
            except Doubt:
                endings.append(None)
                continue
            truth = lp.by_scipy()
            assert ending is {0: LpEnding.OPTIMAL, 2: LpEnding.INFEASIBLE}[truth.status]
            if ending is LpEnding.OPTIMAL:
                assert lp.engine.optimum()[0] == pytest.approx(truth.fun, abs=1e-7)
    assert min(map(endings.count, (LpEnding.OPTIMAL, LpEnding.INFEASIBLE))) > 100
    assert endings.count(None) < 10


def worked_example():
    engine = Twin(0).engine
    engine.add_columns(np.array([1.0, 2]), np.zeros(2), np.array([1, np.inf]), np.zeros((2, 0)))
    engine.add_rows(Rows.of(sparse.csr_array([[1.0, 1]]), np.array([3.0]), np.array([np.inf])))
    return engine


def test_the_worked_example():
    engine = worked_example()
    assert engine.run() is LpEnding.OPTIMAL
    value, x = engine.optimum()
    assert (value, x.tolist(), engine.row_duals().tolist()) == (5, [1, 2], [2])


def test_an_unbounded_lp_is_left_to_highs():
    engine = worked_example()
    engine.set_costs(positions(1), np.array([-1.0]))
    with pytest.raises(Doubt):
        engine.run()
    assert engine.handed_over().run() is LpEnding.UNBOUNDED


def test_the_check_rejects_what_is_not_proved():
    matrix, lower, upper = (
        np.array([[1.0, 1]]),
        np.array([0.0, 0, 3]),
        np.array([1, np.inf, np.inf]),
    )
    assert certificate.is_feasible(matrix, lower, upper, np.array([1.0, 2]), 1)
    assert not certificate.is_feasible(matrix, lower, upper, np.array([1, 2 - 1e-7]), 1)
    bounds = [
        certificate.dual_bound(matrix, lower, upper, np.array([1.0, 2]), np.array([y]), np.ones(2))
        for y in (2.0, 1.0, 2 + 1e-7, -1e-7)
    ]
    assert [bound for bound, _ in bounds] == [5, 3, -np.inf, -np.inf]


@pytest.mark.parametrize("fault", ["stops early", "says blocked"])
def test_a_broken_simplex_method_changes_no_answer(monkeypatch, fault):
    problem = ccpbench.generate("ccls", 0.2, periods=8, scenarios=100)
    truth, sound, calls = ccpbench.solve(problem, "levels"), simplex.optimise, []

    def broken(tableau, numbers, basic, others, multipliers, room):
        calls.append(ending := sound(tableau, numbers, basic, others, multipliers, room))
        if len(calls) < 8:
            return ending
        multipliers *= 0.9
        return (simplex.SOLVED if fault == "stops early" else simplex.BLOCKED), 0

    ccpbench.solve(ccpbench.paper_example(), "boxcut")
    monkeypatch.setattr(simplex, "optimise", broken)
    result = ccpbench.solve(problem, "boxcut")
    assert len(calls) > 8
    assert (result.objective, result.repairs) == (pytest.approx(truth.objective, rel=1e-7), ())
