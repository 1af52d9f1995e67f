"""Finds, validates and looks up plugins. A broken one stops only what needs it."""

import importlib
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache, partial
from importlib import metadata
from pathlib import Path
from typing import Any

import pluggy

from ccpbench import hookspecs
from ccpbench.core.support.errors import InputError, note, suggest
from ccpbench.plugin_files.loading import FileLoader

BUILT_IN = (
    "ccpbench.auto",
    "ccpbench.backends.boxcut",
    "ccpbench.backends.scip",
    "ccpbench.backends.cpsat",
    "ccpbench.strategies",
    "ccpbench.families",
)

# For each kind: its hook, and the sets of methods of which a class must have one.
KINDS: dict[str, tuple[str, tuple[tuple[str, ...], ...]]] = {
    "backend": ("ccpbench_backends", (("check", "solve"),)),
    "branching": ("ccpbench_branching_strategies", (("implied",), ("split",))),
    "fixing": ("ccpbench_fixing_rules", (("fix",),)),
    "family": ("ccpbench_families", (("generate",),)),
    "preset": ("ccpbench_presets", ()),
}


@dataclass(frozen=True)
class Provider:
    """Where a plugin comes from: a distribution, or a local file, which has no version."""

    package: str
    version: str | None = None


@dataclass(frozen=True)
class Entry:
    """One named thing that a plugin contributes: a class, or a preset's mapping."""

    kind: str
    name: str
    value: Any
    source: Provider
    hooks_module: str

    @property
    def description(self) -> str:
        """One line about it."""
        text = self.value.get("description") if self.kind == "preset" else self.value.__doc__
        return (text or "").strip().partition("\n")[0]


@dataclass(frozen=True)
class Failure:
    """A plugin that could not be loaded, or a name that it could not have."""

    source: Provider
    cause: str

    def __str__(self) -> str:
        return f"Plugin {self.source.package} {self.cause}"


