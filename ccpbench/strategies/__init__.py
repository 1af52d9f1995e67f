"""The built-in branching strategies and fixing rules. They know no backend."""

from ccpbench.hookspecs import hookimpl


@hookimpl
def ccpbench_branching_strategies() -> list[type]:
    from ccpbench.strategies.level import LevelSplit
    from ccpbench.strategies.scenario import Classic, DominanceBranching

    return [Classic, DominanceBranching, LevelSplit]


@hookimpl
def ccpbench_fixing_rules() -> list[type]:
    from ccpbench.strategies.fixing import Approximate, Exact, NoFixing

    return [NoFixing, Approximate, Exact]
