"""The checks on bounds that LP and MPS files share."""

import math

from ccpbench.core.support.errors import InputError, note, suggest
from ccpbench.formats.models.linear import INFINITE, ModelDraft


class BoundLines:
    """Remembers the line of each variable's last bound, so that a fault can be shown there."""

    def __init__(self, source: str, draft: ModelDraft) -> None:
        self._source, self._draft = source, draft
        self._lines: dict[str, int] = {}
        self._unused: list[str] = []

    def column(self, name: str, line: int) -> int:
        """The position of the variable that this line bounds."""
        if name not in self._draft.columns:
            self._unused.append(name)
        self._lines[name] = line
        return self._draft.column(name)

    def check(self, no_lower_bound: str) -> None:
        """Refuse bounds that leave no value. `no_lower_bound` is how the format says -inf."""
        draft = self._draft
        for name, line in self._lines.items():
            column = draft.columns[name]
            lower, upper = draft.lower.get(column, 0.0), draft.upper.get(column, math.inf)
            if lower > upper or lower >= INFINITE or upper <= -INFINITE:
                remedy = "Correct one of them."
                if column not in draft.lower:  # Some solvers then drop the 0, and some do not.
                    remedy = f"The 0 is the default. To lift it, add {no_lower_bound.format(name)}."
                raise InputError(
                    f"{self._source}, line {line}: '{name}' has lower bound {lower:g} and upper "
                    f"bound {upper:g}, so no value fits. {remedy}"
                )
        if self._unused:
            self._report_unused()

    def _report_unused(self) -> None:
        """Tools write bounds for variables that nothing uses, but so does a slip of the pen."""
        used = self._draft.columns.keys() - set(self._unused)
        folded = {name.casefold() for name in used}
        slips = [name for name in self._unused if name.casefold() in folded]
        name = (slips or self._unused)[0]
        message = (
            f"{self._source}, line {self._lines[name]}: '{name}' has a bound, but is in no row "
            "and not in the objective."
        )
        if slips:
            raise InputError(f"{message} {suggest(name, used)}")
        others = len(self._unused) - 1
        more = f" The same holds for {others:,} more." if others else ""
        note(f"{message}{more} If it is misspelt, its bound is lost.")
