"""Reads one row, or one bound."""

import math

from ccpbench.formats.models.bounds import BoundLines
from ccpbench.formats.models.linear import ONLY_LINEAR, ModelDraft
from ccpbench.formats.models.lp.headings import spelt_heading
from ccpbench.formats.models.lp.terms import Sum, read_name, read_number, read_sum
from ccpbench.formats.models.lp.tokens import COMPARISONS, OPERATORS, SIGNS, Tokens

_MIRRORED = {"<=": ">=", ">=": "<=", "=": "="}
_ONE_NUMBER = "The right-hand side is one number. Move everything else to the left."


def read_label(tokens: Tokens) -> str:
    """The name before a colon, or "" if there is none."""
    label = tokens.peek()
    if tokens.peek(1) != ":" or label in OPERATORS:
        return ""
    tokens.at += 2
    return label if isinstance(label, str) else f"{label:.15g}"


def read_row(tokens: Tokens, draft: ModelDraft) -> None:
    """A row such as `name: x + y >= 2` or `name: 1 <= x + y <= 2`."""
    name = read_label(tokens)
    owner = f"the row '{name}'" if name else "this row"
    first_side = _side_before(tokens, draft)
    terms: Sum = ([], [], 0.0)
    if first_side or tokens.peek() not in COMPARISONS:
        terms = read_sum(tokens, draft, owner)
    if first_side and tokens.peek() not in COMPARISONS:
        tokens.fail("a row has its variables on the left. Turn this one round.", tokens.line(-1))
    comparison = _comparison(tokens, "+, - or a comparison such as >=")
    if (value := read_number(tokens)) is None:
        tokens.unexpected("a number", _ONE_NUMBER)
    if tokens.peek() == "->" or (tokens.peek(), tokens.peek(1)) == ("<=", "->"):
        tokens.fail(f"{owner} is an indicator constraint. {ONLY_LINEAR}")
    if not _statement_ends(tokens):
        tokens.unexpected("the end of the line", _ONE_NUMBER)
    sides = _sides(tokens, first_side, (comparison, value))
    lower, upper = sides.get(">=", -math.inf), sides.get("<=", math.inf)
    if lower > upper:
        tokens.fail(f"no value lies between {lower:g} and {upper:g}.", tokens.line(-1))
    columns, values, constant = terms
    draft.add_terms(draft.add_row(name, lower, upper, constant), columns, values)


def read_bound(tokens: Tokens, draft: ModelDraft, lines: BoundLines) -> int:
    """A bound such as `x <= 4`, `0 <= x <= 4` or `x free`. Returns the variable's position."""
    before = after = None
    if (value := read_number(tokens, draft.columns)) is not None:
        one_variable = "A bound has no coefficient. Move this line to the rows."
        before = _MIRRORED[_comparison(tokens, "a comparison such as <=", one_variable)], value
    line = tokens.line()
    column = lines.column(read_name(tokens), line)
    if before is None and tokens.word() == "free":
        tokens.at += 1
        # An upper bound stays, because CBC writes "x <= 4" and then "x Free" for -inf <= x <= 4.
        draft.lower[column] = -math.inf
        return column
    if before is None or tokens.peek() in COMPARISONS:
        comparison = _comparison(tokens, "a comparison or 'free'", "A bound has one variable.")
        if (value := read_number(tokens)) is None:
            tokens.unexpected("a number", "A bound has one variable. Move this line to the rows.")
        after = comparison, value
    if tokens.peek() in SIGNS and not tokens.starts_line():
        tokens.unexpected("the end of the line", "A bound has one variable and no sums.")
    for comparison, value in _sides(tokens, before, after).items():
        (draft.lower if comparison == ">=" else draft.upper)[column] = value
    return column


def _side_before(tokens: Tokens, draft: ModelDraft) -> tuple[str, float] | None:
    """The `1 <=` of a row with two sides, turned round to `>= 1`."""
    start = tokens.at
    value = read_number(tokens, draft.columns)
    if value is not None and (comparison := tokens.peek()) in COMPARISONS:
        tokens.at += 1
        middle = tokens.at
        # JuMP writes a row without variables as 0 <= 1.
        if read_number(tokens) is None or not _statement_ends(tokens):
            tokens.at = middle
            return _MIRRORED[str(comparison)], value
    tokens.at = start
    return None


def _statement_ends(tokens: Tokens) -> bool:
    if tokens.starts_line() or tokens.peek(1) == ":":
        return True
    return tokens.peek(1) not in (*SIGNS, *COMPARISONS) and spelt_heading(tokens) is not None


def _comparison(tokens: Tokens, expected: str, remedy: str = "") -> str:
    comparison = tokens.peek()
    if comparison not in COMPARISONS:
        if tokens.peek(1) == ":" and not tokens.starts_line():
            remedy = "A name cannot have blanks."
        elif tokens.starts_line() and tokens.peek():
            remedy = f"Is line {tokens.line(-1)} incomplete, or a misspelt heading?"
        tokens.unexpected(expected, remedy)
    tokens.at += 1
    return str(comparison)


def _sides(
    tokens: Tokens, first: tuple[str, float] | None, second: tuple[str, float] | None
) -> dict[str, float]:
    """The number that goes with ">=", and the one that goes with "<=", as far as given."""
    sides = dict(side for side in (first, second) if side)
    if first and second and sides.keys() != {"<=", ">="}:
        tokens.fail("two comparisons must point one way, as in 1 <= x <= 4.", tokens.line(-1))
    return dict.fromkeys(("<=", ">="), sides["="]) if "=" in sides else sides
