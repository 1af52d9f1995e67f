"""Expands a suite's instance entries into things that can be loaded."""

import glob
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

from ccpbench.bench.suite.file import SuiteFile, as_list
from ccpbench.bench.suite.risks import Risks, blaming_patterns, chance_grid
from ccpbench.core.contracts.options import OptionError
from ccpbench.core.model.chance_option import Group
from ccpbench.core.model.problem import Problem
from ccpbench.core.model.weights import exact_epsilon
from ccpbench.core.support.errors import InputError, suggest
from ccpbench.formats.options import ReadOptions, renamings
from ccpbench.instances import find_reader, generate, read_instance
from ccpbench.instances.regrouping import GROUPING_KEYS, grouping_keys
from ccpbench.registry import Registry

_KINDS = ("model", "files", "family")
_NOT_AXES = ("optimum", "name")
# The reading options of which one value is itself a list.
_LIST_OPTIONS = ("columns", "ignore", "rename", "headings")


@dataclass(frozen=True)
class InstanceSource:
    """One point of one entry's grid.

    Attributes:
        stem: Its name without epsilon, or None to take the problem's own.
        details: What tells it from another instance of the same name.
        risks: As the entry gives them.
    """

    entry: int
    load: Callable[[], Problem]
    stem: str | None
    details: dict[str, Any]
    risks: Risks


def instance_sources(file: SuiteFile, registry: Registry) -> Iterator[InstanceSource]:
    """Every instance of the suite, in order."""
    for index, entry in enumerate(file.suite.instances):
        with file.blaming("instances", index):
            sources = list(_expand(file, registry, index, entry))
            if "optimum" in entry and len(sources) > 1:
                raise OptionError(
                    f"One `optimum` cannot serve {len(sources)} instances. Use `optima`.", "optimum"
                )
        yield from sources


def _expand(
    file: SuiteFile, registry: Registry, index: int, entry: dict[str, Any]
) -> Iterator[InstanceSource]:
    kind = next((kind for kind in _KINDS if kind in entry), None)
    if kind is None:
        first = next(iter(entry), "")
        raise InputError(
            f"An instance needs `family`, `files` or `model`. {suggest(first, _KINDS)}"
        )
    lists = _lists(entry, _LIST_OPTIONS if kind == "model" else ("ignore",))
    grouping = {key: entry[key] for key in _grouping_in(file, registry, kind, entry)}
    grid = chance_grid(grouping["chance"]) if "chance" in grouping else [[]]
    grid = [[_with_table(file, group) for group in groups] for groups in grid]
    others = {*lists, *grouping} - {"each"}
    axes = _axes(file, kind, {k: v for k, v in entry.items() if k not in others}, grid[0])
    if not all(isinstance(value, bool) for value in as_list(grouping.get("each", []))):
        raise OptionError(f"`each` is true or false, not '{entry['each']}'.", "each")
    for combination, groups in product(product(*axes.values()), grid):
        point = dict(zip(axes, combination, strict=True))
        details, stem = point | {key: _in_words(value) for key, value in lists.items()}, None
        details |= {
            f"table of {group.name}": group.scenarios for group in groups if group.scenarios
        }
        epsilon = _epsilon(point.pop("epsilon")) if "epsilon" in point else None
        risks = Risks.of(epsilon, groups, "each" in grouping and point.pop("each"))
        point |= lists | {"epsilon": epsilon}
        point |= {key: value for key, value in (("chance", groups), ("each", risks.each)) if value}
        if kind == "model":
            model, table = point.pop("model"), point.pop("scenarios", None)
            load = partial(_read_pair, model, table, point)
            files = (model, table, *(group.scenarios for group in groups))
            stem = "+".join(dict.fromkeys(_bare(path) for path in files if path))
        elif kind == "files":
            load = partial(read_instance, point.pop("files"), registry=registry, **point)
        else:
            load = partial(generate, str(point.pop("family")), registry=registry, **point)
        stem = str(entry["name"]) if "name" in entry else stem
        yield InstanceSource(
            index, partial(_blamed, load, grouping.get("chance")), stem, details, risks
        )


def _grouping_in(
    file: SuiteFile, registry: Registry, kind: str, entry: dict[str, Any]
) -> frozenset[str]:
    """Which of `chance` and `each` the entry has, unless they are its family's own parameters."""
    keys = GROUPING_KEYS.intersection(entry)
    if not keys or kind == "model":
        return keys
    names = [str(name) for name in as_list(entry.get("family") or [])]
    if kind == "family":
        factories = [registry.get("family", name).value for name in names]
    else:
        paths = [p for each in as_list(entry["files"] or []) for p in _matches(file, "files", each)]
        named: list[str | None] = [*names] or [None]
        readers = [find_reader(path, name, registry) for path, name in product(paths, named)]
        factories = [reader.value.read for reader in readers]
    return keys & grouping_keys(*factories)


