"""Splits an MPS file into sections, and their lines into fields."""

import re
from dataclasses import dataclass, field
from typing import NoReturn

from ccpbench.core.support.errors import InputError, note, suggest
from ccpbench.formats.models.linear import ONLY_LINEAR

Card = tuple[int, list[str]]

ROW_SECTIONS = ("ROWS", "LAZYCONS", "USERCUTS")
_WITH_ARGUMENT = ("NAME", "OBJSENSE", "OBJNAME")
_LINEAR = (*_WITH_ARGUMENT, *ROW_SECTIONS, "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA")
_UNSUPPORTED = {
    **dict.fromkeys(("QUADOBJ", "QMATRIX", "QSECTION"), "a quadratic objective"),
    **dict.fromkeys(("QCMATRIX", "CSECTION"), "a quadratic constraint"),
    **dict.fromkeys(("SOS", "SETS"), "an SOS constraint"),
    **dict.fromkeys(("GENCONS", "PWLOBJ", "PWLNAM", "PWLCON"), "a general constraint"),
    "INDICATORS": "an indicator constraint",
}
_NUMBER = re.compile(r"[+-]?(([0-9]+\.?[0-9]*|\.[0-9]+)([ed][+-]?[0-9]+)?|inf(inity)?)", re.I)
_DATA = re.compile(r"\s+(..\s+\S+\s+\S+|.*\d)\s*")
# The six fields of the fixed format. Punched cards had a serial number from column 73 on.
_FIXED = re.compile(r" (..) (.{8})  (.{8})  (.{12})   (.{8})  (.{12}) {11}.{0,8}")
_FIXED_COMMENT = re.compile(r"^(.{14}|.{39})\$.*")


@dataclass(frozen=True)
class Deck:
    """A file's lines of fields, by section and with their line numbers."""

    source: str
    sections: dict[str, list[Card]] = field(default_factory=dict)
    _numbers: dict[str, float] = field(default_factory=dict)

    def cards(self, *sections: str) -> list[Card]:
        """The lines of these sections, in the file's order."""
        return sorted(card for section in sections for card in self.sections.get(section, ()))

    def number(self, text: str, line: int) -> float:
        """A field that is a number from its first character to its last."""
        if (value := self._numbers.get(text)) is None:
            if not _NUMBER.fullmatch(text):
                remedy = " Use a decimal point, and no mark between thousands." * ("," in text)
                self.fail(line, f"expected a number, but found '{text[:40]}'.{remedy}")
            # Adding zero turns -0 into 0.
            value = self._numbers[text] = float(text.lower().replace("d", "e")) + 0.0
        return value

    def fail(self, line: int, message: str) -> NoReturn:
        """Refuse the file."""
        raise InputError(f"{self.source}, line {line}: {message}")


def free_deck(source: str, text: str) -> Deck:
    """The file with its fields split at blanks."""
    deck, section = Deck(source), ""
    lines = [
        (number, line)
        for number, line in enumerate(text.split("\n"), start=1)
        if line.strip() and not line.startswith(("*", "```"))
    ]
    for at, (number, line) in enumerate(lines):
        words = line.split()
        if _is_heading(line, words, section):
            section = words[0].upper()
            if section == "ENDATA":
                _check_rest(deck, lines[at + 1 :])
                return deck
            cards = deck.sections.setdefault(section, [])
            if section in _WITH_ARGUMENT and words[1:]:
                cards.append((number, words[1:]))
        elif section in _UNSUPPORTED:
            deck.fail(number, f"{section} gives {_UNSUPPORTED[section]}. {ONLY_LINEAR}")
        elif words[0] == "*":
            continue
        elif section in ("", "NAME") or (len(words) == 1 and section not in _WITH_ARGUMENT):
            hint = suggest(words[0], _LINEAR)
            deck.fail(number, f"expected a section, but found '{words[0][:40]}'. {hint}")
        else:
            deck.sections[section].append((number, words))
    raise InputError(
        f"{source}, line {lines[-1][0] if lines else 1}: there is no 'ENDATA' line, so the model "
        "seems to be cut short. If it is complete, add that line at the end."
    )


def fixed_deck(free: Deck, text: str) -> Deck | None:
    """The file with its fields taken by position. None if its lines do not keep to the columns."""
    lines, deck = text.split("\n"), Deck(free.source, dict(free.sections))
    for section in free.sections.keys() - _WITH_ARGUMENT:
        deck.sections[section] = []
        name = ""
        for number, _ in free.sections[section]:
            line = _FIXED_COMMENT.sub(r"\1", lines[number - 1])
            found = _FIXED.fullmatch(line.rstrip().ljust(72))
            # A short line of the free format fits into the first name's field.
            if not found or not (section in ROW_SECTIONS or found[3].strip()):
                return None
            fields = [part.strip().replace(" ", "_") for part in found.groups()]
            if section == "COLUMNS":  # A blank name continues the column above.
                name = fields[1] = fields[1] or name
            deck.sections[section].append((number, list(filter(None, fields))))
    return None if deck.sections == free.sections else deck


def _is_heading(line: str, words: list[str], section: str) -> bool:
    """A column or a set may be named RHS too, but then more fields follow."""
    word = words[0].upper()
    if word not in _LINEAR and word not in _UNSUPPORTED:
        return False
    if len(words) == 1:
        return section != "OBJNAME" or not line[0].isspace()
    if word in _WITH_ARGUMENT and section in ("", *_WITH_ARGUMENT):
        return True
    return not line[0].isspace() and len(words) == 2


def _check_rest(deck: Deck, rest: list[tuple[int, str]]) -> None:
    """Old files end in notes or branching priorities. More of the model must not be lost."""
    words = [(number, line.split()[0].upper()) for number, line in rest]
    for number, word in words:
        if word in _UNSUPPORTED:
            deck.fail(number, f"{word}, after ENDATA, gives {_UNSUPPORTED[word]}. {ONLY_LINEAR}")
    more = [number for number, word in words if word in _LINEAR and word != "ENDATA"]
    more += [number for number, line in rest[:1] if _DATA.fullmatch(line)]
    if more:
        deck.fail(min(more), "the model goes on after ENDATA. Move that line to the end.")
    if rest:
        note(f"{deck.source}: the text from line {rest[0][0]} on follows ENDATA, and is left out.")
