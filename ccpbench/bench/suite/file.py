"""The suite file: its schema, and errors that point at the line."""

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, WithJsonSchema
from ruamel.yaml import YAMLError

from ccpbench.bench.suite.texts import load_with_lines, load_yaml
from ccpbench.core.contracts.limits import as_gap
from ccpbench.core.contracts.options import OptionError
from ccpbench.core.support.errors import InputError, suggest
from ccpbench.core.support.text import read_text

Place = tuple[str | int, ...]

_SECONDS = {"": 1, "s": 1, "m": 60, "min": 60, "h": 3600, "d": 86400}
_MEGABYTES = {"": 1, "m": 1, "mb": 1, "mib": 1, "g": 1024, "gb": 1024, "gib": 1024}
_VARIABLE = re.compile(r"\$(?:(\w+)|\{(\w+)(?::-([^}]*))?\})")


def _quantity(units: Mapping[str, int], example: str) -> BeforeValidator:
    def convert(value: Any) -> Any:
        found = re.fullmatch(r"([\d.]+)\s*([a-z]*)", str(value).strip().lower())
        if isinstance(value, str | bool) and not (found and found[2] in units):
            raise ValueError(f"Write it like {example}")
        return float(found[1]) * units[found[2]] if found else value

    return BeforeValidator(convert)


def as_list(value: Any) -> list[Any]:
    """A single value stands for a list of one."""
    return list(value) if isinstance(value, list) else [value]


def _gap(value: Any) -> float:
    try:
        return as_gap(value if value is None else str(value))
    except InputError as error:
        raise ValueError(str(error).removesuffix(".")) from None


_QUANTITY = WithJsonSchema({"type": ["number", "string"]})
_POSITIVE = Field(gt=0, allow_inf_nan=False)
Seconds = Annotated[float, _POSITIVE, _quantity(_SECONDS, "60, 10m or 4h"), _QUANTITY]
Megabytes = Annotated[float, _POSITIVE, _quantity(_MEGABYTES, "500MB or 8GB"), _QUANTITY]
Gap = Annotated[float, BeforeValidator(_gap), _QUANTITY]
Seeds = Annotated[
    list[Annotated[int, Field(ge=0, lt=2**31)]],
    Field(min_length=1),
    BeforeValidator(as_list),
    WithJsonSchema({"type": ["integer", "array"], "items": {"type": "integer", "minimum": 0}}),
]


def _object_schema(**described: str) -> dict[str, Any]:
    properties = {key: {"description": text} for key, text in described.items()}
    return {"type": "object", "properties": properties}


_INSTANCE = _object_schema(
    family="A family to generate from, or the one that reads `files`.",
    files="Instance files, as a pattern relative to this file.",
    model="An LP or MPS file.",
    scenarios="With `model`, its table of scenarios. With `family`, how many to generate.",
    epsilon="The allowed risk, of the rows that `chance` leaves.",
    chance="Joint constraints: row patterns, each with an epsilon, or with a mapping that has "
    "`epsilon` and may have a `name` or, beside `model`, `scenarios` of its own.",
    each="True to make each row that `chance` leaves a constraint of its own.",
    maximize="With `model`: true to maximise, whatever its file says.",
    minimize="With `model`: true to minimise, whatever its file says.",
    columns="With `model`: the only columns to read. * and ? are wildcards.",
    ignore="With `model`: columns to leave out. * and ? are wildcards.",
    rename="With `model`: the rows that headings feed, as a mapping or as texts HEADING=ROW.",
    headings="With `model`: the columns of a table that has no header.",
    decimal="With `model`: the decimal mark, a point or a comma.",
    separator="With `model`: what stands between cells, a character, tab or space.",
    encoding="With `model`: the table's code page, like cp1251.",
    sheet="With `model`: the workbook's sheet, or the file in a zip archive.",
    optimum="The known optimal value, or `infeasible` or `unbounded`.",
    name="Replaces the first part of the instance's name.",
) | {"anyOf": [{"required": [key]} for key in ("family", "files", "model")]}
_SETTING = _object_schema(
    name="How tables call it.",
    preset="A preset to start from.",
    backend="The solver.",
    branching="The branching strategy.",
    fixing="The fixing rule.",
    options="Options of any of the three. They may also stand beside these keys.",
)


