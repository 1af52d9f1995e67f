"""A setting is a backend with its strategies and options, checked before anything runs."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

from ccpbench.core.contracts.backend import Backend
from ccpbench.core.contracts.kinds import ProblemKind, kinds_of
from ccpbench.core.contracts.options import OptionError, checked_options, declared_options
from ccpbench.core.contracts.strategy import Branching, FixingRule
from ccpbench.core.model.problem import Problem
from ccpbench.core.support.errors import InputError, suggest
from ccpbench.registry import Entry, Registry, get_registry, unregistered

DEFAULT_SETTING = "auto"
_DEFAULT_FIXING = "none"
_PARTS = ("backend", "branching", "fixing")
_KEYS = ("name", "description", "preset", "options", *_PARTS)


@dataclass(frozen=True)
class Part:
    """A backend or a strategy, with the value of every option."""

    entry: Entry
    options: dict[str, Any]

    def create(self) -> Any:
        """A new instance."""
        return self.entry.value(**deepcopy(self.options))


@dataclass(frozen=True)
class Setting:
    """A resolved setting. `parts` has "backend", "fixing" and, usually, "branching"."""

    name: str
    parts: dict[str, Part]

    def create(self) -> tuple[Backend, Branching | None, FixingRule]:
        """New instances for one solve."""
        made = {kind: part.create() for kind, part in self.parts.items()}
        return made["backend"], made.get("branching"), made["fixing"]

    def spelled_out(self) -> dict[str, Any]:
        """Every part and option, without the name. It resolves to the same setting again."""
        return {kind: {"name": p.entry.name, **p.options} for kind, p in self.parts.items()}

    def honours(self, limit: str) -> bool:
        """Whether its backend takes "gap" or "threads"."""
        return limit in getattr(self.parts["backend"].entry.value, "honours", ())

    def check_limits(self, gap: float, threads: int, registry: Registry | None = None) -> None:
        """Refuse what would be ignored, since that would make a comparison unfair."""
        for limit, asked, words in (
            ("gap", gap > 0, "stop at a gap"),
            ("threads", threads > 1, "use more than one thread"),
        ):
            if asked and not self.honours(limit):
                backends = (registry or get_registry()).entries("backend")
                able = [e.name for e in backends if limit in getattr(e.value, "honours", ())]
                raise OptionError(
                    f"The setting '{self.name}' cannot {words}. Leave `{limit}` out, or use a "
                    f"backend that can: {', '.join(able)}.",
                    limit,
                )

    def takes(self, kind: ProblemKind) -> bool:
        """Whether all parts that have a say have declared this kind of problem."""
        return self._refusing(kind) is None

    def check_problem(self, problem: Problem, registry: Registry | None = None) -> None:
        """Refuse a kind of problem that it has not declared, and name the presets that have."""
        kinds = kinds_of(problem)
        for kind in sorted(kinds):
            if refusing := self._refusing(kind):
                able = ", ".join(_presets_taking(kinds, registry or get_registry()))
                raise InputError(
                    f"The setting '{self.name}' cannot solve {problem.name}, which has "
                    f"{kind.words}: its {refusing} does not take them. These settings can: {able}."
                )

    def _refusing(self, kind: ProblemKind) -> str | None:
        """Strategies see one chance constraint at a time, so they have no say about several."""
        for role, part in self.parts.items():
            has_a_say = role == "backend" or kind is not ProblemKind.SEVERAL_CONSTRAINTS
            if has_a_say and kind not in getattr(part.create(), "takes", ()):
                return f"{role} '{part.entry.name}'" + (
                    ", with these options," if kind in _declared(part) else ""
                )
        return None


def _declared(part: Part) -> tuple[str, ...]:
    """What a part takes with its default options."""
    try:
        return tuple(getattr(part.entry.value(), "takes", ()))
    except TypeError:  # It has an option with no default.
        return ()


def _presets_taking(kinds: set[ProblemKind], registry: Registry) -> Iterator[str]:
    for entry in registry.entries("preset"):
        with suppress(InputError):
            if all(map(resolve_setting(entry.name, registry).takes, kinds)):
                yield entry.name


SettingLike = str | Mapping[str, Any] | Setting


def resolve_setting(setting: SettingLike, registry: Registry | None = None) -> Setting:
    """Look up a preset's name, or a mapping as a suite writes it.

    A mapping has a `backend` or a `preset` to start from, and may have `name`, `branching` and
    `fixing`. Options stand beside those keys, under `options`, or with their part, as in
    `branching: {name: dominance, select: most-infeasible}`. In Python, a part may be a class.
    """
    if isinstance(setting, Setting):
        return setting
    registry = registry or get_registry()
    given = {"preset": setting} if isinstance(setting, str) else setting
    if not isinstance(given, Mapping):
        raise InputError(f"A setting is a preset's name or a mapping, not {setting!r}.")
    parts = {
        kind: Part(entry, checked_options(entry.value, options, f"The {kind} '{entry.name}'"))
        for kind, (entry, options) in _choose(given, registry, ()).items()
    }
    derived = given.get("preset") or "+".join(part.entry.name for part in parts.values())
    resolved = Setting(str(given.get("name", derived)), parts)
    backend, branching, fixing = resolved.create()
    backend.check(branching, fixing)
    return resolved


Choices = dict[str, tuple[Entry, dict[str, Any]]]


def _choose(given: Mapping[str, Any], registry: Registry, seen: tuple[str, ...]) -> Choices:
    """Each part's entry, with the options that the mapping and its presets give it."""
    chosen: Choices = {}
    if "preset" in given:
        preset = _look_up(registry, "preset", given["preset"])
        if preset.name in seen:
            raise InputError(f"The preset '{preset.name}' is defined in terms of itself.")
        chosen = _choose(preset.value, registry, (*seen, preset.name))
    for kind in _PARTS:
        if kind in given:
            value = given[kind]
            options = dict(value) if isinstance(value, Mapping) else {"name": value}
            entry = _look_up(registry, kind, options.pop("name", None))
            inherited = chosen[kind][1] if kind in chosen and chosen[kind][0] is entry else {}
            chosen[kind] = entry, inherited | options
    if "backend" not in chosen:
        for key in given:
            if key not in _KEYS:
                raise OptionError(f"A setting has no key '{key}'. {suggest(str(key), _KEYS)}", key)
        raise InputError("A setting needs a `backend`, or a `preset` to start from.")
    default_branching = getattr(chosen["backend"][0].value, "default_branching", None)
    for kind, default in (("branching", default_branching), ("fixing", _DEFAULT_FIXING)):
        if default and kind not in chosen:
            chosen[kind] = registry.get(kind, default), {}
    grouped = given.get("options", {})
    if not isinstance(grouped, Mapping):
        raise OptionError("`options` must map option names to values.", "options")
    for key, value in {**{k: v for k, v in given.items() if k not in _KEYS}, **grouped}.items():
        chosen[_owner(key, chosen)][1][key] = value
    return {kind: chosen[kind] for kind in _PARTS if kind in chosen}


def _look_up(registry: Registry, kind: str, name: Any) -> Entry:
    if isinstance(name, type):
        return unregistered(kind, name)
    if not isinstance(name, str):
        raise OptionError(f"`{kind}` needs a name, not {name!r}.", kind)
    try:
        return registry.get(kind, name)
    except InputError as error:
        raise OptionError(str(error), kind) from None


def _owner(option: str, chosen: Choices) -> str:
    """Which part an option that stands by itself belongs to."""
    declared = {kind: declared_options(entry.value) for kind, (entry, _) in chosen.items()}
    owners = [kind for kind, options in declared.items() if option in options]
    if not owners:
        valid = [*_KEYS, *(name for options in declared.values() for name in options)]
        message = f"This setting has no key or option '{option}'. {suggest(str(option), valid)}"
        raise OptionError(message, option)
    if len(owners) > 1:
        raise OptionError(
            f"The {' and the '.join(owners)} both have an option '{option}'. "
            f"Write it with its part: {owners[0]}: {{name: ..., {option}: ...}}.",
            option,
        )
    return owners[0]
