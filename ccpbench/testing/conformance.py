"""The checks that suit each kind of plugin, on problems of growing size."""

import itertools
import math
import tempfile
from collections import Counter
from collections.abc import Iterator, Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any

from ccpbench.core.contracts.kinds import ProblemKind, kinds_of
from ccpbench.core.contracts.options import checked_options
from ccpbench.core.contracts.result import Status
from ccpbench.core.model.problem import Problem
from ccpbench.core.scenarios.reduction import reduce
from ccpbench.core.support.errors import InputError
from ccpbench.registry import Entry, Registry, get_registry, kind_of, unregistered
from ccpbench.settings import Setting, resolve_setting
from ccpbench.solving import solve
from ccpbench.testing.awkward import awkward_problem
from ccpbench.testing.counterexample import Unsound, on_problem
from ccpbench.testing.enumeration import enumerate_optimum
from ccpbench.testing.judging import contradiction
from ccpbench.testing.nodes import check_nodes
from ccpbench.testing.oracle import exact_optimum
from ccpbench.testing.problems import tiny_problem
from ccpbench.testing.rational import Undecided

_SECONDS_PER_SOLVE = 30


def check_plugin(
    plugin: str | type,
    *,
    problems: int = 200,
    seed: int = 0,
    options: Mapping[str, Any] | None = None,
    registry: Registry | None = None,
    awkward: bool = False,
) -> str:
    """Test a backend, strategy, preset or family, given by its registered name or as a class.

    With `awkward`, whatever can solve also gets problems with big-M rows, extreme scenarios and the
    like, and is held against rational arithmetic.

    Returns a sentence on what was checked.

    Raises:
        Unsound: With the smallest counterexample found.
    """
    if problems < 1:
        raise InputError("At least one problem is needed for a check.")
    registry = registry or get_registry()
    entries = (
        registry.named(plugin)
        if isinstance(plugin, str)
        else [unregistered(kind_of(plugin), plugin)]
    )
    return " ".join(
        _check(entry, dict(options or {}), registry, problems, seed, awkward) for entry in entries
    )


def _check(
    entry: Entry, options: dict[str, Any], registry: Registry, count: int, seed: int, awkward: bool
) -> str:
    what = f"The {entry.kind} '{entry.name}'"
    if entry.kind == "family":
        _check_family(entry.value(**checked_options(entry.value, options, what)))
        return f"{what} is repeatable, and its instance and any file form of it agree."
    if entry.kind == "preset":
        spec: dict[str, Any] = {"preset": entry.name, **options}
    else:
        host = "boxcut" if hasattr(entry.value, "split") else "scip"
        spec = {"backend": host, entry.kind: {"name": entry.value, **options}}
    setting = resolve_setting(spec, registry)
    nodes = 0
    if hasattr(entry.value, "fix") or hasattr(entry.value, "implied"):
        for index, problem in enumerate(_growing(count, seed)):
            nodes += check_nodes(setting.parts[entry.kind].create(), reduce(problem), index)
        count = math.ceil(count / 4)  # The nodes are the sharper test, and far cheaper.
    for problem in _growing(count, seed):
        _check_solve(problem, setting)
    at_nodes = f"{nodes:,} nodes and " if nodes else ""
    passed = f"{what} agrees with enumeration on {at_nodes}{count} whole problems."
    if setting.takes(ProblemKind.SEVERAL_CONSTRAINTS):
        for problem in _with_several(several := math.ceil(count / 4), seed):
            _check_solve(problem, setting)
        passed += f" So it does on {several} with several chance constraints."
    if setting.takes(ProblemKind.RANDOM_COEFFICIENTS):
        for at in range(random := math.ceil(count / 4)):
            problem = tiny_problem(seed * count + at, 6, random_coefficients=True)
            _check_solve(problem.replace(upper=problem.upper.clip(max=100)), setting)
        passed += f" So it does on {random} with random coefficients."
    if not awkward:
        return passed
    endings = Counter(_check_awkward(seed * count + index, setting) for index in range(count))
    right = endings.pop("right", 0)
    others = "".join(f", with {number} {ending}" for ending, number in endings.items())
    return f"{passed} It agrees with rational arithmetic on {right} awkward problems{others}."


def _check_awkward(seed: int, setting: Setting) -> str:
    """How it ended. A refusal or a timeout is no false claim."""
    problem = awkward_problem(seed)
    try:
        truth = exact_optimum(problem)
        result = solve(problem, setting, _SECONDS_PER_SOLVE, stand_ins=False)
    except Undecided:
        return "skipped as undecided"
    except InputError:
        return "refused"
    except Exception as error:
        raise on_problem(problem, f"It raised {type(error).__name__}: {error}") from error
    if fault := contradiction(problem, result, *truth):
        raise on_problem(problem, fault)
    return "right" if result.status.is_answer else "timed out"


def _growing(count: int, seed: int) -> Iterator[Problem]:
    """Small ones first, so that the first counterexample is the smallest found."""
    for index in range(count):
        scenarios = 2 + int(9 * (index / count) ** 0.7)
        yield tiny_problem(seed * count + index, scenarios, 1 + index % min(scenarios, 4))


def _with_several(count: int, seed: int) -> Iterator[Problem]:
    """Each has two or three chance constraints, of which at least two are joint."""
    drawn = (tiny_problem(at, 5, constraints=2 + at % 2) for at in itertools.count(seed * count))
    return itertools.islice(filter(kinds_of, drawn), count)


def _check_solve(problem: Problem, setting: Setting) -> None:
    status, optimum = enumerate_optimum(problem)
    truth = f"{status}" + (f" at {optimum:.9g}" if optimum is not None else "")
    try:
        result = solve(problem, setting, _SECONDS_PER_SOLVE, stand_ins=False)
    except Exception as error:
        raise on_problem(problem, f"It raised {type(error).__name__}: {error}") from error
    if result.status != status or (
        status == Status.OPTIMAL
        and result.objective is not None
        and not math.isclose(result.objective, optimum or 0, rel_tol=1e-6, abs_tol=1e-5)
    ):
        claim = f"{result.status}" + (
            "" if result.objective is None else f" at {result.objective:.9g}"
        )
        raise on_problem(problem, f"False claim: it says {claim}, but the problem is {truth}.")
    if result.verification and result.verification.faults:
        raise on_problem(problem, f"Bad answer: {' '.join(result.verification.faults)}")
    sign = -1 if problem.maximize else 1
    for bound in (point.bound for point in result.trace if point.bound is not None):
        if optimum is not None and sign * (bound - optimum) > 1e-5 * max(1, abs(optimum)):
            raise on_problem(problem, f"False bound: it reported {bound:.9g}, but it is {truth}.")


def _check_family(family: Any) -> None:
    epsilon = Fraction(1, 10)
    problem = family.generate(epsilon)
    if not isinstance(problem, Problem) or all(p.epsilon != epsilon for p in problem.chance):
        raise Unsound(f"generate({epsilon}) returned {problem!r}, not a Problem with that epsilon.")
    if family.generate(epsilon).fingerprint() != problem.fingerprint():
        raise Unsound("The same parameters gave two different instances. Seed the generator.")
    if hasattr(family, "text") and hasattr(family, "read"):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, family.file_name())
            path.write_text(family.text(), encoding="utf-8")
            if family.read(path, epsilon).fingerprint() != problem.fingerprint():
                raise Unsound("Reading the family's own file gave a different instance.")
