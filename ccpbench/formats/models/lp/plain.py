"""Reads the commonest statements without a call for each token.

Each function takes as many statements as have its one plain form, and leaves the first that
does not to the full grammar. None of them refuses anything.
"""

import math

from ccpbench.formats.models.linear import INFINITE, ModelDraft
from ccpbench.formats.models.lp.headings import FIRST_WORDS
from ccpbench.formats.models.lp.tokens import COMPARISONS, INFINITY, OPERATORS, Token, Tokens

_SPECIAL = FIRST_WORDS | {*INFINITY}
_SIGN_VALUES: dict[Token, float] = {"+": 1.0, "-": -1.0}


def plain_terms(tokens: Tokens, draft: ModelDraft, columns: list[int], values: list[float]) -> None:
    """Terms `+ 3 x` and `- x`, where x is a known variable or a simple name, and no keyword."""
    items, known, at = tokens.items, draft.columns, tokens.at
    while (sign := _SIGN_VALUES.get(items[at])) or not columns:  # The first needs no sign.
        value, length = (sign, 2) if sign else (1.0, 1)
        if isinstance(name := items[at + length - 1], float):
            value, name, length = value * name, items[at + length], length + 1
        if isinstance(name, float) or not -INFINITE < value < INFINITE or name.lower() in _SPECIAL:
            break
        if (column := known.get(name)) is None:
            if not name.isidentifier() or items[at + length] == ":":
                break
            column = known[name] = len(known)
        columns.append(column)
        values.append(value)
        at += length
    tokens.at = at


def plain_rows(tokens: Tokens, draft: ModelDraft) -> None:
    """Rows `name: + 3 x - y <= 4` that end their line."""
    items = tokens.items
    while isinstance(name := items[start := tokens.at], str) and items[start + 1] == ":":
        if name in OPERATORS or name.lower() in FIRST_WORDS:
            return
        columns: list[int] = []
        values: list[float] = []
        tokens.at += 2
        plain_terms(tokens, draft, columns, values)
        at = tokens.at
        comparison, side, end = items[at], items[at + 1], at + 2
        if side == "-" and isinstance(size := items[end], float):
            side, end = -size, end + 1
        if not (
            columns
            and comparison in COMPARISONS
            and isinstance(side, float)
            and end in tokens.line_starts
        ):
            tokens.at = start
            return
        lower = -math.inf if comparison == "<=" else side
        upper = math.inf if comparison == ">=" else side
        draft.add_terms(draft.add_row(name, lower, upper), columns, values)
        tokens.at = end


def plain_bounds(tokens: Tokens, draft: ModelDraft) -> None:
    """Bounds `0 <= x <= 4` of known variables, which end their line."""
    while True:
        lower, first, name, second, upper = tokens.items[tokens.at : tokens.at + 5]
        if not (
            first == second == "<="
            and isinstance(lower, float)
            and isinstance(upper, float)
            and lower <= upper < INFINITE
            and isinstance(name, str)
            and name in draft.columns
            and tokens.at + 5 in tokens.line_starts
        ):
            return
        column = draft.columns[name]
        draft.lower[column], draft.upper[column] = lower, upper
        tokens.at += 5


def plain_names(tokens: Tokens, draft: ModelDraft) -> list[int]:
    """A list of known variables that are no keywords."""
    columns = []
    while isinstance(name := tokens.items[tokens.at], str) and name in draft.columns:
        if name.lower() in FIRST_WORDS:
            break
        columns.append(draft.columns[name])
        tokens.at += 1
    return columns
