"""Times 1,000 individual chance constraints over 10,000 scenarios, checks and output included.

The yardstick is to read the table, and to solve the model once with the quantiles as its
right-hand sides. Times are CPU seconds, the least of three: python benchmarks/individual.py
"""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import ccpbench
from ccpbench.formats.table import read_table

ROWS, SCENARIOS, GIVEN_UP, REPEATS = 1000, 10_000, 500, 3
NAMES = [f"demand_{row}" for row in range(ROWS)]
SOLVE = [sys.executable, "-m", "ccpbench", "solve", "model.lp", "--scenarios"]


def write_files() -> None:
    """Each demand is made or bought. Groups of ten share a capacity for making."""
    random = np.random.default_rng(0)
    demand = random.normal(100, 20, (SCENARIOS, ROWS)).round(2)
    quantiles = np.sort(demand, axis=0)[[-GIVEN_UP - 1]]
    for name, table in (("all.csv", demand), ("fixed.csv", quantiles)):
        np.savetxt(name, table, "%.2f", ",", header=",".join(NAMES), comments="")
    costs = (f"{random.uniform(1, 2):.3f} x{k} + {random.uniform(2, 3):.3f} y{k}" for k in NAMES)
    lines = ["Minimize", "\n + ".join(costs), "Subject To"]
    lines += [f"{name}: x{name} + y{name} >= 0" for name in NAMES]
    lines += [
        f"capacity_{at}: {' + '.join(f'x{name}' for name in NAMES[at : at + 10])} <= 1000"
        for at in range(0, ROWS, 10)
    ]
    Path("model.lp").write_text("\n".join([*lines, "End\n"]))


def timed(what: str, work: Callable[[], Any]) -> tuple[float, Any]:
    """Print and return the time, with the last result."""
    seconds = []
    for _ in range(REPEATS):
        began, result = sum(os.times()[:4]), work()
        seconds.append(sum(os.times()[:4]) - began)
    print(f"{what}: {min(seconds):.2f} s", flush=True)
    return min(seconds), result


def in_python(table: str, epsilon: float, each: bool) -> float | None:
    return ccpbench.solve(ccpbench.read_problem("model.lp", table, epsilon, each=each)).objective


def printed(*arguments: str) -> bytes:
    return subprocess.run([*SOLVE, *arguments], capture_output=True, check=True).stdout


def main() -> bool:
    write_files()
    in_python("fixed.csv", 0, False)  # Loads the solver.
    reading, _ = timed("Reading the table", lambda: read_table("all.csv", NAMES))
    once, expected = timed("Python, fixed demands", lambda: in_python("fixed.csv", 0, False))
    each, found = timed("Python, each", lambda: in_python("all.csv", 0.05, True))
    extra = [each - once - reading]
    once, _ = timed("Command, fixed demands", lambda: printed("fixed.csv", "-e", "0"))
    command = ["all.csv", "-e", "0.05", "--each"]
    each, _ = timed("Command, --each", lambda: printed(*command))
    as_json, answer = timed("Command, --each --json", lambda: printed(*command, "--json"))
    extra += [each - once - reading, as_json - once - reading]
    print("Beyond reading and solving once:", ", ".join(f"{seconds:.2f} s" for seconds in extra))
    agree = np.allclose([found, json.loads(answer)["objective"]], expected, rtol=1e-9)
    return bool(agree and max(extra) <= 1)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        raise SystemExit(0 if main() else 1)
