"""The error that bad input raises, and help with wording it."""

import warnings
from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Something the user can mend. The message names the place, the cause and the remedy."""


class PrecisionError(InputError, ArithmeticError):
    """The problem's numbers lie too far apart for an answer that passes the checks."""


class NoFiniteRange(InputError):
    """A big-M is needed for a row with random coefficients, and none follows from the model."""


class InputNote(UserWarning):
    """Something about the input that the user should know, but that stops nothing."""


def note(message: str) -> None:
    """Tell the user how their input was understood."""
    warnings.warn(message, InputNote, stacklevel=2)


def suggest(name: str, valid: Iterable[str]) -> str:
    """One sentence that offers the nearest valid name, or lists them if none is near."""
    by_folded = {choice.casefold(): choice for choice in valid}
    if nearest := get_close_matches(name.casefold(), by_folded, n=1, cutoff=0.55):
        return f"Did you mean '{by_folded[nearest[0]]}'?"
    if not by_folded:
        return "There are none to choose from."
    choices = sorted(by_folded.values())
    return f"Choose from: {', '.join(choices[:15])}{', ...' if len(choices) > 15 else '.'}"
