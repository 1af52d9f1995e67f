"""Divides a family's random rows anew, though the rest of its model may depend on epsilon."""

from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import Any

from ccpbench.core.contracts.options import declared_options
from ccpbench.core.model.chance_option import ChanceOption, Epsilon, as_groups
from ccpbench.core.model.grouping import no_epsilon_for, regrouped, rows_left
from ccpbench.core.model.problem import Problem
from ccpbench.core.model.weights import exact_epsilon
from ccpbench.core.support.errors import InputError
from ccpbench.registry import Entry

GROUPING_KEYS = frozenset({"chance", "each"})


def grouping_keys(*factories: Callable[..., Any]) -> frozenset[str]:
    """Those that divide the rows. A family's own parameter keeps either name."""
    return GROUPING_KEYS.difference(*map(declared_options, factories))


def divided_options(
    factory: Callable[..., Any], options: dict[str, Any], chance: Any, each: Any
) -> tuple[dict[str, Any], ChanceOption, bool]:
    """The family's options, `chance` and `each`."""
    given = {"chance": chance, "each": each}
    own = {key: given.pop(key) for key in GROUPING_KEYS - grouping_keys(factory)}
    options = options | {key: value for key, value in own.items() if value is not None}
    return options, given.get("chance"), bool(given.get("each"))


def regrouped_instance(
    family: Entry,
    build: Callable[[Fraction | None], Problem],
    given: Epsilon | None,
    chance: ChanceOption,
    each: bool,
) -> Problem:
    """What `build` gives for this epsilon, with the chance constraints that are asked for."""
    epsilon, groups = None if given is None else exact_epsilon(given), as_groups(chance)
    if not (groups or each):
        return build(epsilon)
    build = cache(build)
    if epsilon is None and groups:
        epsilon = max(group.epsilon for group in groups)
        if left := rows_left(build(epsilon).chance, groups):
            try:
                build(epsilon := None)  # A file may hold a default.
            except InputError:
                raise no_epsilon_for(left) from None
    parts = regrouped(build(epsilon).chance, groups, each)
    risks = [part.epsilon for part in parts]
    widest = build(max(risks))
    if not getattr(family.value, "regroupable", False):
        others = {min(risks), max(risks) / 2 or Fraction(1, 2), epsilon}
        if any(_without_epsilon(build(other)) != _without_epsilon(widest) for other in others):
            raise InputError(
                f"The model of the family '{family.name}' depends on epsilon, so it may be wrong "
                "for other chance constraints. Leave `chance` and `each` out. If the model for the "
                "largest epsilon serves them all, the family can say `regroupable = True`."
            )
    return widest.replace(chance=parts)


def _without_epsilon(problem: Problem) -> str:
    parts = [part.replace(epsilon=0) for part in problem.chance]
    return problem.replace(chance=parts).fingerprint()
