"""Reads sums such as 3 x - y + 7, and refuses what only looks like a variable."""

import math
import re
from collections.abc import Container
from typing import NoReturn

from ccpbench.formats.models.linear import INFINITE, ONLY_LINEAR, ModelDraft
from ccpbench.formats.models.lp.headings import Section, spelt_heading
from ccpbench.formats.models.lp.plain import plain_terms
from ccpbench.formats.models.lp.tokens import INFINITY, OPERATORS, SIGNS, Tokens

Sum = tuple[list[int], list[float], float]

_BAD_END = re.compile(r"^[,;/\u2013\u2014\xd7\xb7\d]|[,;]$")


def read_sum(tokens: Tokens, draft: ModelDraft, owner: str) -> Sum:
    """The columns, coefficients and constant of a sum with at least one term."""
    columns: list[int] = []
    values: list[float] = []
    constant = 0.0
    while True:
        value, has_number = _coefficient(tokens)
        if (column := _variable(tokens, draft, owner, has_number)) is None:
            constant += value
        else:
            columns.append(column)
            values.append(value)
            plain_terms(tokens, draft, columns, values)
        if tokens.peek() in ("*", "^", "["):
            _refuse_product(tokens, owner)
        if tokens.peek() not in SIGNS:
            return columns, values, constant


def read_number(tokens: Tokens, variables: Container[str] = ()) -> float | None:
    """A signed number or infinity, if one comes next. A bare inf may be one of `variables`."""
    items, at, sign = tokens.items, tokens.at, 1.0
    if (token := items[at]) in SIGNS:
        sign = -1.0 if token == "-" else 1.0
        at += 1
    token = items[at]
    if isinstance(token, str):
        if token.lower() not in INFINITY or (at == tokens.at and token in variables):
            return None
        token = math.inf
    tokens.at = at + 1
    return sign * token


def read_name(tokens: Tokens, expected: str = "a variable") -> str:
    """The name of a variable."""
    name = tokens.peek()
    if not isinstance(name, str) or name in OPERATORS:
        tokens.unexpected(expected)
    if not name.isidentifier():
        if name.startswith("(") or name.count("(") != name.count(")"):
            tokens.unexpected(expected, "An LP file has no brackets around sums. Multiply out.")
        if _BAD_END.search(name):
            tokens.unexpected(expected)
    tokens.at += 1
    return name


def _coefficient(tokens: Tokens) -> tuple[float, bool]:
    """The value of a term's signs and number, and whether it has a number."""
    sign = 1.0
    while (token := tokens.peek()) in SIGNS:
        sign = -sign if token == "-" else sign
        tokens.at += 1
    if isinstance(token, str):
        return sign, False
    if token >= INFINITE:
        tokens.fail(f"the coefficient {token:g} is infinite to a solver. Rescale it.")
    tokens.at += 1
    return sign * token, True


def _variable(tokens: Tokens, draft: ModelDraft, owner: str, has_number: bool) -> int | None:
    """The variable of a term, or None if the number before it stands alone."""
    if tokens.peek() == "[":
        _refuse_product(tokens, owner)
    if has_number and not tokens.skip("*"):
        if tokens.peek() in OPERATORS or tokens.peek(1) == ":" or _rows_begin(tokens):
            return None
    elif (heading := spelt_heading(tokens)) and heading.length == 2:
        tokens.unexpected("a term")
    return draft.column(read_name(tokens))


def _rows_begin(tokens: Tokens) -> bool:
    """After "+ 7" at the end of a line, "st" is the heading, unless the sum goes on beside it."""
    heading = spelt_heading(tokens)
    if heading is None or heading.section is not Section.ROWS:
        return False
    ends_sum = tokens.starts_line(1) or tokens.peek(1) not in OPERATORS
    return heading.length > 1 or (tokens.starts_line() and ends_sum)


def _refuse_product(tokens: Tokens, owner: str) -> NoReturn:
    line = tokens.lines[tokens.line() - 1]
    if tokens.peek() == "*" and isinstance(tokens.peek(1), float):
        tokens.fail("a coefficient must stand before its variable, as in 2 x.")
    if tokens.peek() == "[" and not tokens.starts_line(2) and not re.search(r"[*^]", line):
        tokens.unexpected("a term", "A name cannot have blanks, and a sum cannot have brackets.")
    kind = "quadratic" if owner == "the objective" else "nonlinear"
    tokens.fail(f"{owner} is {kind}: it has quadratic terms. {ONLY_LINEAR}")
