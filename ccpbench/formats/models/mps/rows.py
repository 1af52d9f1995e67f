"""The ROWS, RHS and RANGES sections."""

import math
from collections.abc import Iterator

from ccpbench.core.support.errors import note, suggest
from ccpbench.formats.models.linear import INFINITE, ModelDraft
from ccpbench.formats.models.mps.cards import ROW_SECTIONS, Deck


class DeclaredRows:
    """The rows that a file declares. An N row other than the objective constrains nothing."""

    def __init__(self, deck: Deck) -> None:
        self._deck = deck
        self._kinds: dict[str, str] = {}
        for line, fields in deck.cards(*ROW_SECTIONS):
            self._declare(line, fields)
        free = [name for name, kind in self._kinds.items() if kind == "N"]
        self.objective = free[0] if free else None
        for line, fields in deck.cards("OBJNAME"):
            if (name := "_".join(fields)) not in free:
                deck.fail(line, f"there is no N row '{name}'. {suggest(name, free)}")
            self.objective = name
        if len(free) > 1 and "OBJNAME" not in deck.sections:
            note(f"{deck.source}: of its {len(free)} N rows, '{free[0]}' is the objective.")
        constraints = (name for name, kind in self._kinds.items() if kind != "N")
        self.positions = {name: at for at, name in enumerate(constraints)}

    def entries(self, line: int, fields: list[str]) -> Iterator[tuple[str, float]]:
        """The one or two pairs of a row and a number in these fields."""
        if len(fields) > 2 and fields[2].startswith("$") and fields[2] not in self._kinds:
            fields = fields[:2]
        if len(fields) not in (2, 4):
            self._deck.fail(line, "expected a name, and then one or two rows, each with a number.")
        for name, text in zip(fields[::2], fields[1::2], strict=True):
            if name not in self._kinds:
                hint = suggest(name, self._kinds)
                self._deck.fail(line, f"the ROWS section has no row '{name[:40]}'. {hint}")
            yield name, self._deck.number(text, line)

    def add_to(self, draft: ModelDraft) -> None:
        """Give the draft its rows with their sides, and the objective's constant."""
        sides, ranges = self._vector("RHS"), self._vector("RANGES")
        draft.offset -= sides.get(self.objective or "", 0.0)
        for name in self.positions:
            kind, side = self._kinds[name], sides.get(name, 0.0)
            width = ranges.get(name, 0.0 if kind == "E" else math.inf)
            extends_up = kind == "G" or (kind == "E" and width > 0)
            if abs(width) >= INFINITE:
                other = math.inf if extends_up else -math.inf
            else:
                other = side + abs(width) if extends_up else side - abs(width)
            draft.add_row(name, *((side, other) if extends_up else (other, side)))

    def _declare(self, line: int, fields: list[str]) -> None:
        kind = fields[0].upper()
        has_comment = len(fields) > 2 and fields[2].startswith("$")
        if kind == "N" and len(fields) == 6 and not has_comment:
            self._deck.fail(line, "the model has several objectives. Keep one, or add them up.")
        if kind not in ("N", "E", "L", "G") or (len(fields) != 2 and not has_comment):
            self._deck.fail(line, "expected N, E, L or G, and then a row's name with no blanks.")
        if fields[1] in self._kinds:
            self._deck.fail(line, f"there is a row '{fields[1]}' already. Rename one.")
        self._kinds[fields[1]] = kind

    def _vector(self, section: str) -> dict[str, float]:
        deck, values = self._deck, dict[str, float]()
        sets = OneSet(deck, section)
        for line, fields in deck.cards(section):
            has_comment = len(fields) > 3 and fields[3].startswith("$") and fields[1] in self._kinds
            if len(fields) % 2 or (has_comment and fields[0] not in self._kinds):
                sets.check(line, fields[0])
                fields = fields[1:]
            for name, value in self.entries(line, fields):
                if values.setdefault(name, value) != value:
                    deck.fail(line, f"{section} gives '{name}' a second value. Remove one.")
                if section == "RANGES" and name == self.objective:
                    deck.fail(line, f"'{name}' is the objective, which cannot have a range.")
        return values


class OneSet:
    """A section may hold several named sets, of which solvers silently use only the first."""

    def __init__(self, deck: Deck, section: str) -> None:
        self._deck, self._section = deck, section
        self._name: str | None = None

    def check(self, line: int, name: str) -> None:
        """Refuse a second set."""
        self._name = self._name or name
        if name != self._name:
            self._deck.fail(
                line,
                f"'{name[:40]}' is a second {self._section} set, beside '{self._name}'. "
                "Delete one set or, if they belong together, give them one name.",
            )
