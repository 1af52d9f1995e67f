"""What a user may ask of a solve: how long, how near to the optimum, and on how many cores."""

import math
from dataclasses import dataclass
from numbers import Integral

from ccpbench.core.support.errors import InputError, note

_LARGEST_SEED = 2**31 - 1
# A bare number above this was more likely meant as a percentage.
_DOUBTFUL_GAP = 0.1


@dataclass(frozen=True)
class Limits:
    """Checked when it is made. `seconds` is infinite if there is no time limit."""

    seconds: float = math.inf
    gap: float = 0.0
    threads: int = 1
    seed: int = 0

    def __post_init__(self) -> None:
        if not self.seconds > 0:
            raise InputError(
                f"The time limit must be a positive number of seconds, not {self.seconds}."
            )
        if not 0 <= self.seed <= _LARGEST_SEED:
            raise InputError(f"The seed must be between 0 and {_LARGEST_SEED}, not {self.seed}.")
        whole = isinstance(self.threads, Integral) and not isinstance(self.threads, bool)
        if not (whole and self.threads >= 1):
            raise InputError(f"threads must be a whole number from 1 up, not {self.threads!r}.")

    @classmethod
    def given(
        cls, time_limit: float | None, gap: float | str | None, threads: int, seed: int
    ) -> "Limits":
        """From the arguments of `solve`, as a user writes them."""
        return cls(math.inf if time_limit is None else time_limit, as_gap(gap), threads, seed)


def as_gap(given: float | str | None) -> float:
    """A relative gap as a fraction, from a number or from text such as 0.005 or 0.5%."""
    text = "0" if given is None else str(given).strip()
    in_percent = text.endswith("%")
    try:
        gap = float(text.removesuffix("%"))
    except ValueError:
        gap = math.nan
    if not 0 <= gap < math.inf:
        raise InputError(f"The gap must be like 0.005 or 0.5%, not '{given}'.")
    if in_percent and gap < 100:
        return float(f"{gap / 100:.15g}")  # So that 0.7% and 0.007 are one number.
    if gap >= 1:
        hint = "" if in_percent else f" For {gap:g} percent, write {gap:g}%."
        raise InputError(f"The gap must be below 100%, not '{given}'.{hint}")
    if gap > _DOUBTFUL_GAP and isinstance(given, str):
        note(f"A gap of {gap:g} is {gap:.0%}. For {gap:g} percent, write {gap:g}%.")
    return gap
