"""The COLUMNS and BOUNDS sections."""

import math

from ccpbench.core.support.errors import note
from ccpbench.formats.models.bounds import BoundLines
from ccpbench.formats.models.linear import INFINITE, ONLY_LINEAR, ModelDraft
from ccpbench.formats.models.mps.cards import Deck
from ccpbench.formats.models.mps.rows import DeclaredRows, OneSet

_MARKERS = {"'INTORG'": True, "'INTEND'": False}
_WITH_VALUE = ("LO", "UP", "FX", "LI", "UI")
_WITHOUT_VALUE = ("FR", "MI", "PL", "BV")


def read_columns(deck: Deck, rows: DeclaredRows, draft: ModelDraft) -> None:
    """The variables, their coefficients, and which of them are marked as integers."""
    is_integer, current, seen = False, None, set[str]()
    for line, fields in deck.cards("COLUMNS"):
        if "'MARKER'" in fields:
            if fields[-1] not in _MARKERS:
                deck.fail(line, f"the only markers are 'INTORG' and 'INTEND'. {ONLY_LINEAR}")
            is_integer = _MARKERS[fields[-1]]
            continue
        name = fields[0]
        if name != current:
            if name in draft.columns:
                deck.fail(line, f"the column '{name}' began earlier. Keep its lines together.")
            current, seen, column = name, set(), draft.column(name)
            if is_integer:
                draft.integer.add(column)
        for row, value in rows.entries(line, fields[1:]):
            if abs(value) >= INFINITE:
                deck.fail(line, f"the coefficient {value:g} is infinite to a solver. Rescale it.")
            if row in seen:  # Solvers disagree on this: some add, and some keep one.
                note(f"{deck.source}, line {line}: '{name}' is in '{row}' twice. Both count.")
            seen.add(row)
            if row == rows.objective:
                draft.add_cost([column], [value])
            elif row in rows.positions:
                draft.add_terms(rows.positions[row], [column], [value])


def read_bounds(deck: Deck, draft: ModelDraft) -> None:
    """The bounds. A marked integer that gets none is binary."""
    lines, sets = BoundLines(deck.source, draft), OneSet(deck, "BOUNDS")
    unbounded = set(draft.integer)
    for line, fields in deck.cards("BOUNDS"):
        kind = fields[0].upper()
        if kind in ("SC", "SI"):
            deck.fail(line, f"this bound makes a variable semi-continuous. {ONLY_LINEAR}")
        if kind not in _WITH_VALUE + _WITHOUT_VALUE:
            kinds = ", ".join(_WITH_VALUE + _WITHOUT_VALUE)
            deck.fail(line, f"expected one of {kinds}, but found '{fields[0][:40]}'.")
        name, value = _name_and_value(deck, line, fields, draft, sets)
        column = lines.column(name, line)
        unbounded.discard(column)
        _apply(draft, kind, column, value)
    if unbounded:
        draft.upper |= dict.fromkeys(unbounded, 1.0)
        note(
            f"{deck.source}: integer variables with no bound, such as "
            f"'{list(draft.columns)[min(unbounded)]}', are taken as binary, as is usual in MPS. "
            "A PL bound lifts that."
        )
    lines.check("an MI bound for '{}'")


def _name_and_value(
    deck: Deck, line: int, fields: list[str], draft: ModelDraft, sets: OneSet
) -> tuple[str, float]:
    """The set's name may be missing, and a number may be there though none is needed."""
    needs_value, rest = fields[0].upper() in _WITH_VALUE, fields[1:]
    for at in range(2, len(rest)):
        if rest[at].startswith("$"):
            rest = rest[:at]
            break
    if len(rest) not in ((2, 3) if needs_value else (1, 2, 3)):
        deck.fail(line, f"expected a set's name, a variable{' and a number' * needs_value}.")
    if len(rest) == 2 and needs_value and rest[1] in draft.columns and rest[0] not in draft.columns:
        deck.fail(line, f"the bound of '{rest[1]}' has no number.")
    starts_with_variable = rest[0] in draft.columns and rest[-1] not in draft.columns
    if len(rest) == 3 or (len(rest) == 2 and not needs_value and not starts_with_variable):
        sets.check(line, rest.pop(0))
    return rest[0], deck.number(rest[1], line) if rest[1:] else math.nan


def _apply(draft: ModelDraft, kind: str, column: int, value: float) -> None:
    if kind in ("LO", "LI", "FX"):
        draft.lower[column] = value
    if kind in ("UP", "UI", "FX"):
        draft.upper[column] = value
    if kind in ("MI", "FR"):
        draft.lower[column] = -math.inf
    if kind in ("PL", "FR"):
        draft.upper[column] = math.inf
    if kind == "BV":
        draft.lower[column] = max(draft.lower.get(column, 0.0), 0.0)
        draft.upper[column] = min(draft.upper.get(column, 1.0), 1.0)
    if kind in ("LI", "UI", "BV"):
        draft.integer.add(column)
