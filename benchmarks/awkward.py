"""Solves generated problems with awkward numbers, and holds each answer against the exact oracle.

    python benchmarks/awkward.py --problems 100000 --jobs 2
    python benchmarks/awkward.py --problems 5000 --setting cpsat --jobs 2

It prints every problem that went wrong, then the counts. It exits with 1 if an answer was wrong or
a solve crashed. `awkward_problem(SEED)` from `ccpbench.testing` rebuilds a problem.
"""

import argparse
import itertools
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from ruamel.yaml import YAML

import ccpbench
from ccpbench.settings import DEFAULT_SETTING
from ccpbench.testing import Undecided, awkward_problem, exact_optimum, tiny_problem
from ccpbench.testing.judging import contradiction

KINDS = ("right", "repaired", "refused", "timed out", "wrong", "crashed", "skipped")


def trial(
    seed: int,
    setting: str,
    time_limit: float,
    stand_ins: bool,
    several: bool,
    plain: bool,
    coefficients: bool,
) -> tuple[str, str]:
    """What became of one problem, and the details. It is skipped if the oracle cannot decide it."""
    generator = tiny_problem if plain else awkward_problem
    problem = generator(
        seed, constraints=2 + seed % 3 if several else 1, random_coefficients=coefficients
    )
    try:
        truth = exact_optimum(problem)
    except Undecided:
        return "skipped", ""
    try:
        result = ccpbench.solve(
            problem, YAML(typ="safe").load(setting), time_limit, stand_ins=stand_ins
        )
    except ccpbench.InputError as error:
        return "refused", " ".join(str(error).split())
    except Exception as error:
        return "crashed", f"{problem.name}: {error!r}"
    if fault := contradiction(problem, result, *truth):
        return "wrong", f"{problem.name}: {fault}"
    if not result.status.is_answer:
        return "timed out", problem.name
    return "repaired" if result.repairs else "right", ""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--problems", type=int, default=1000, help="not counting skipped ones")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--setting", default=DEFAULT_SETTING, help="a name or a YAML mapping")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--alone", action="store_true", help="allow no stand-ins, as in a suite")
    parser.add_argument("--several", action="store_true", help="2 + SEED %% 3 chance constraints")
    parser.add_argument("--plain", action="store_true", help="tiny problems with ordinary numbers")
    parser.add_argument("--coefficients", action="store_true", help="with random coefficients")
    given = parser.parse_args()
    run = partial(
        trial,
        setting=given.setting,
        time_limit=given.time_limit,
        stand_ins=not given.alone,
        several=given.several,
        plain=given.plain,
        coefficients=given.coefficients,
    )
    counts: Counter[str] = Counter()
    seeds = itertools.count(given.first_seed)
    with ProcessPoolExecutor(given.jobs) as pool:
        while missing := given.problems - counts.total() + counts["skipped"]:
            for kind, details in pool.map(run, itertools.islice(seeds, missing), chunksize=20):
                counts[kind] += 1
                if details:
                    print(f"{kind}: {details}", flush=True)
    print(f"{given.setting}: " + ", ".join(f"{counts[kind]:,} {kind}" for kind in KINDS))
    sys.exit(bool(counts["wrong"] or counts["crashed"]))


if __name__ == "__main__":
    main()
