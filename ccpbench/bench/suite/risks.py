"""An entry's `epsilon`, `chance` and `each`, which together say what must hold how often."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from itertools import product
from typing import Any, NamedTuple

from ccpbench.bench.suite.file import as_list
from ccpbench.core.contracts.options import OptionError
from ccpbench.core.model.chance_option import ChanceError, Group, as_group, as_groups, pairs_in
from ccpbench.core.support.errors import InputError


class Risks(NamedTuple):
    """What tells apart the instances of one file, in their names and in a table of optima."""

    epsilon: Fraction | None
    chance: tuple[tuple[str, Fraction], ...] = ()
    each: bool = False

    @classmethod
    def of(cls, epsilon: Fraction | None, groups: Sequence[Group], each: bool) -> "Risks":
        """Neither the order of the groups nor their spacing counts."""
        pairs = sorted((" ".join(group.patterns.split()), group.epsilon) for group in groups)
        return cls(epsilon, tuple(pairs), each)

    def __str__(self) -> str:
        left = [] if self.epsilon is None else [f"{float(self.epsilon):g}{' each' * self.each}"]
        return "; ".join(left + [f"{patterns}={float(risk):g}" for patterns, risk in self.chance])


def chance_grid(written: Any) -> list[list[Group]]:
    """`chance` is one set of constraints, even as a list. Only a list of epsilons is a grid."""
    with blaming_patterns(written):
        try:
            choices = [list(_choices(*pair)) for pair in pairs_in(written)]
        except ChanceError:
            raise
        except InputError as error:
            raise OptionError(str(error), "chance") from None
        if not choices:
            raise OptionError("`chance` has no value.", "chance")
        return [as_groups(groups) for groups in product(*choices)]


@contextmanager
def blaming_patterns(written: Any) -> Iterator[None]:
    """Point a fault of one constraint at its own line, or else at that of `chance`."""
    try:
        yield
    except ChanceError as error:
        has_line = isinstance(written, dict) and error.patterns in written
        raise OptionError(str(error), error.patterns if has_line else "chance") from None


def _choices(patterns: Any, written: Any) -> Iterator[Group]:
    keys = written if isinstance(written, dict) else {"epsilon": written}
    for epsilon in as_list(keys.get("epsilon")) or [None]:
        yield as_group(patterns, keys | {"epsilon": epsilon})
