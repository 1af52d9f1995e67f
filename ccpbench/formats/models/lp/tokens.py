"""Splits an LP file into numbers, names and operators, and knows the line of each."""

import re
from bisect import bisect_right
from typing import NoReturn

from ccpbench.core.support.errors import InputError

Token = str | float

END_OF_FILE = ""
SIGNS = ("+", "-")
INFINITY = ("inf", "infinity")
COMPARISONS = ("<=", ">=", "=")
OPERATORS = frozenset([*SIGNS, *COMPARISONS, *":*^[]", "->", END_OF_FILE])

_SPELLINGS = {"<": "<=", "=<": "<=", ">": ">=", "=>": ">=", "==": "="}
# Operators inside an index belong to the name, as in flow[a-b] and stock(t-1).
_NAME = r"[^-+*^<>=:\[\]](?:\[[^\[\]]*\]|\([^()+*^<>=]*\)|[^-+*^<>=:\[\]])*"
_PIECE = re.compile(
    r"((?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)"
    rf"|(<=|>=|=<|=>|==|->|[-+*^<>=:\[\]]|{_NAME})"
)
# Gurobi writes a row's name as it was given, be it 2nd-shift.
_LABEL = re.compile(r"[^-+:<>=][^:<>=]*:")


class _Words(dict[str, tuple[Token, ...]]):
    """The tokens in each run of non-blank characters. Most runs recur, and are split only once."""

    def __missing__(self, word: str) -> tuple[Token, ...]:
        tokens: tuple[Token, ...]
        if word.isidentifier():
            tokens = (word,)
        elif _LABEL.fullmatch(word):
            tokens = (word[:-1], ":")
        else:
            tokens = tuple(
                float(number) if number else _SPELLINGS.get(text, text)
                for number, text in _PIECE.findall(word)
            )
        self[word] = tokens
        return tokens


class Tokens:
    """A file's tokens without its comments, and the position `at` which reading stands.

    Attributes:
        comments: Those at the top of the file, where tools leave their name.
    """

    def __init__(self, source: str, text: str) -> None:
        self.source = source
        self.lines = [line.partition("\\")[0] for line in text.split("\n")]
        self.comments = " ".join(re.findall(r"\\.*", text[:500]))
        self.words = _Words()
        self.items: list[Token] = []
        self._starts: list[int] = []
        items, words = self.items, self.words
        for line in self.lines:
            self._starts.append(len(items))
            for word in line.split():
                items += words[word]
        self.count = len(self.items)
        self.items += [END_OF_FILE] * 5  # So that looking ahead needs no test.
        self.line_starts = {*self._starts, self.count}
        self.at = 0

    def peek(self, ahead: int = 0) -> Token:
        """A token that is yet to be read."""
        return self.items[self.at + ahead]

    def word(self, ahead: int = 0) -> str:
        """The token in lower case, or "" for a number."""
        token = self.items[self.at + ahead]
        return token.lower() if isinstance(token, str) else ""

    def skip(self, token: Token) -> bool:
        """Pass over this token if it comes next."""
        found = self.items[self.at] == token
        self.at += found
        return found

    def starts_line(self, ahead: int = 0) -> bool:
        """Whether a line break, or the end of the file, comes before the token."""
        return self.at + ahead in self.line_starts

    def line(self, ahead: int = 0) -> int:
        """The token's line, counted from 1."""
        return bisect_right(self._starts, max(0, min(self.at + ahead, self.count - 1)))

    def indent(self, ahead: int = 0) -> int:
        """The number of blanks that the token's line starts with."""
        line = self.lines[self.line(ahead) - 1]
        return len(line) - len(line.lstrip())

    def fail(self, message: str, line: int | None = None) -> NoReturn:
        """Refuse the file, by default at the line of the next token."""
        raise self.error(message, line)

    def error(self, message: str, line: int | None = None) -> InputError:
        """The error that `fail` raises."""
        return InputError(f"{self.source}, line {line or self.line()}: {message}")

    def unexpected(self, expected: str, remedy: str = "") -> NoReturn:
        """Refuse the next token."""
        token = self.peek()
        if token == END_OF_FILE:
            self.fail(
                f"expected {expected}, but the file ends, so it seems to be cut short. "
                "If it is complete, add the line 'End'."
            )
        shown = token[:40] if isinstance(token, str) else f"{token:g}"
        if shown.startswith(";") or shown.endswith(";"):
            remedy = "Statements in an LP file do not end in ';'. Remove it."
        elif re.match(r",\d", shown):
            remedy = "Write numbers with a decimal point, and with no mark between thousands."
        self.fail(f"expected {expected}, but found '{shown}'. {remedy}".rstrip())
