"""Solves a suite's instances with the default of this checkout and of another commit, in turns.

    python benchmarks/against_commit.py paper-sizes 309b09b --jobs 2

Both get the very same numbers, and the suite's time limit. Its settings are not used. Each problem
must have one chance constraint. It exits with 1 if two optima differ.
"""

import argparse
import math
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

CHECKOUT = Path(__file__).parents[1]
ARGUMENTS = (
    *("cost", "technology", "scenarios", "epsilon", "weights", "senses", "lower", "upper"),
    *("integer", "maximize", "offset", "constraints", "constraint_lower", "constraint_upper"),
)
SOLVER = """
import pickle, sys, ccpbench
while True:
    arguments, limit = pickle.load(sys.stdin.buffer)
    r = ccpbench.solve(ccpbench.Problem(**arguments), time_limit=limit)
    pickle.dump((r.status.value, r.objective, r.gap, r.seconds), sys.stdout.buffer)
    sys.stdout.flush()
"""

Answer = tuple[str, float | None, float | None, float]
Pair = tuple[str, Answer, Answer]


def start(folder: Path) -> subprocess.Popen[bytes]:
    """A process that solves what it is sent with the code in this folder."""
    environment = os.environ | {"PYTHONPATH": str(folder), "OPENBLAS_NUM_THREADS": "1"}
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    return subprocess.Popen([sys.executable, "-c", SOLVER], cwd=folder, env=environment, **pipes)


def ask(solver: subprocess.Popen[bytes], problem: Any, limit: float) -> Answer:
    assert solver.stdin
    assert solver.stdout
    pickle.dump(({name: getattr(problem, name) for name in ARGUMENTS}, limit), solver.stdin)
    solver.stdin.flush()
    return pickle.load(solver.stdout)


def work(sources: Iterator[Any], other: Path, limit: float) -> list[Pair]:
    """Take instances until none is left. The two take turns at going first."""
    old, new, found = start(other), start(CHECKOUT), []
    try:
        for turn, source in enumerate(sources):
            problem, order = source.load(), 1 if turn % 2 else -1
            answers = [ask(solver, problem, limit) for solver in (old, new)[::order]][::order]
            found.append((f"{problem.name}@{float(problem.epsilon):g}", *answers))
            cells = (f"{seconds:8.2f} s {status} {gap}" for status, _, gap, seconds in answers)
            print(f"{found[-1][0]:36}", *cells, flush=True)
    finally:
        old.kill()
        new.kill()
    return found


def summarise(pairs: list[Pair], commit: str) -> None:
    for side, title in ((1, commit), (2, "This checkout")):
        seconds = np.array([pair[side][3] for pair in pairs])
        solved = sum(pair[side][0] == "optimal" for pair in pairs)
        print(
            f"{title}: {solved} of {len(pairs)} optimal. Mean {seconds.mean():.3f} s, shifted "
            f"geometric mean {np.expm1(np.log1p(seconds).mean()):.3f} s, {(seconds > 5).sum()} "
            f"over 5 s, longest {seconds.max():.2f} s ({pairs[seconds.argmax()][0]})."
        )


def main() -> None:
    from ccpbench.bench.suite.bundled import find_suite
    from ccpbench.bench.suite.file import SuiteFile
    from ccpbench.bench.suite.sources import instance_sources
    from ccpbench.registry import get_registry

    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("suite")
    parser.add_argument("commit")
    parser.add_argument("--jobs", type=int, default=1)
    given = parser.parse_args()
    file = SuiteFile(find_suite(given.suite))
    sources = iter(list(instance_sources(file, get_registry())))
    with tempfile.TemporaryDirectory() as other, ThreadPoolExecutor(given.jobs) as pool:
        archive = subprocess.check_output(["git", "archive", given.commit], cwd=CHECKOUT)
        subprocess.run(["tar", "-x", "-C", other], input=archive, check=True)
        jobs = [
            pool.submit(work, sources, Path(other), file.suite.time_limit)
            for _ in range(given.jobs)
        ]
        pairs = [pair for job in jobs for pair in job.result()]
    summarise(pairs, given.commit)
    differing = [
        name
        for name, old, new in pairs
        if old[0] == new[0] == "optimal" and not math.isclose(old[1], new[1], rel_tol=1e-6)
    ]
    sys.exit(f"The optima differ: {', '.join(differing)}" if differing else 0)


if __name__ == "__main__":
    main()
