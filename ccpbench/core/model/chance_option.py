"""The option `chance`, as the command line, a suite or Python writes it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, TypeAlias

from ccpbench.core.model.weights import exact_epsilon
from ccpbench.core.support.errors import InputError, suggest

Epsilon: TypeAlias = float | str | Fraction
Groups: TypeAlias = Mapping[str, Epsilon | Mapping[str, Any]]

_OWN_KEYS = ("epsilon", "name", "scenarios")


class ChanceError(InputError):
    """A fault in one entry of `chance`, which a suite finds again by its `patterns`."""

    def __init__(self, message: str, patterns: str = "") -> None:
        super().__init__(message)
        self.patterns = patterns


@dataclass(frozen=True, eq=False)
class Group:
    """One joint chance constraint that is asked for.

    Attributes:
        patterns: For the names of its rows, separated by spaces.
        scenarios: A table of its own, or None for the problem's.
        options: How to read that table.
    """

    patterns: str
    epsilon: Fraction
    name: str
    scenarios: Any = None
    options: dict[str, Any] = field(default_factory=dict)


ChanceOption: TypeAlias = Groups | str | Sequence[Groups | str | Group] | None


def as_groups(chance: ChanceOption) -> list[Group]:
    """From a mapping of patterns, a text PATTERNS=E, or a list of either."""
    groups, seen = [], set()
    for item in _items(chance):
        found = [item] if isinstance(item, Group) else [as_group(*pair) for pair in pairs_in(item)]
        for group in found:
            if group.scenarios is None and group.patterns in seen:
                message = f"The chance constraint '{group.patterns}' is given twice."
                raise ChanceError(message, group.patterns)
            seen.add(group.patterns if group.scenarios is None else None)
        groups += found
    return groups


def pairs_in(chance: Any) -> Iterator[tuple[Any, Any]]:
    """Each entry's patterns, with what is written for them."""
    for item in _items(chance):
        if isinstance(item, Mapping):
            yield from item.items()
            continue
        # A row's name may have an equals sign, and an epsilon has none.
        patterns, equals, epsilon = item.rpartition("=") if isinstance(item, str) else ("", "", "")
        if not equals:
            raise InputError(
                f"A chance constraint is written PATTERNS=E, such as 'hour_*=0.05', not {item!r}."
            )
        yield patterns, epsilon.strip()


def as_group(patterns: Any, written: Any) -> Group:
    """`written` is an epsilon, or a mapping with that and a name or a table."""
    if not isinstance(patterns, str) or not patterns.split():
        raise InputError(
            f"A chance constraint needs row names or patterns, like 'hour_*', not {patterns!r}."
        )
    keys = dict(written) if isinstance(written, Mapping) else {"epsilon": written}
    epsilon, name, scenarios = (keys.pop(key, None) for key in _OWN_KEYS)
    patterns = patterns.strip()
    try:
        if keys and scenarios is None:
            key = str(next(iter(keys)))
            raise InputError(
                f"it has no key '{key}', unless that is an option for `scenarios` of its own. "
                f"{suggest(key, _OWN_KEYS)}"
            )
        if epsilon is None or isinstance(epsilon, bool):
            raise InputError("it needs an epsilon, such as 0.05.")
        name = " ".join(patterns.split()) if name is None else str(name)
        return Group(patterns, exact_epsilon(epsilon), name, scenarios, keys)
    except InputError as error:
        raise ChanceError(f"The chance constraint '{patterns}': {error}", patterns) from None


def _items(chance: Any) -> Sequence[Any]:
    if chance is None:
        return ()
    return chance if isinstance(chance, list | tuple) else [chance]