def _axes(
    file: SuiteFile, kind: str, entry: dict[str, Any], groups: list[Group]
) -> dict[str, list[Any]]:
    """The values of each key that makes a grid, with its paths found."""
    axes = {k: as_list(value) for k, value in entry.items() if k not in _NOT_AXES}
    for key, values in axes.items():
        if not values or None in values:
            raise OptionError(f"`{key}` has no value.", key)
    have_own_tables = groups and all(group.scenarios for group in groups)
    table = () if have_own_tables and "scenarios" not in entry else ("scenarios",)
    for key in {"model": ("model", *table), "files": ("files",), "family": ()}[kind]:
        _require(entry, key)
        axes[key] = [path for pattern in axes[key] for path in _matches(file, key, pattern)]
    if kind != "files" and not groups:
        _require(entry, "epsilon")
    return axes


def _blamed(load: Callable[[], Problem], chance: Any) -> Problem:
    with blaming_patterns(chance):
        return load()


def _with_table(file: SuiteFile, group: Group) -> Group:
    """With the path and the options of its own table, if it has one."""
    if group.scenarios is None:
        return group
    try:
        path, *others = _matches(file, "scenarios", group.scenarios)
        if others:
            raise InputError(f"it takes one table, but {len(others) + 1} files match.")
        options = group.options | _lists(group.options, _LIST_OPTIONS)
    except InputError as error:
        message = f"The chance constraint '{group.name}': {error}"
        raise OptionError(message, group.patterns) from None
    return replace(group, scenarios=path, options=options)


def _lists(entry: dict[str, Any], keys: tuple[str, ...]) -> dict[str, Any]:
    return {key: _list_option(key, value) for key, value in entry.items() if key in keys}


def _list_option(key: str, value: Any) -> list[str] | dict[str, str]:
    is_mapping = key == "rename" and isinstance(value, dict)
    items = list(value.values()) if is_mapping else as_list(value)
    if None in items:
        raise OptionError(f"`{key}` lacks a value.", key)
    if not all(isinstance(item, str) for item in items):
        raise OptionError(f"`{key}` takes names. Quote one that has brackets or a colon.", key)
    if key == "rename":
        try:
            return renamings(value)
        except InputError as error:
            raise OptionError(str(error).replace("--rename", "`rename`"), key) from None
    # As with the flag, one text may hold all the headings.
    return value.split() if key == "headings" and isinstance(value, str) else items


def _in_words(value: list[str] | dict[str, str]) -> str:
    return " ".join(map("=".join, value.items()) if isinstance(value, dict) else value)


def _require(entry: dict[str, Any], key: str) -> None:
    if key in entry:
        return
    for given in entry:
        if suggest(given, [key]).startswith("Did"):
            raise OptionError(f"An instance has no key '{given}'. Did you mean '{key}'?", given)
    raise InputError(f"This instance needs `{key}`.")


def _epsilon(value: Any) -> Any:
    try:
        return exact_epsilon(value)
    except InputError as error:
        raise OptionError(str(error), "epsilon") from None


def _matches(file: SuiteFile, key: str, written: Any) -> list[Path]:
    try:
        pattern = file.expand(written)
    except InputError as error:
        raise OptionError(str(error), key) from None
    folder = file.path.parent
    if (folder / pattern).is_file():
        return [folder / pattern]
    # A pattern such as *.ccls finds gzipped files too, unless they lie beside their plain form.
    found = {
        name.removesuffix(".gz"): folder / name
        for ending in (".gz", "")
        for name in glob.glob(pattern + ending, root_dir=folder, recursive=True)
        if (folder / name).is_file()
    }
    if not found:
        raise OptionError(f"No file matches '{folder / pattern}'.", key)
    return [found[name] for name in sorted(found, key=natural_order)]


def natural_order(text: str) -> list[int | str]:
    """A sort key that puts 5 before 10."""
    return [int(part) if at % 2 else part for at, part in enumerate(re.split(r"(\d+)", text))]


def _bare(path: Path) -> str:
    return Path(path.name.removesuffix(".gz")).stem


def _read_pair(model: Path, table: Path | None, options: dict[str, Any]) -> Problem:
    from ccpbench.formats.pairing import read_problem

    known = [*ReadOptions.__annotations__, "epsilon", "chance", "each"]
    for key, value in options.items():
        if key in ("maximize", "minimize") and not isinstance(value, bool):
            raise OptionError(f"`{key}` is true or false, not '{value}'.", key)
        if key not in known:
            valid = [*known, "scenarios", *_NOT_AXES]
            raise OptionError(f"A model's entry has no key '{key}'. {suggest(key, valid)}", key)
    problem = read_problem(model, table, **options)
    problem.parameters["family"] = _bare(model)
    return problem
