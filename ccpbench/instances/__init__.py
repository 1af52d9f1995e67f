"""Instances from the registered families: generated from parameters, or read from files."""

from fnmatch import fnmatchcase
from fractions import Fraction
from pathlib import Path
from typing import Any

from ccpbench.core.contracts.options import checked_options
from ccpbench.core.model.chance_option import ChanceOption
from ccpbench.core.model.problem import Problem
from ccpbench.core.support.errors import InputError
from ccpbench.formats.suffixes import refuse_smps
from ccpbench.instances.regrouping import divided_options, regrouped_instance
from ccpbench.registry import Entry, Registry, get_registry


def generate(
    family: str,
    epsilon: float | str | Fraction | None = None,
    *,
    chance: ChanceOption = None,
    each: bool | None = None,
    registry: Registry | None = None,
    **parameters: Any,
) -> Problem:
    """A seeded random instance, such as `generate("ccmpp", 0.1, periods=10, scenarios=200)`.

    `chance` and `each` are those of `read_problem`. Without `each`, the rows that `chance` leaves
    stay in the family's own constraints.
    """
    entry = (registry or get_registry()).get("family", family)
    parameters, chance, each = divided_options(entry.value, parameters, chance, each)
    options = checked_options(entry.value, parameters, f"The family '{family}'")

    def build(risk: Fraction | None) -> Problem:
        if risk is None:
            raise InputError("Give the allowed risk as `epsilon`, such as 0.05.")
        return entry.value(**options).generate(risk)

    return _labelled(regrouped_instance(entry, build, epsilon, chance, each), family, options)


def read_instance(
    path: str | Path,
    epsilon: float | str | Fraction | None = None,
    *,
    chance: ChanceOption = None,
    each: bool | None = None,
    family: str | None = None,
    registry: Registry | None = None,
    **options: Any,
) -> Problem:
    """Read a family's file, plain or gzipped. The file's name tells the family, unless given.

    `chance` and `each` are those of `generate`.
    """
    path = Path(path)
    if not path.is_file():
        raise InputError(f"{path}: {'this is a folder' if path.is_dir() else 'no such file'}.")
    if family is None:
        refuse_smps(path)
    entry = find_reader(path, family, registry)
    options, chance, each = divided_options(entry.value.read, options, chance, each)
    options = checked_options(entry.value.read, options, f"The {entry.name} reader", skip=2)
    problem = regrouped_instance(
        entry, lambda risk: entry.value.read(path, risk, **options), epsilon, chance, each
    )
    problem.name = path.name.removesuffix(".gz")
    return _labelled(problem, entry.name, options)


def find_reader(path: Path, family: str | None = None, registry: Registry | None = None) -> Entry:
    """The family that reads this file."""
    registry = registry or get_registry()
    if family is not None:
        entry = registry.get("family", family)
        if not hasattr(entry.value, "read"):
            raise InputError(f"The family '{family}' has no file format.")
        return entry
    name = path.name.lower().removesuffix(".gz")
    known: list[str] = []
    for entry in registry.entries("family"):
        patterns = getattr(entry.value, "patterns", ())
        if any(fnmatchcase(name, pattern) for pattern in patterns):
            return entry
        known += patterns
    message = (
        f"{path}: the name does not tell which family this is. Known names are {', '.join(known)}. "
        "Rename the file or name its family. An LP or MPS model needs a table of scenarios."
    )
    raise InputError("\n".join([message, *map(str, registry.failures)]))


def _labelled(problem: Problem, family: str, options: dict[str, Any]) -> Problem:
    problem.parameters = {"family": family, **options, **problem.parameters}
    return problem
