"""Reads an MPS file. Every field is either used or refused."""

import re

from ccpbench.core.support.errors import InputError
from ccpbench.formats.models.linear import LinearModel, ModelDraft
from ccpbench.formats.models.mps.cards import Deck, fixed_deck, free_deck
from ccpbench.formats.models.mps.columns import read_bounds, read_columns
from ccpbench.formats.models.mps.dialects import allow_for_writer
from ccpbench.formats.models.mps.rows import DeclaredRows

_SENSE = re.compile(r"(MAX|MIN)(IMI[SZ]E|IMUM)?", re.IGNORECASE)


def read_mps(source: str, text: str) -> LinearModel:
    """The model in the text of an MPS file."""
    deck = free_deck(source, text)
    try:
        return _model(deck, text)
    except InputError:
        # Blanks within names make nonsense of the free format. Then the columns tell the fields.
        if (fixed := fixed_deck(deck, text)) is None:
            raise
    return _model(fixed, text)


def _model(deck: Deck, text: str) -> LinearModel:
    draft, rows = ModelDraft(), DeclaredRows(deck)
    read_columns(deck, rows, draft)
    rows.add_to(draft)
    read_bounds(deck, draft)
    draft.maximize = _maximizes(deck)
    allow_for_writer(deck.source, text, draft)
    return draft.finish()


def _maximizes(deck: Deck) -> bool | None:
    if "OBJSENSE" not in deck.sections:
        return None
    cards = deck.cards("OBJSENSE")
    if not cards:
        raise InputError(f"{deck.source}: OBJSENSE must be followed by MAX or MIN.")
    line, fields = cards[-1]
    if len(cards) > 1 or not (sense := _SENSE.fullmatch(" ".join(fields))):
        deck.fail(line, f"expected MAX or MIN, once, but found '{' '.join(fields)[:40]}'.")
    return sense[1].upper() == "MAX"
