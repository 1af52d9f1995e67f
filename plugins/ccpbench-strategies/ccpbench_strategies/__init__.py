"""A branching strategy and a fixing rule for ccpbench."""

from ccpbench import hookimpl
from ccpbench_strategies.balanced import Balanced
from ccpbench_strategies.quantile import Quantile


@hookimpl
def ccpbench_branching_strategies() -> list[type]:
    return [Balanced]


@hookimpl
def ccpbench_fixing_rules() -> list[type]:
    return [Quantile]
