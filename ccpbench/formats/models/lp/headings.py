"""Tells a section's heading from a variable of the same name, such as gen or end."""

from collections.abc import Container
from dataclasses import dataclass
from enum import Enum, auto

from ccpbench.core.support.errors import note
from ccpbench.formats.models.lp.tokens import COMPARISONS, END_OF_FILE, SIGNS, Tokens


class Section(Enum):
    """What a heading announces."""

    MINIMIZE = auto()
    MAXIMIZE = auto()
    ROWS = auto()
    BOUNDS = auto()
    GENERAL = auto()
    BINARY = auto()
    SEMI_CONTINUOUS = auto()
    SOS = auto()
    NONLINEAR = auto()
    END = auto()


_SPELLINGS = {
    Section.MINIMIZE: "min, minimize, minimise, minimum",
    Section.MAXIMIZE: "max, maximize, maximise, maximum",
    Section.ROWS: "subject to, such that, st, st., s.t., s.t, lazy constraints, user cuts",
    Section.BOUNDS: "bound, bounds",
    Section.GENERAL: "gen, general, generals, int, integer, integers",
    Section.BINARY: "bin, binary, binaries",
    Section.SEMI_CONTINUOUS: "semi, semis, semicontinuous, semi - continuous",
    Section.SOS: "sos",
    Section.NONLINEAR: "general constraints, general constraint, pwlobj, pwl",
    Section.END: "end",
}
_SECTIONS = {
    tuple(spelling.split()): section
    for section, spellings in _SPELLINGS.items()
    for spelling in spellings.split(", ")
}
FIRST_WORDS = frozenset(words[0] for words in _SECTIONS)


@dataclass(frozen=True)
class Heading:
    """Words that can open a section. `length` counts their tokens."""

    section: Section
    length: int
    first_word: str
    indent: int


def spelt_heading(tokens: Tokens) -> Heading | None:
    """The heading that the next tokens spell, whatever they mean where they stand."""
    if tokens.word() not in FIRST_WORDS:
        return None
    for length in (3, 2, 1):
        if section := _SECTIONS.get(tuple(map(tokens.word, range(length)))):
            if length > 1 and section is Section.NONLINEAR and tokens.starts_line(1):
                continue
            return Heading(section, length, str(tokens.peek()), tokens.indent())
    return None


def heading_before_statement(tokens: Tokens, variables: Container[str]) -> Heading | None:
    """The heading, unless the word begins a row or a bound."""
    heading = spelt_heading(tokens)
    if heading is None or heading.length > 1:
        return heading
    if tokens.peek(1) == ":":
        if tokens.word() == "bounds" and tokens.starts_line(2):
            tokens.fail("a heading takes no colon. Remove it or, if this names a row, rename that.")
        return None
    if tokens.starts_line(1):
        return heading
    if tokens.peek(1) in SIGNS:  # "Bounds -5 <= x" has a sign too.
        is_heading = heading.section is Section.BOUNDS and heading.first_word not in variables
        return heading if is_heading else None
    is_free = tokens.word(1) == "free" and heading.first_word in variables
    return None if is_free or tokens.peek(1) in COMPARISONS else heading


def heading_in_list(tokens: Tokens, variables: Container[str], above: Heading) -> Heading | None:
    """The heading, unless the word is one of the variables listed under `above`.

    Here the grammar allows both readings, so the layout has to decide.
    """
    heading = spelt_heading(tokens)
    if heading is None or heading.length > 1 or heading.first_word not in variables:
        return heading
    if tokens.peek(1) == END_OF_FILE:
        return heading
    if heading.section is Section.END or not tokens.starts_line() or heading.indent > above.indent:
        return None
    if max(tokens.indent(-1), tokens.indent(1)) > above.indent:
        return heading
    # PuLP and JuMP indent nothing, but they give their headings a capital.
    if above.first_word.istitle() and not heading.first_word.istitle():
        note(
            f"{tokens.source}, line {tokens.line()}: '{heading.first_word}' is taken as the "
            "variable of that name, not as a heading."
        )
        return None
    if "HiGHS" in tokens.comments:  # It indents every variable, and writes empty sections.
        return heading
    raise tokens.error(
        f"'{heading.first_word}' could be a heading or the variable of that name. "
        "Indent the variables of this section, or rename that one."
    )
