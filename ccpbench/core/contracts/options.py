"""A plugin's options are the keyword arguments of its constructor, checked by their annotations."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

from pydantic import ConfigDict, PydanticUserError, TypeAdapter, ValidationError

from ccpbench.core.support.errors import InputError, suggest


class OptionError(InputError):
    """A bad option. `key` lets a caller point at the line that holds it."""

    def __init__(self, message: str, key: str | None = None) -> None:
        super().__init__(message)
        self.key = key


def declared_options(factory: Callable[..., Any], skip: int = 0) -> dict[str, inspect.Parameter]:
    """The named parameters of a class or function, after the first `skip`."""
    try:
        signature = inspect.signature(factory, eval_str=True)
    except NameError:  # An annotation that is imported only for type checkers.
        signature = inspect.signature(factory)
    return {
        parameter.name: parameter
        for parameter in list(signature.parameters.values())[skip:]
        if parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
    }


def checked_options(
    factory: Callable[..., Any], given: Mapping[str, Any], owner: str, skip: int = 0
) -> dict[str, Any]:
    """Every option of `factory`: the given ones converted to their types, the rest at default."""
    declared = declared_options(factory, skip)
    for key in given:
        if key not in declared:
            raise OptionError(f"{owner} has no option '{key}'. {suggest(str(key), declared)}", key)
    options = {}
    for key, parameter in declared.items():
        if key in given:
            options[key] = _converted(given[key], parameter, owner)
        elif parameter.default is parameter.empty:
            raise OptionError(f"{owner} needs a value for '{key}'.")
        elif repr(parameter.default) != "<factory>":  # A dataclass fills these in by itself.
            options[key] = parameter.default
    return options


def _converted(value: Any, parameter: inspect.Parameter, owner: str) -> Any:
    if parameter.annotation is parameter.empty or isinstance(parameter.annotation, str):
        return value
    try:
        adapter = TypeAdapter(parameter.annotation, config=ConfigDict(arbitrary_types_allowed=True))
    except PydanticUserError:  # Models and dataclasses bring their own configuration.
        adapter = TypeAdapter(parameter.annotation)
    try:
        return adapter.validate_python(value)
    except ValidationError as error:
        reason = error.errors()[0]["msg"]
        raise OptionError(
            f"{owner} cannot take {value!r} for '{parameter.name}'. {reason}.", parameter.name
        ) from None
