"""Checks `ccpbench.guarantee` against known distributions, and measures its price and its time.

    python benchmarks/guarantee.py coverage [--samples 400] [--sizes 200 1000]
    python benchmarks/guarantee.py several [--samples 200] [--count 500]
    python benchmarks/guarantee.py premium [--samples 400] [--sigma 0.3]
    python benchmarks/guarantee.py speed FOLDER    # With the files of suites/published.yaml.

True reliabilities and ideal costs come from integrating the distribution, with no code of ccpbench.
It exits with 1 if a share is too low for the confidence.
"""

import argparse
import csv
import time
from collections import defaultdict
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from scipy import optimize, stats

import ccpbench

EPSILON, CONFIDENCE = 0.1, 0.95
# A share fails if a sound method would do as badly less often than this.
SIGNIFICANCE = 0.001
NODES, WEIGHTS = np.polynomial.hermite_e.hermegauss(60)
WEIGHTS /= WEIGHTS.sum()


@dataclass(frozen=True)
class Demand:
    """Rows with given marginals. They are independent once a common normal factor is known."""

    marginals: Any
    correlation: float

    def draw(self, random: np.random.Generator, count: int) -> np.ndarray:
        common = random.normal(size=(count, 1))
        own = random.normal(size=(count, len(self.marginals.median())))
        normals = np.sqrt(self.correlation) * common + np.sqrt(1 - self.correlation) * own
        return self.marginals.ppf(stats.norm.cdf(normals))

    def given_factor(self, supply: np.ndarray) -> np.ndarray:
        """The chance that each row is covered, with a last axis for the factor's values."""
        normals = stats.norm.ppf(self.marginals.cdf(supply))[..., None]
        shifted = normals - np.sqrt(self.correlation) * NODES
        return stats.norm.cdf(shifted / np.sqrt(1 - self.correlation))

    def reliability(self, supply: np.ndarray, rows: Any = slice(None)) -> float:
        return float(self.given_factor(supply)[rows].prod(axis=0) @ WEIGHTS)


COST = np.array([1.0, 1.7, 2.3, 3.1])
SIZE = np.array([12.0, 20.0, 9.0, 15.0])
DEMANDS = {
    "independent normal": Demand(stats.norm(SIZE, SIZE / 4), 0.0),
    "correlated lognormal": Demand(stats.lognorm(0.3, scale=SIZE), 0.5),
    "Pareto, infinite variance": Demand(stats.pareto(1.8, scale=SIZE / 4), 0.3),
    "Poisson, with ties": Demand(stats.poisson(SIZE / 3), 0.3),
}


def capacities(demand: Demand) -> tuple[float, float]:
    """For the first product, and for the first two together. Both are near enough to matter."""
    first = demand.marginals.ppf(0.985)[0]
    return first, first + demand.marginals.ppf(0.99)[1]


def stock_problem(demand: Demand, table: np.ndarray, integer: bool) -> ccpbench.Problem:
    """Stock four products. The last row is written as "<=", and the integer model maximises."""
    signs, (first, both) = np.array([1, 1, 1, -1]), capacities(demand)
    return ccpbench.Problem(
        -COST if integer else COST,
        np.diag(signs),
        table * signs,
        EPSILON,
        senses=[">=", ">=", ">=", "<="],
        upper=[first, np.inf, np.inf, np.inf],
        constraints=[[1, 1, 0, 0]],
        constraint_upper=both,
        integer=integer,
        maximize=integer,
    )


def ideal_continuous(
    demand: Demand, cost: np.ndarray, limits: Any = None, groups: Any = ((slice(None), EPSILON),)
) -> float:
    """The least cost of true reliability. In normal scores the problem is convex."""
    start = demand.marginals.ppf(1 - EPSILON / len(cost))

    def slack(ratio: np.ndarray) -> np.ndarray:
        supply = ratio * start
        room = [] if limits is None else 1 - np.cumsum(supply[:2]) / limits
        return np.append(room, [demand.reliability(supply, rows) - (1 - e) for rows, e in groups])

    found = optimize.minimize(
        lambda ratio: cost @ (ratio * start) / (cost @ start),
        np.ones(len(cost)),
        bounds=[(low, None) for low in demand.marginals.ppf(1 - EPSILON) / start],
        constraints={"type": "ineq", "fun": slack},
        method="SLSQP",
        options={"ftol": 1e-12, "maxiter": 500},
    )
    if not found.success:
        raise ArithmeticError(found.message)
    return float(cost @ (found.x * start))


