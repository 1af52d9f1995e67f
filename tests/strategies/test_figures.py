"""Replays the branching decisions of the paper's figures. Scenarios are numbered as there."""

import numpy as np
import pytest

from ccpbench import Node, paper_example, reduce
from ccpbench.core.contracts.strategy import Propagation
from ccpbench.strategies.fixing import Approximate, Exact, NoFixing
from ccpbench.strategies.scenario import Classic, DominanceBranching
from ccpbench.tree.relaxation import DrawnLp, Restriction

PROBLEM = paper_example()
REDUCED = reduce(PROBLEM)


def replay(decisions, branching, fixing):
    """Decisions are like "4=0 5=1". Returns N0, N1, the LP value and the bounds on v."""
    state = np.full(7, -1, dtype=np.int8)
    for decision in ["", *decisions.split()]:
        if decision:
            state[int(decision[0]) - 1] = int(decision[2])
        state, bounds = Propagation(branching, fixing)(Node(REDUCED, state))
    deepest = REDUCED.levels.deepest
    at = Restriction(state, 0 * deepest, deepest, PROBLEM.lower, PROBLEM.upper)
    relaxed = DrawnLp(PROBLEM, REDUCED, with_levels=False).solve(at)
    sets = ("".join(str(i + 1) for i in np.flatnonzero(state == value)) for value in (0, 1))
    return *sets, relaxed and round(relaxed.value, 1), bounds.tolist()


# The figure leaves out scenario 6 at node 10, though it lies below 7. It prints 62.6 at node 23,
# which is the value without scenario 1.
FIGURE_2 = {
    "": ("", "", 30.3),
    "4=0": ("4", "", 50),
    "4=1": ("", "45", 44.2),
    "4=0 5=0": ("45", "", 56),
    "4=0 5=1": ("4", "5", 50),
    "4=0 5=0 3=0": ("345", "", 59),
    "4=0 5=0 3=1": ("45", "3", 56),
    "4=0 5=1 7=0": ("467", "5", 92),
    "4=0 5=1 7=1": ("4", "57", 50),
    "4=1 6=0": ("6", "45", 56.3),
    "4=1 6=1": ("", "4567", 62),
    "4=0 5=0 3=1 6=0": ("456", "3", 62),
    "4=0 5=0 3=1 6=1": ("45", "367", 56),
    "4=0 5=1 7=1 2=0": ("24", "57", 62),
    "4=0 5=1 7=1 2=1": ("4", "1257", 65),
    "4=1 6=0 2=0": ("26", "45", 73),
    "4=1 6=0 2=1": ("6", "1245", 95),
    "4=0 5=0 3=1 6=1 2=0": ("245", "367", 68),
    "4=0 5=0 3=1 6=1 2=1": ("45", "12367", None),
}
FIGURE_3 = {
    "": ("", "", 30.3),
    "4=0": ("4", "", 50),
    "4=1": ("2", "45", 49),
    "4=0 5=0": ("45", "", 56),
    "4=0 5=1": ("234", "567", 62),
    "4=0 5=0 3=0": ("345", "", 59),
    "4=0 5=0 3=1": ("456", "123", 62),
    "4=1 6=0": ("26", "345", 73),
    "4=1 6=1": ("123", "4567", 62),
}


@pytest.mark.parametrize(("decisions", "printed"), FIGURE_2.items())
def test_figure_2(decisions, printed):
    assert replay(decisions, DominanceBranching(), NoFixing())[:3] == printed


@pytest.mark.parametrize(("decisions", "printed"), FIGURE_3.items())
def test_figure_3(decisions, printed):
    assert replay(decisions, DominanceBranching(), Exact())[:3] == printed


def test_the_example_of_section_4_2_3():
    assert replay("4=0 5=1", Classic(), Approximate()) == ("234", "567", 62, [5, 2, 10])
