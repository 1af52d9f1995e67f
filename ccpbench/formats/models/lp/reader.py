"""Reads an LP file section by section. Every token is either used or refused."""

import math

from ccpbench.core.support.errors import note, suggest
from ccpbench.formats.models.bounds import BoundLines
from ccpbench.formats.models.linear import ONLY_LINEAR, LinearModel, LostSense, ModelDraft
from ccpbench.formats.models.lp import dialects, plain
from ccpbench.formats.models.lp.headings import (
    Heading,
    Section,
    heading_before_statement,
    heading_in_list,
    spelt_heading,
)
from ccpbench.formats.models.lp.statements import read_bound, read_label, read_row
from ccpbench.formats.models.lp.terms import read_name, read_sum
from ccpbench.formats.models.lp.tokens import COMPARISONS, END_OF_FILE, SIGNS, Tokens

_SENSES = (Section.MINIMIZE, Section.MAXIMIZE)
_UNSUPPORTED = {
    Section.SEMI_CONTINUOUS: "semi-continuous",
    Section.SOS: "an SOS constraint",
    Section.NONLINEAR: "a general or piecewise-linear constraint",
}
_TYPESET = str.maketrans({"\u2212": "-", "\u2264": "<=", "\u2265": ">="})


def read_lp(source: str, text: str) -> LinearModel:
    """The model in the text of an LP file."""
    return _LpReader(source, text if text.isascii() else text.translate(_TYPESET)).read()


class _LpReader:
    def __init__(self, source: str, text: str) -> None:
        self._tokens, self._draft = Tokens(source, text), ModelDraft()
        self._dialect = dialects.dialect_of(text, self._tokens)
        self._bound_lines = BoundLines(source, self._draft)
        self._binaries: list[int] = []

    def read(self) -> LinearModel:
        tokens, draft = self._tokens, self._draft
        dialects.refuse_split_names(tokens, self._dialect)
        heading = self._first_heading()
        below_title = tokens.line() if tokens.at else None
        if heading.section in _SENSES:
            heading = self._objective(heading)
        while heading.section is not Section.END:
            heading = self._section(heading)
        self._after_end()
        if below_title:
            note(f"{tokens.source}: the text before line {below_title} is taken as a title.")
        dialects.refuse_arithmetic_in_names(tokens, draft)
        for column in self._binaries:
            draft.lower[column] = max(draft.lower.get(column, 0.0), 0.0)
            draft.upper[column] = min(draft.upper.get(column, 1.0), 1.0)
        self._bound_lines.check("the bound '{} >= -inf'")
        draft.offset += self._dialect.constant
        draft.lost_sense = LostSense.NEGATED if self._dialect.negates else None
        return draft.finish()

    def _first_heading(self) -> Heading:
        tokens = self._tokens
        if (heading := spelt_heading(tokens)) and heading.section in (*_SENSES, Section.ROWS):
            return heading
        while not (tokens.starts_line() and heading and heading.section in _SENSES):
            if tokens.peek() in (*COMPARISONS, END_OF_FILE):
                tokens.at = 0
                tokens.unexpected("Minimize or Maximize", "A comment starts with a backslash.")
            tokens.at += 1
            heading = spelt_heading(tokens)
        return heading

    def _objective(self, heading: Heading) -> Heading:
        tokens, draft = self._tokens, self._draft
        draft.maximize = heading.section is Section.MAXIMIZE
        tokens.at += 1
        tokens.skip(":")
        if (tokens.word(), tokens.word(2)) == ("multi", "objectives"):
            tokens.fail("the model has several objectives. Keep one, or add them up.")
        read_label(tokens)
        if not self._objective_is_empty():
            columns, values, constant = read_sum(tokens, draft, "the objective")
            draft.add_cost(columns, values)
            draft.offset += constant
        following = spelt_heading(tokens)
        if following is None or following.section in _SENSES:
            tokens.unexpected("+, - or the heading 'Subject To'")
        return following

    def _objective_is_empty(self) -> bool:
        tokens = self._tokens
        heading = spelt_heading(tokens)
        if heading is None or heading.section is not Section.ROWS or heading.length > 1:
            return heading is not None and heading.section is Section.ROWS
        # The one word may be a variable named st. Then a sign or the real heading follows.
        tokens.at += 1
        following = spelt_heading(tokens)
        is_term = following is not None and following.section is Section.ROWS
        is_term |= tokens.peek() in SIGNS and not tokens.starts_line()
        tokens.at -= 1
        return not is_term

    def _section(self, heading: Heading) -> Heading:
        """Read what stands under a heading, and return the next one."""
        tokens, variables = self._tokens, self._draft.columns
        if heading.section in _SENSES:
            tokens.fail("this is a second objective. Keep one, or add them up.")
        is_lazy = tokens.word() == "lazy"
        tokens.at += heading.length
        tokens.skip(":")
        if is_lazy and not tokens.starts_line() and tokens.starts_line(1):
            tokens.at += tokens.peek() in (1.0, 2.0, 3.0)  # Gurobi's degree of laziness.
        is_list = heading.section in (Section.GENERAL, Section.BINARY)
        while True:
            self._plain_statements(heading.section)
            if tokens.peek() == END_OF_FILE:
                tokens.unexpected("'End'")
            if is_list:
                following = heading_in_list(tokens, variables, heading)
            else:
                following = heading_before_statement(tokens, variables)
            if following:
                return following
            self._statement(heading.section)

    def _plain_statements(self, section: Section) -> None:
        if section is Section.ROWS:
            plain.plain_rows(self._tokens, self._draft)
        elif section is Section.BOUNDS:
            plain.plain_bounds(self._tokens, self._draft)
        elif section in (Section.GENERAL, Section.BINARY):
            columns = plain.plain_names(self._tokens, self._draft)
            self._draft.integer.update(columns)
            self._binaries += columns if section is Section.BINARY else ()

    def _statement(self, section: Section) -> None:
        tokens, draft = self._tokens, self._draft
        if section is Section.ROWS:
            read_row(tokens, draft)
        elif section is Section.BOUNDS:
            column = read_bound(tokens, draft, self._bound_lines)
            if self._dialect.omits_minus_infinity:
                draft.lower.setdefault(column, -math.inf)
        elif section in _UNSUPPORTED:
            tokens.fail(f"'{tokens.peek()}' is {_UNSUPPORTED[section]}. {ONLY_LINEAR}")
        else:
            self._integer(section is Section.BINARY)

    def _integer(self, is_binary: bool) -> None:
        tokens, draft = self._tokens, self._draft
        name = read_name(tokens)
        if name not in draft.columns and not (is_binary and self._dialect.lists_unused_binaries):
            tokens.fail(
                f"'{name}' is listed as an integer, but the model has no such variable. "
                f"{suggest(name, draft.columns)}",
                tokens.line(-1),
            )
        draft.integer.add(draft.column(name))
        if is_binary:
            self._binaries.append(draft.column(name))

    def _after_end(self) -> None:
        tokens = self._tokens
        end = tokens.line()
        tokens.at += 1
        remark = tokens.peek() != END_OF_FILE
        while tokens.peek() != END_OF_FILE:
            if tokens.peek() in COMPARISONS or (tokens.starts_line() and spelt_heading(tokens)):
                tokens.fail(f"the model goes on after the 'End' of line {end}. Move that last.")
            tokens.at += 1
        if remark:
            note(f"{tokens.source}: the text after the 'End' of line {end} is taken as a remark.")