def ideal_whole(demand: Demand) -> float:
    """The same in whole units, by trying every supply that is not dearer than Bonferroni's."""
    least, safe = (np.ceil(demand.marginals.ppf(1 - risk)) for risk in (EPSILON, EPSILON / 4))
    first, both = capacities(demand)
    supplies = least + np.arange(COST @ (safe - least) / COST.min() + 1)[:, None]
    chances, best = demand.given_factor(supplies), np.inf
    rest = np.einsum("iz,jz->ijz", chances[:, 2], chances[:, 3] * WEIGHTS)
    rest_cost = np.add.outer(COST[2] * supplies[:, 2], COST[3] * supplies[:, 3])
    for i, j in np.ndindex(len(supplies), len(supplies)):
        a, b = supplies[i, 0], supplies[j, 1]
        if a <= first and a + b <= both:
            reliable = rest @ (chances[i, 0] * chances[j, 1]) >= 1 - EPSILON
            best = min(best, COST[0] * a + COST[1] * b + rest_cost[reliable].min(initial=np.inf))
    if not best <= COST @ safe:
        raise ArithmeticError("The capacities rule out Bonferroni's supply.")
    return float(best)


def trial(name: str, integer: bool, count: int, samples: int) -> dict[str, list[float]]:
    """For each sample, whether the bound holds. For each plan, its reliability and more."""
    demand, sign, seen = DEMANDS[name], -1 if integer else 1, defaultdict(list)
    whole = integer or isinstance(demand.marginals.dist, stats.rv_discrete)
    ideal = ideal_whole(demand) if whole else ideal_continuous(demand, COST, capacities(demand))
    for sample in range(samples):
        random = np.random.default_rng([list(DEMANDS).index(name), integer, count, sample])
        problem = stock_problem(demand, demand.draw(random, count), integer)
        found = ccpbench.guarantee(problem, CONFIDENCE, seed=sample)
        # The only way to have no bound here is the claim that no plan exists, which is false.
        bound = np.inf if found.lower_bound is None else sign * found.lower_bound
        seen["holds"].append(bound <= ideal * (1 + 1e-9))
        seen["doubted"].append(bool(found.doubts))
        if found.x is not None:
            supply = np.array(list(found.x.values()))
            seen["reaches"].append(demand.reliability(supply) >= 1 - EPSILON)
            seen["cost"].append(COST @ supply / ideal)
    return seen


def is_consistent(successes: list[float]) -> bool:
    """Whether a method with the stated confidence could well do this badly."""
    test = stats.binomtest(int(sum(successes)), len(successes), CONFIDENCE, alternative="less")
    return bool(test.pvalue >= SIGNIFICANCE)


def report(case: str, seen: dict[str, list[float]], pooled: dict[str, list[float]]) -> bool:
    """Print a line of a table, add it to `pooled`, and say whether it fits the confidence."""
    for key, values in seen.items():
        pooled[key] += values
    print(
        f"| {case} | {len(seen['reaches'])} | {np.mean(seen['reaches']):.1%} | "
        f"{np.mean(seen['holds']):.1%} | {np.mean(seen['cost']) - 1:.1%} |",
        flush=True,
    )
    return is_consistent(seen["reaches"]) and is_consistent(seen["holds"])


def coverage(samples: int, sizes: list[int]) -> bool:
    """How often the two promises hold."""
    print("| Distribution | X | n | Plans | Reach 90% | Bounds that hold | Cost over ideal |")
    pooled, consistent = defaultdict(list), True
    for name in DEMANDS:
        for integer in (False, True):
            for count in sizes:
                case = f"{name} | {'integer' if integer else 'continuous'} | {count:,}"
                consistent &= report(case, trial(name, integer, count, samples), pooled)
    print(
        f"In all, {np.mean(pooled['reaches']):.1%} of {len(pooled['reaches']):,} plans and "
        f"{np.mean(pooled['holds']):.1%} of {len(pooled['holds']):,} bounds. "
        f"Tables with a false warning: {sum(pooled['doubted'])}."
    )
    return consistent and is_consistent(pooled["reaches"]) and is_consistent(pooled["holds"])


# Each constraint's rows and epsilon, and whether it has a table of its own.
LAYOUTS = {
    "two joint that share a row, one alone": ([([0, 1], 0.1), ([1, 2], 0.05), ([3], 0.1)], False),
    "two joint, with their own tables": ([([0, 1], 0.1), ([2, 3], 0.05)], True),
    "each row alone": ([([row], 0.1) for row in range(4)], False),
}


def divided(demand: Demand, layout: str, count: int, seed: list[int]) -> ccpbench.Problem:
    """The stock problem with several chance constraints. Own tables differ in length."""
    (groups, own_tables), random = LAYOUTS[layout], np.random.default_rng(seed)
    problem, parts = stock_problem(demand, demand.draw(random, count), False), []
    for rows, epsilon in groups:
        parts.append(problem.chance[0].over(rows, epsilon, ""))
        if own_tables:
            problem = stock_problem(demand, demand.draw(random, count + 100), False)
    return problem.replace(chance=parts)


