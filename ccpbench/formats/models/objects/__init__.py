"""Reads the model objects of optional libraries. Each module loads only for its own objects."""

from importlib import import_module
from typing import Any

from ccpbench.core.support.errors import InputError
from ccpbench.formats.libraries import library_of, type_name
from ccpbench.formats.models.linear import LinearModel

_TITLES = {"pyomo": "Pyomo", "pulp": "PuLP", "linopy": "linopy", "highspy": "HiGHS"}


def read_object(model: Any) -> tuple[str, LinearModel]:
    """What to call the model in messages, and its content. The object is not changed."""
    library = library_of(model)
    reader = import_module(f"{__name__}.from_{library}") if library in _TITLES else None
    if library is None or reader is None or not isinstance(model, reader.MODEL_TYPES):
        raise InputError(
            "The model must be the path of an LP or MPS file, or a Pyomo, PuLP, linopy or highspy "
            f"model, not {type_name(model)}. Other libraries can write it to an MPS file."
        )
    source = f"The {_TITLES[library]} model"
    try:
        return source, reader.convert(model)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
