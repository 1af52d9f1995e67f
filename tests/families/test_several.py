"""Families with several chance constraints, against models that are written out here."""

import itertools
import json

import numpy as np
import pytest
from scipy.optimize import linprog

import ccpbench
from ccpbench import InputError
from ccpbench.families.ccls import LotSizing
from ccpbench.families.multilot import MultiItemLotSizing
from ccpbench.registry import get_registry
from ccpbench.testing import check_plugin

DEPENDENT = """
from ccpbench import Problem, hookimpl

class Capped:
    name = "capped"

    def __init__(self, depends: bool = True):
        self.depends = depends

    def generate(self, epsilon):
        lower = 4 - 4 * float(epsilon) if self.depends else 0
        return Problem([1, 1], [[1, 0], [0, 1]], [[1, 4], [4, 1]], epsilon, lower=lower)

@hookimpl
def ccpbench_families():
    return [Capped]
"""


def cheapest_lots(text, misses):
    """Every choice of setups and of scenarios to give up, with stock as variables of an LP."""
    lines = text.splitlines()
    products, periods, count = map(int, lines[:3])
    setup, holding, hours, capacity = (np.array(json.loads(line)) for line in lines[3:7])
    demand = np.reshape(json.loads("".join(lines[7:])), (count, products, periods))
    mean, so_far = demand.mean(axis=0), demand.cumsum(axis=2)
    balance = np.kron(np.eye(products), np.eye(periods) - np.eye(periods, k=-1))
    kept = [list(itertools.combinations(range(count), count - allowed)) for allowed in misses]
    best = np.inf
    for chosen in itertools.product(*kept):
        needed = np.array(
            [so_far[list(rows), item].max(axis=0) for item, rows in enumerate(chosen)]
        )
        safety = (needed - mean.cumsum(axis=1)).ravel()
        for later in itertools.product([0, 1], repeat=products * (periods - 1)):
            runs = np.column_stack([np.ones(products), np.reshape(later, (products, -1))])
            found = linprog(
                np.append(np.zeros(runs.size), np.repeat(holding, periods)),
                A_ub=np.hstack([np.kron(hours, np.eye(periods)), np.zeros((periods, runs.size))]),
                b_ub=capacity,
                A_eq=np.hstack([np.eye(runs.size), -balance]),
                b_eq=mean.ravel(),
                bounds=[(0, None if on else 0) for on in runs.flat] + [(s, None) for s in safety],
            )
            if found.success:
                best = min(best, found.fun + setup @ runs.sum(axis=1))
    return best


@pytest.mark.parametrize(
    ("seed", "chance", "misses"),
    [(0, None, (1, 1)), (1, {"demand_2_*": 0}, (1, 0)), (2, {"demand_1_*": 0.5}, (2, 1))],
)
def test_multi_item_lot_sizing_agrees_with_enumeration(seed, chance, misses):
    sizes = {"products": 2, "periods": 3, "scenarios": 4, "seed": seed}
    problem = ccpbench.generate("multilot", 0.25, chance=chance, **sizes)
    assert len(problem.chance) == 2
    expected = cheapest_lots(MultiItemLotSizing(**sizes).text(), misses)
    assert ccpbench.solve(problem).objective == pytest.approx(expected)


def test_its_file_holds_the_same_instance():
    assert "agree" in check_plugin("multilot")


def test_a_pattern_may_reach_across_products_and_leaves_the_rest_as_it_was():
    whole = ccpbench.generate("multilot", 0.1, products=2, periods=3)
    problem = ccpbench.generate("multilot", 0.1, chance="demand_?_1=0", products=2, periods=3)
    assert [(part.name, part.row_names) for part in problem.chance] == [
        ("demand_?_1", ("demand_1_1", "demand_2_1")),
        ("product_1", ("demand_1_2", "demand_1_3")),
        ("product_2", ("demand_2_2", "demand_2_3")),
    ]
    assert problem.chance[0].scenarios.T.tolist() == [
        p.scenarios[:, 0].tolist() for p in whole.chance
    ]


def test_lot_sizing_charges_the_true_holding_cost_for_an_epsilon_above_the_given_one():
    sizes = {"periods": 3, "scenarios": 30, "seed": 4}
    problem = ccpbench.generate("ccls", 0, chance={"demand_2 demand_3": 0.8}, **sizes)
    result, (costs, demand) = ccpbench.solve(problem), LotSizing(**sizes).draw()
    setup, made, so_far, _ = np.reshape(list(result.x.values()), (4, 3))
    stock = (so_far - demand.cumsum(axis=1)).clip(0).mean(axis=0)
    assert result.objective == pytest.approx((costs * [setup, made, stock]).sum())


def test_a_file_gives_its_own_epsilon_to_the_rows_that_are_left(cli):
    name = cli("generate", "transport", "suppliers=2", "customers=3", "scenarios=9").stdout.strip()
    problem = ccpbench.read_instance(name, chance="demand_1=0.5")
    assert [float(part.epsilon) for part in problem.chance] == [0.5, 0.1]
    with pytest.raises(InputError, match="No epsilon is given for the random row 'demand_2'"):
        ccpbench.generate("ccmpp", chance="demand_1=0.5", periods=2)


def test_a_plugin_whose_model_depends_on_epsilon_is_not_regrouped(write):
    registry = get_registry([write("capped.py", DEPENDENT)])
    for grouping in ({"chance": {"row0": 0.5}}, {"each": True}):
        with pytest.raises(InputError, match="'capped' depends on epsilon"):
            ccpbench.generate("capped", 0.1, registry=registry, **grouping)
    problem = ccpbench.generate("capped", 0.5, each=True, depends=False, registry=registry)
    assert ccpbench.solve(problem).objective == 2
