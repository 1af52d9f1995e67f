"""Known optima, which runs are checked against."""

import csv
import io
import math
from fractions import Fraction
from pathlib import Path
from typing import Any

from ccpbench.bench.record import Known
from ccpbench.core.errors import InputError
from ccpbench.core.options import OptionError
from ccpbench.core.text import read_text
from ccpbench.core.weights import exact_epsilon

_ANSWERS = ("infeasible", "unbounded")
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


def read_optima(path: Path) -> dict[tuple[str, Fraction], Known]:
    """By instance name and epsilon. A `dual` column makes a bracket, and `status` may be given."""
    text = read_text(path).lstrip()
    delimiter = max(",;\t", key=text.partition("\n")[0].count)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    header = [cell.strip().lower() for cell in next(reader, [])]
    name = next((column for column in _NAME_COLUMNS if column in header), None)
    value = next((column for column in _VALUE_COLUMNS if column in header), None)
    if name is None or value is None or "epsilon" not in header:
        raise InputError(
            f"{path}: the first line must name the columns instance, epsilon, optimum."
        )
    optima: dict[tuple[str, Fraction], Known] = {}
    for cells in reader:
        if not "".join(cells).strip():
            continue
        row = dict(zip(header, map(str.strip, cells), strict=False))
        status = row.get("status", "")
        try:
            if any(map(str.strip, cells[len(header) :])):
                raise InputError("there are more cells than columns.")
            known = known_from(status if status in _ANSWERS else row.get(value), row.get("dual"))
            key = row.get(name, "").removesuffix(".gz"), exact_epsilon(row.get("epsilon", ""))
            if optima.setdefault(key, known) != known:
                raise InputError("an earlier line gives another optimum for this instance.")
        except InputError as error:
            raise InputError(f"{path}, line {reader.line_num}: {error}") from None
    return optima
