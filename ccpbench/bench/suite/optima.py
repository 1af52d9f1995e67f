"""Known optima, which runs are checked against."""

import math
import re
from pathlib import Path
from typing import Any

from ccpbench.bench.results.record import Known
from ccpbench.bench.suite.risks import Risks
from ccpbench.core.contracts.options import OptionError
from ccpbench.core.model.chance_option import as_groups
from ccpbench.core.model.weights import exact_epsilon
from ccpbench.core.support.errors import InputError

_ANSWERS = ("infeasible", "unbounded")
_EMPTY, _TRUE, _FALSE = (
    ("", "nan", "none"),
    ("true", "yes", "1", "1.0"),
    ("false", "no", "0", "0.0"),
)
_NAME_COLUMNS = ("instance", "case")
_VALUE_COLUMNS = ("optimum", "objective", "primal")


def known_from(value: Any, other_end: Any = None) -> Known:
    """A known answer from a number or a word. With `other_end`, the optimum lies between."""
    if str(value).lower() in _ANSWERS:
        return Known(status=str(value).lower())
    try:
        ends = [float(end) for end in (value, other_end or value)]
    except (TypeError, ValueError):
        ends = [math.nan]
    if not all(map(math.isfinite, ends)):
        message = f"An optimum is a number, `infeasible` or `unbounded`, not {value!r}."
        raise OptionError(message, "optimum")
    return Known(status="optimal", low=min(ends), high=max(ends))


def read_optima(path: Path) -> dict[tuple[str, Risks], Known]:
    """By instance name and risks. A `dual` column makes a bracket, and `status` may be given."""
    from ccpbench.formats.files import read_grid
    from ccpbench.formats.names import RowNames

    grid = read_grid(path, RowNames([*_NAME_COLUMNS, "epsilon", *_VALUE_COLUMNS]), None, None)
    header = [heading.lower() for heading in grid.headings]
    name = next((column for column in _NAME_COLUMNS if column in header), None)
    value = next((column for column in _VALUE_COLUMNS if column in header), None)
    if name is None or value is None or {"epsilon", "chance"}.isdisjoint(header):
        raise grid.error("the header must name the columns instance, epsilon and optimum.")
    optima: dict[tuple[str, Risks], Known] = {}
    for at, cells in enumerate(zip(*grid.columns, strict=True)):
        row = dict(zip(header, (str(cell).strip() for cell in cells), strict=True))
        instance, status = row[name].removesuffix(".gz"), row.get("status")
        chance = row.get("chance", "")
        if grid.dots_may_group:
            chance = re.sub(r"(=\s*\d+),(?=\d+\s*(;|$))", r"\1.", chance)
            row = {heading: cell.replace(",", ".") for heading, cell in row.items()}
        try:
            known = known_from(status if status in _ANSWERS else row[value], row.get("dual"))
            if optima.setdefault((instance, _risks(row, chance)), known) != known:
                raise InputError("an earlier line gives another optimum for this instance.")
        except InputError as error:
            raise grid.error(str(error), row=at) from None
    return optima


def _risks(row: dict[str, str], chance: str) -> Risks:
    """Semicolons separate the entries of `chance`. Beside them, epsilon may be empty."""
    groups = as_groups([text for text in chance.split(";") if text.strip().lower() not in _EMPTY])
    epsilon, each = row.get("epsilon", ""), row.get("each", "").lower()
    if each not in (*_EMPTY, *_TRUE, *_FALSE):
        raise InputError(f"`each` is true, false or empty, not '{each}'.")
    left_out = groups and epsilon.lower() in _EMPTY
    return Risks.of(None if left_out else exact_epsilon(epsilon), groups, each in _TRUE)
