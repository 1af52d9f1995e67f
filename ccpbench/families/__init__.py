"""The built-in instance families."""

from ccpbench.hookspecs import hookimpl


@hookimpl
def ccpbench_families() -> list[type]:
    from ccpbench.families.ccls import LotSizing
    from ccpbench.families.ccmpp import PowerPlanning
    from ccpbench.families.ccrp import ResourcePlanning
    from ccpbench.families.knapsack import Knapsack
    from ccpbench.families.multilot import MultiItemLotSizing
    from ccpbench.families.portfolio import Portfolio
    from ccpbench.families.transport import Transport

    return [
        ResourcePlanning,
        PowerPlanning,
        LotSizing,
        Transport,
        MultiItemLotSizing,
        Knapsack,
        Portfolio,
    ]
