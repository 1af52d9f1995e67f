"""A table, and its Markdown, LaTeX and CSV forms. Users' text stays text in each."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby

_LATEX = {character: f"\\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "-": "-{}",
    "`": r"\`{}",
    '"': r"\texttt{\char34}",
    "≥": r"$\geq$",
    "Δ": r"$\Delta$",
}
_LATEX_ROWS_PER_PAGE = 40
_SHRINK_TO_FIT = r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}"


@dataclass(frozen=True)
class Number:
    """A numeric cell. CSV gets the full value, and the other forms the formatted one."""

    value: float | None
    style: str = ".2f"
    bold: bool = False

    @property
    def missing(self) -> bool:
        """Whether there is nothing to show."""
        return self.value is None or math.isnan(self.value)

    def __str__(self) -> str:
        return "-" if self.missing else format(self.value, self.style)


Cell = str | Number


@dataclass
class Table:
    """Each column has a heading, and may stand under a wider one, such as a setting's name."""

    slug: str
    title: str
    note: str
    columns: list[tuple[str, str]]
    rows: list[list[Cell]] = field(default_factory=list)

    @property
    def spans(self) -> list[tuple[str, int]]:
        """The wider headings and their widths. Empty if there are none."""
        spans = [(name, len(list(run))) for name, run in groupby(c[0] for c in self.columns)]
        return spans if any(name for name, _ in spans) else []

    @property
    def numeric(self) -> list[bool]:
        """Which columns hold numbers."""
        return [
            any(isinstance(r[at], Number) for r in self.rows) for at in range(len(self.columns))
        ]

    def csv(self) -> str:
        """With one header row."""
        buffer = io.StringIO()
        writer = csv.writer(buffer, lineterminator="\n")
        for row in [self._flat_headings(), *self.rows]:
            writer.writerow(map(csv_cell, row))
        return buffer.getvalue()

    def markdown(self) -> str:
        """With its title and note."""
        rule = ["---:" if numeric else ":---" for numeric in self.numeric]
        lines = [_markdown_row(self._flat_headings()), f"|{'|'.join(rule)}|"]
        lines += map(_markdown_row, self.rows)
        return "\n".join([f"## {markdown(self.title)}", "", markdown(self.note), "", *lines, ""])

    def latex(self) -> str:
        """Floats that need booktabs and graphicx. A long table is split into several."""
        pages = range(0, max(len(self.rows), 1), _LATEX_ROWS_PER_PAGE)
        return "\\clearpage\n".join(map(self._latex_page, pages))

    def _latex_page(self, first: int) -> str:
        alignment = "".join("r" if numeric else "l" for numeric in self.numeric)
        caption = latex(self.title + (" (continued)" if first else f". {self.note}"))
        lines = [r"\begin{table}[htbp]\centering\small", rf"\caption{{{caption}}}"]
        lines += [
            rf"{_SHRINK_TO_FIT}{{\begin{{tabular}}{{{alignment}}}",
            r"\toprule",
        ]
        if self.spans:
            cells, rules, at = [], [], 1
            for name, width in self.spans:
                cells.append(rf"\multicolumn{{{width}}}{{c}}{{{latex(name)}}}")
                rules += [rf"\cmidrule(lr){{{at}-{at + width - 1}}}"] if name else []
                at += width
            lines += [" & ".join(cells) + r" \\", "".join(rules)]
        lines += [_latex_row([heading for _, heading in self.columns]), r"\midrule"]
        lines += map(_latex_row, self.rows[first : first + _LATEX_ROWS_PER_PAGE])
        return "\n".join([*lines, r"\bottomrule", r"\end{tabular}}", r"\end{table}", ""])

    def _flat_headings(self) -> list[Cell]:
        return [f"{span} {heading}".strip() for span, heading in self.columns]


def csv_cell(cell: Cell) -> str | float:
    """A leading apostrophe keeps a spreadsheet from running text as a formula."""
    if isinstance(cell, Number):
        return "" if cell.missing or cell.value is None else cell.value
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def markdown(text: str) -> str:
    """Text that Markdown shows as it is."""
    return re.sub(r"([\\`*_\[\]<>|&#~$!])", r"\\\1", " ".join(text.split()))


def latex(text: str) -> str:
    """Text that pdfLaTeX shows as it is. What its fonts lack is spelled as a code point."""

    def character(c: str) -> str:
        base = unicodedata.normalize("NFD", c)[0]
        plain = c.isascii() and c.isprintable()
        latin = c in "ßøØæÆ" or (ord(c) < 256 and base.isascii() and base.isalpha())
        return _LATEX.get(c) or (c if plain or latin else f"(U+{ord(c):04X})")

    return re.sub(r"-\{\}(?!-)", "-", "".join(map(character, " ".join(text.split()))))


def _markdown_row(cells: Sequence[Cell]) -> str:
    shown = (markdown(c) if isinstance(c, str) else f"**{c}**" if c.bold else str(c) for c in cells)
    return f"| {' | '.join(shown)} |"


def _latex_row(cells: Sequence[Cell]) -> str:
    shown = (rf"\textbf{{{c}}}" if getattr(c, "bold", False) else latex(str(c)) for c in cells)
    return " & ".join(shown) + r" \\"