class Registry:
    """The built-in plugins, the installed ones unless switched off, and some local files."""

    def __init__(self, files: Iterable[str | Path] = (), installed: bool = True) -> None:
        self.manager = pluggy.PluginManager("ccpbench")
        self.manager.add_hookspecs(hookspecs)
        self.failures: list[Failure] = []
        self._entries: dict[str, dict[str, Entry]] = {kind: {} for kind in KINDS}
        self._clashes: dict[tuple[str, str], Failure] = {}
        own = Provider("ccpbench", metadata.version("ccpbench"))
        for name in BUILT_IN:
            self.add(importlib.import_module(name), own)
        for point in sorted(metadata.entry_points(group="ccpbench") if installed else (), key=str):
            source = (
                Provider(point.dist.name, point.dist.version)
                if point.dist
                else Provider(point.name)
            )
            self._load(point.load, source)
        loader = FileLoader()
        for path in files:
            # A file that the user names is needed, so any fault in it is an error.
            known = len(self.failures)
            self._load(partial(loader.load, Path(path).resolve()), Provider(str(path)))
            if self.failures[known:]:
                raise InputError(str(self.failures[known]))

    def add(self, plugin: Any, source: Provider) -> None:
        """Register a module that implements hooks. If it is faulty, nothing of it is kept."""
        if self.manager.is_registered(plugin):
            return
        try:
            self.manager.register(plugin, name=f"{source.package}:{id(plugin)}")
            self._check_hook_names(plugin)
            entries = [entry for kind in KINDS for entry in self._collect(kind, plugin, source)]
        except BaseException:
            if self.manager.is_registered(plugin):
                self.manager.unregister(plugin)
            raise
        for entry in entries:
            holder = self._entries[entry.kind].setdefault(entry.name, entry)
            if holder is not entry:
                cause = f"takes the {entry.kind} name '{entry.name}' from {holder.source.package}."
                self.failures.append(Failure(source, f"{cause} Rename one of them."))
                self._clashes[entry.kind, entry.name] = self.failures[-1]

    def entries(self, kind: str) -> list[Entry]:
        """Everything of one kind, in the order it was registered."""
        return list(self._entries[kind].values())

    def get(self, kind: str, name: str) -> Entry:
        """The entry of that name, or an error with the nearest name and any broken plugins."""
        entry = self._entries[kind].get(name)
        if entry is None:
            message = f"There is no {kind} named '{name}'. {suggest(name, self._entries[kind])}"
            raise InputError("\n".join([message, *map(str, self.failures)]))
        if clash := self._clashes.get((kind, name)):
            if entry.source.package != "ccpbench":
                raise InputError(str(clash))
            note(f"{clash} The built-in one is used.")
        return entry

    def named(self, name: str) -> list[Entry]:
        """The entries of any kind that have this name."""
        found = [self.get(kind, name) for kind in KINDS if name in self._entries[kind]]
        if not found:
            known = [known for entries in self._entries.values() for known in entries]
            message = f"No plugin offers anything named '{name}'. {suggest(name, known)}"
            raise InputError("\n".join([message, *map(str, self.failures)]))
        return found

    def _load(self, importer: Callable[[], Any], source: Provider) -> None:
        try:
            self.add(importer(), source)
        except (Exception, SystemExit) as error:
            cause = error if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
            self.failures.append(Failure(source, f"failed to load. {cause}"))

    def _check_hook_names(self, plugin: Any) -> None:
        valid = [name for name in vars(hookspecs) if name.startswith("ccpbench_")]
        callers = self.manager.get_hookcallers(plugin) or ()
        implemented = [caller.name for caller in callers]
        for caller in callers:
            own = [found for found in caller.get_hookimpls() if found.plugin is plugin]
            if caller.name not in valid and not all(found.optionalhook for found in own):
                raise InputError(f"There is no hook '{caller.name}'. {suggest(caller.name, valid)}")
        for name in valid:
            if hasattr(plugin, name) and name not in implemented:
                raise InputError(f"Its function '{name}' lacks the @hookimpl decorator.")
        if not implemented:
            raise InputError("It implements no hook. Mark one with @ccpbench.hookimpl.")

    def _collect(self, kind: str, plugin: Any, source: Provider) -> list[Entry]:
        hook = KINDS[kind][0]
        others = [other for other in self.manager.get_plugins() if other is not plugin]
        entries = []
        for answer in self.manager.subset_hook_caller(hook, others)():
            if isinstance(answer, Mapping | str) or not isinstance(answer, Iterable):
                raise InputError(f"{hook} must return a list, not {answer!r}.")
            home = getattr(plugin, "__name__", type(plugin).__module__)
            entries += [Entry(kind, _name(kind, item), item, source, home) for item in answer]
        return entries


def unregistered(kind: str, plugin: type) -> Entry:
    """An entry for a class that is used directly, as in a notebook or a test."""
    return Entry(kind, _name(kind, plugin), plugin, Provider(plugin.__module__), plugin.__module__)


def kind_of(plugin: type) -> str:
    """Which kind of plugin a class is, by its methods."""
    for kind in KINDS:
        if _has_methods(kind, plugin):
            return kind
    raise InputError(f"{plugin!r} is no backend, branching strategy, fixing rule or family.")


def get_registry(files: Iterable[str | Path] = ()) -> Registry:
    """The registry with these local plugin files. CCPBENCH_PLUGINS=none hides installed ones."""
    installed = os.environ.get("CCPBENCH_PLUGINS") != "none"
    files = tuple(files)
    return Registry(files, installed) if files else _shared_registry(installed)


@cache
def _shared_registry(installed: bool) -> Registry:
    return Registry(installed=installed)


def _name(kind: str, item: Any) -> str:
    """The name of a contributed thing, once it is known to have the shape of its kind."""
    hook, method_sets = KINDS[kind]
    if not isinstance(item, type if method_sets else Mapping):
        raise InputError(f"{hook} must list {'classes' if method_sets else 'dicts'}, not {item!r}.")
    name = item.get("name") if isinstance(item, Mapping) else getattr(item, "name", None)
    if not name or not isinstance(name, str):
        raise InputError(f"The {kind} {item!r} needs a `name`.")
    if method_sets and not _has_methods(kind, item):
        wanted = " or ".join(" and ".join(methods) for methods in method_sets)
        raise InputError(f"The {kind} '{name}' must define {wanted}.")
    return name


def _has_methods(kind: str, item: Any) -> bool:
    return any(all(hasattr(item, method) for method in methods) for methods in KINDS[kind][1])