def several(samples: int, count: int) -> bool:
    """How often the promises hold for all constraints at once."""
    print("| Distribution | Constraints | Plans | All reach | Bounds that hold | Cost over ideal |")
    pooled, consistent = defaultdict(list), True
    for case, (name, layout) in enumerate(product(list(DEMANDS)[:3], LAYOUTS)):
        demand, groups, seen = DEMANDS[name], LAYOUTS[layout][0], defaultdict(list)
        ideal = ideal_continuous(demand, COST, capacities(demand), groups)
        for sample in range(samples):
            problem = divided(demand, layout, count, [case, sample])
            found = ccpbench.guarantee(problem, CONFIDENCE, seed=sample)
            seen["holds"].append((found.lower_bound or np.inf) <= ideal * (1 + 1e-9))
            if found.x is not None:
                supply = np.array(list(found.x.values()))
                reached = (demand.reliability(supply, rows) >= 1 - e for rows, e in groups)
                seen["reaches"].append(all(reached))
                seen["cost"].append(COST @ supply / ideal)
        consistent &= report(f"{name} | {layout}", seen, pooled)
    return report("all | all", pooled, defaultdict(list)) and consistent


def bonferroni(table: np.ndarray) -> np.ndarray | None:
    """Each row by itself, with an equal share of the risk and of the chance to be wrong."""
    count, rows = table.shape
    chances = stats.binom.cdf(np.arange(count), count, EPSILON / rows)
    rank = int((chances <= (1 - CONFIDENCE) / rows).sum())
    return np.sort(table, axis=0)[-rank] if rank else None


def premium(samples: int, sigma: float) -> bool:
    """What reliability costs by each method, on ten correlated lognormal rows."""
    setup = np.random.default_rng(0)
    demand = Demand(stats.lognorm(sigma, scale=setup.uniform(50, 150, 10)), 0.5)
    cost, consistent = setup.uniform(1, 3, 10), True
    ideal = ideal_continuous(demand, cost)
    for count in (200, 1000):
        supplies, bounds, savings = defaultdict(list), [], []
        for sample in range(samples):
            table = demand.draw(np.random.default_rng([count, sample]), count)
            problem = ccpbench.Problem(cost, np.eye(len(cost)), table, EPSILON)
            found = ccpbench.guarantee(problem, CONFIDENCE, seed=sample)
            for method, result in (("Plain", ccpbench.solve(problem)), ("Guarantee", found)):
                supplies[method].append(np.array(list(result.x.values())))
            supplies["Cover everything"].append(table.max(axis=0))
            if (supply := bonferroni(table)) is not None:
                supplies["Bonferroni"].append(supply)
            bounds.append(found.lower_bound / ideal)
            savings.append((found.saving or 0) / ideal)
        print(f"n = {count:,}")
        for method, plans in supplies.items():
            reaches = [demand.reliability(supply) >= 1 - EPSILON for supply in plans]
            premiums = np.array(plans) @ cost / ideal - 1
            mean = f"{premiums.mean():+.2%} (standard error {stats.sem(premiums):.2%})"
            print(f"  {method}: {np.mean(reaches):.1%} reach 90%, cost {mean}")
            consistent &= method != "Guarantee" or is_consistent(reaches)
        print(f"  Lower bound: {np.mean(bounds) - 1:+.2%}")
        print(
            f"  Forecast saving from five times the scenarios: {np.mean(savings):.2%}", flush=True
        )
    return consistent


def speed(folder: Path) -> bool:
    """CPU time beside a plain solve, against a target of five times that plus a second."""
    published = Path(__file__).parents[1] / "suites" / "published-optima.csv"
    ccpbench.guarantee(ccpbench.generate("ccls", EPSILON, periods=3, scenarios=100))  # Warm up.
    times = []
    for row in csv.DictReader(published.read_text().splitlines()):
        problem = ccpbench.read_instance(next(folder.rglob(f"{row['instance']}*")), row["epsilon"])
        began = time.process_time()
        ccpbench.solve(problem)
        between = time.process_time()
        found = ccpbench.guarantee(problem, CONFIDENCE)
        times.append((between - began, time.process_time() - between))
        seconds = "{:.2f} s and {:.2f} s".format(*times[-1])
        print(f"{row['instance']} at {row['epsilon']}: {found.status}, {seconds}", flush=True)
    plain, guaranteed = np.transpose(times)
    shares = guaranteed / (5 * plain + 1)
    print(
        f"In all, {plain.sum():.1f} s and {guaranteed.sum():.1f} s. {(shares <= 1).sum()} of "
        f"{len(shares)} are within the target, and the worst takes {shares.max():.0%} of it."
    )
    return True


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    commands = parser.add_subparsers(required=True)
    parsers = {
        run: commands.add_parser(run.__name__) for run in (coverage, several, premium, speed)
    }
    for run, own in parsers.items():
        own.set_defaults(run=run)
    parsers[coverage].add_argument("--samples", type=int, default=400)
    parsers[coverage].add_argument("--sizes", type=int, nargs="+", default=[200, 1000])
    parsers[several].add_argument("--samples", type=int, default=200)
    parsers[several].add_argument("--count", type=int, default=500)
    parsers[premium].add_argument("--samples", type=int, default=400)
    parsers[premium].add_argument("--sigma", type=float, default=0.3)
    parsers[speed].add_argument("folder", type=Path)
    arguments = vars(parser.parse_args())
    raise SystemExit(0 if arguments.pop("run")(**arguments) else 1)


if __name__ == "__main__":
    main()
