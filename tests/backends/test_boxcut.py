import os
import shutil
import subprocess
import sys
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.csgraph import maximum_flow

import ccpbench
from ccpbench import Problem, Split, reduce
from ccpbench.backends.boxcut.master import Master
from ccpbench.backends.boxcut.network import Networks
from ccpbench.backends.boxcut.prices import Prices
from ccpbench.core.scenarios.stack import Stack
from ccpbench.testing import check_plugin
from tests.problems import capacitated


def random_box(seed, scenarios, rows):
    random = np.random.default_rng(seed)
    demand = random.integers(0, 40, (scenarios, rows))
    demand = demand.cumsum(axis=1) if seed % 2 else demand
    weights = random.integers(1, 5, scenarios)
    reduced = reduce(Problem(np.ones(rows), np.eye(rows), demand, 0.5, weights=weights))
    deepest = reduced.levels.deepest
    networks = Networks(Stack([reduced]))
    return random, reduced, networks.of_box(deepest // 12, deepest)


def lagrangian(reduced, prices, weight_price, depths):
    excess = reduced.mass(depths) - reduced.budget
    return prices @ reduced.levels.at(depths) + weight_price * excess


def closure_by_scipy(reduced, network, prices, weight_price):
    levels, huge = reduced.levels, 10**8
    spent = levels.violated_by(network.lo)
    arcs = [(2 + i, 1, weight_price * w) for i, w in enumerate(reduced.weights) if not spent[i]]
    node, supply = 2 + len(reduced), 0
    for row, price in enumerate(prices):
        for level in range(network.lo[row], network.hi[row]):
            amount = int(price * (levels[row][level] - levels[row][level + 1]))
            arcs += [(0, node, amount)] + [(node, node - 1, huge)] * int(level > network.lo[row])
            arcs += [
                (node, 2 + i, huge)
                for i in np.flatnonzero((levels.ranks[:, row] == level) & ~spent)
            ]
            node, supply = node + 1, supply + amount
    tails, heads, capacities = np.array(arcs, dtype=np.int32).T
    graph = sparse.csr_array((capacities, (tails, heads)), (node, node))
    return supply - maximum_flow(graph, 0, 1).flow_value


@pytest.mark.parametrize("seed", range(20))
def test_the_minimum_cut_equals_scipys_also_from_a_warm_flow(seed):
    random, reduced, network = random_box(seed, scenarios=150, rows=6)
    for _ in range(6):
        prices, weight_price = random.integers(0, 30, 6), int(random.integers(0, 40))
        best = closure_by_scipy(reduced, network, prices, weight_price)
        least = lagrangian(reduced, prices, weight_price, network.lo) - best
        both = Prices(prices * 1.0, np.full(1, weight_price * 1.0), 0.0)
        bound, (depths,) = network.cut(both, np.inf, -np.inf)
        assert bound == pytest.approx(least, abs=1e-6)
        assert lagrangian(reduced, prices, weight_price, depths) == least


@pytest.mark.parametrize("seed", range(10))
def test_a_cut_stopped_at_once_still_bounds_and_narrows_validly(seed):
    random, reduced, network = random_box(seed, scenarios=14, rows=3)
    prices, weight_price = random.uniform(0, 3, 3), random.uniform(1, 6)
    both, box = Prices(prices, np.full(1, weight_price), 0.0), (network.lo * 1, network.hi * 1)
    incumbent = 8 + random_box(seed, 14, 3)[2].cut(both, -np.inf, np.inf)[0]
    bound, _ = network.cut(both, -np.inf, np.inf, incumbent)
    lo, hi = network.lo, network.hi
    for depths in map(np.array, product(*map(range, box[0], box[1] + 1))):
        loss = lagrangian(reduced, prices, weight_price, depths) - bound
        assert loss >= -1e-9
        # A depth that is cut away must have a deeper twin that gives up the same scenarios.
        twin = reduced.levels.covering(~reduced.levels.violated_by(depths)).clip(max=box[1])
        assert loss >= 8 or ((lo <= twin) & (depths <= hi)).all()


@pytest.mark.parametrize("seed", range(10))
def test_rounding_fits_the_budget(seed):
    random, reduced, network = random_box(seed, scenarios=150, rows=6)
    start = random.integers(network.lo, network.hi + 1)
    assert reduced.mass(network.rounded(random.uniform(0.1, 1, 6), start)) <= reduced.budget


def test_tight_capacities_do_reach_phase_one(monkeypatch):
    switches, seek = [], Master.seek_feasibility
    monkeypatch.setattr(Master, "seek_feasibility", lambda *a: (switches.append(a[1]), seek(*a)))
    statuses = {ccpbench.solve(capacitated(seed)).status for seed in range(24)}
    assert statuses == {"optimal", "infeasible"}
    assert switches.count(True) > 24


def test_it_is_deterministic():
    problem = ccpbench.generate("ccls", 0.1, periods=12, scenarios=300)
    first, second = (ccpbench.solve(problem, seed=seed) for seed in (0, 5))
    assert (first.x, first.nodes) == (second.x, second.nodes)
    assert first.nodes > 10


class WidestRow:
    name = "widest"

    def split(self, box):
        row = int((box.hi - box.lo).argmax())
        return Split(row, (box.lo[row] + box.hi[row] - 1) // 2)


class OutsideTheBox:
    name = "outside"

    def split(self, box):
        return Split(0, box.hi[0])


def test_a_third_party_can_choose_the_split():
    assert "agrees with enumeration" in check_plugin(WidestRow, problems=60)
    with pytest.raises(AssertionError, match="outside the box"):
        check_plugin(OutsideTheBox)


def test_kernels_compile_once_with_a_message_when_the_install_cannot_hold_the_cache(tmp_path):
    # A file in the place of __pycache__ stands in for a read-only folder, even for root.
    package = tmp_path / "site" / "ccpbench"
    shutil.copytree(
        Path(ccpbench.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__")
    )
    (package / "strategies" / "__pycache__").touch()
    environment = os.environ | {"HOME": str(tmp_path), "XDG_CACHE_HOME": str(tmp_path / "cache")}
    environment.pop("NUMBA_CACHE_DIR", None)
    command = [sys.executable, "-c", "import ccpbench as c; c.solve(c.paper_example(), 'db-opf')"]
    first, second = (
        subprocess.run(
            command, cwd=package.parent, env=environment, capture_output=True, text=True, check=True
        )
        for _ in range(2)
    )
    assert (first.stderr.count("Compiling kernels"), second.stderr) == (1, "")


def test_the_worked_example_of_a_flow():
    # The last scenario is the floor. Giving up the first lowers both rows by 2.
    table = Problem([1, 1], np.eye(2), [[3, 2], [1, 0], [0, 0]], "2/3")
    reduced = reduce(table)
    network = Networks(Stack([reduced])).of_box(np.zeros(2, int), reduced.levels.deepest)
    bound, (depths,) = network.cut(Prices(np.ones(2), np.full(1, 3.0), 0.0), np.inf, -np.inf)
    assert depths.tolist() == [1, 1]
    assert lagrangian(reduced, np.ones(2), 3, network.lo) - bound == 1


AFTER_WARMING_UP = """
import ccpbench, numba
from ccpbench.testing import tiny_problem
from ccpbench.backends.boxcut.backend import Boxcut
Boxcut().warm_up()
with numba.core.event.install_recorder("numba:compiler_lock") as recorder:
    ccpbench.solve(ccpbench.generate("ccls", 0.2, periods=12, scenarios=400), "boxcut")
    ccpbench.solve(ccpbench.generate("ccmpp", 0.2, periods=20, scenarios=400), "boxcut")
    for seed in range(30):
        ccpbench.solve(tiny_problem(seed, constraints=1 + seed % 3), "boxcut")
print(len(recorder.buffer))
"""


def test_no_kernel_is_compiled_or_loaded_once_the_clock_runs():
    assert subprocess.check_output([sys.executable, "-c", AFTER_WARMING_UP], text=True) == "0\n"