class Suite(BaseModel):
    """A ccpbench suite: every setting is run on every instance."""

    model_config = ConfigDict(
        extra="forbid", coerce_numbers_to_str=True, use_attribute_docstrings=True
    )

    name: str | None = None
    """Names the results folder. By default it is the file's name."""
    description: str = ""
    """Shown at the top of the report."""
    instances: list[Annotated[dict[str, Any], WithJsonSchema(_INSTANCE)]] = Field(min_length=1)
    """Within an entry, every list value expands to a grid."""
    settings: list[Annotated[Any, WithJsonSchema({"anyOf": [{"type": "string"}, _SETTING]})]] = (
        Field(min_length=1)
    )
    """Names of presets, or mappings."""
    baseline: str | None = None
    """The setting that speed-ups refer to. By default it is the first."""
    group_by: Annotated[list[str], BeforeValidator(as_list)] = []
    """The instance parameters that make the report's rows. By default it is the family."""
    time_limit: Seconds = 3600
    """For each run, in seconds or like 10m or 4h."""
    memory_limit: Megabytes | None = None
    """For each run, in MB or like 8GB."""
    gap: Gap = 0.0
    """Every run stops at this gap, like 0.005 or 0.5%, and then counts as solved."""
    threads: Annotated[int, Field(ge=1, strict=True)] = 1
    """How many cores each run may use."""
    seeds: Seeds = [0]
    """Solver seeds. Each repeats every run."""
    permutations: Seeds = [0]
    """Seeds for shuffling scenarios, rows and variables. 0 keeps the order."""
    optima: str | None = None
    """A CSV file of known optima, with the columns instance, epsilon and optimum."""
    plugins: Annotated[list[str], BeforeValidator(as_list)] = []
    """Python files to load as plugins."""


class SuiteFile:
    """A suite, with what it takes to find its paths and to blame its lines."""

    def __init__(self, path: Path) -> None:
        self.path = path
        text = read_text(path).replace("\xa0", " ")
        try:
            self._document = load_with_lines(text)
            content = load_yaml(text)
        except (YAMLError, ValueError) as error:
            raise self._syntax_error(error) from None
        if not isinstance(content, dict):
            raise InputError(f"{path}: a suite is a YAML mapping with `instances` and `settings`.")
        try:
            self.suite = Suite.model_validate(content)
        except ValidationError as error:
            # An unknown key comes first, as it often explains a missing one.
            faults = sorted(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
            raise self.error(faults[0]["loc"], _explain(faults[0])) from None
        self.name = self.suite.name or path.stem

    def error(self, place: Place, message: str, key: str | None = None) -> InputError:
        """An error at a path into the document, or at `key` somewhere below it."""
        node, line = self._document, 0
        for step in place:
            if (found := _line_of(node, step)) is None:
                break
            node, line = node[step], found
        line = _search(node, key) or line
        return InputError(f"{self.path}, line {line + 1}: {message}")

    @contextmanager
    def blaming(self, *place: str | int) -> Iterator[None]:
        """Give any bad input found inside the block this place."""
        try:
            yield
        except InputError as error:
            key = error.key if isinstance(error, OptionError) else None
            raise self.error(place, str(error), key) from None

    def expand(self, written: Any) -> str:
        """A path with its environment variables and ~ filled in."""

        def value(found: re.Match[str]) -> str:
            name = found[1] or found[2]
            if not os.environ.get(name) and found[3] is None:
                raise InputError(f"The path needs the environment variable {name}. Set it first.")
            return os.environ.get(name) or found[3]

        if not isinstance(written, str):
            raise InputError(f"Expected a path, but found {written!r}.")
        return os.path.expanduser(_VARIABLE.sub(value, written))

    def locate(self, written: Any) -> Path:
        """A path, relative to the suite's folder unless it is absolute."""
        return self.path.parent / self.expand(written)

    def _syntax_error(self, error: Exception) -> InputError:
        mark = getattr(error, "problem_mark", None)
        problem = getattr(error, "problem", None) or str(error).splitlines()[0]
        if mark is None:
            return InputError(f"{self.path}: this is not valid YAML: {problem}.")
        hint = " Indent with spaces, not tabs." if "\\t" in problem else ""
        hint += " Quote a value that starts with *." if "alias" in problem else ""
        return InputError(f"{self.path}, line {mark.line + 1}: invalid YAML: {problem}.{hint}")


def _explain(fault: Any) -> str:
    key = fault["loc"][0]
    if fault["type"] == "extra_forbidden":
        return f"A suite has no key '{key}'. {suggest(str(key), Suite.model_fields)}"
    if fault["type"] == "missing":
        return f"The suite needs `{key}`."
    reason = fault["msg"].removeprefix("Value error, ")
    return f"`{key}` cannot take {str(fault['input'])[:60]}. {reason}."


def _line_of(node: Any, step: str | int) -> int | None:
    """Where a key or an item stands. One that came through a YAML merge has no line here."""
    lines = getattr(getattr(node, "lc", None), "data", None) or {}
    return lines[step][0] if step in lines else None


def _search(node: Any, key: str | None) -> int | None:
    if key is None or not isinstance(node, dict):
        return None
    below = (_search(child, key) for child in node.values())
    return _line_of(node, key) or next(filter(None, below), None)
