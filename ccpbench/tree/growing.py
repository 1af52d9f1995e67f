"""Grows the tree. As in the paper's figures, the optimum is known from the start."""

import math
from collections import deque
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ccpbench.core.contracts.result import Status
from ccpbench.core.contracts.strategy import (
    FREE,
    GIVEN_UP,
    KEPT,
    Box,
    Branching,
    FixingRule,
    LevelBranching,
    Node,
    Propagation,
    checked_choice,
    checked_split,
    chooses,
)
from ccpbench.core.model.problem import Problem
from ccpbench.core.model.standard import standard_form
from ccpbench.core.scenarios.reduction import reduce
from ccpbench.core.support.arrays import Floats, Mask, States
from ccpbench.core.support.errors import InputError
from ccpbench.core.support.integrality import most_infeasible
from ccpbench.solving import solve
from ccpbench.tree.relaxation import DrawnLp, Relaxed, Restriction

_MOST_SCENARIOS = 60
_MOST_CELLS = 1500

Child = tuple[str, Restriction]


@dataclass
class TreeNode:
    """`kept` and `given_up` pair each scenario's label with whether a strategy fixed it here."""

    number: int
    decision: str
    value: float | None = None
    outcome: str = ""
    kept: list[tuple[str, bool]] = field(default_factory=list)
    given_up: list[tuple[str, bool]] = field(default_factory=list)
    children: list["TreeNode"] = field(default_factory=list)

    def __len__(self) -> int:
        return 1 + sum(map(len, self.children))

    def is_cut_short(self) -> bool:
        """Whether some node was left open."""
        return self.outcome == "open" or any(child.is_cut_short() for child in self.children)


class Grower:
    """Breadth first. Unless the strategy chooses, it branches on the most infeasible scenario."""

    def __init__(self, problem: Problem, branching: Branching, fixing: FixingRule) -> None:
        if problem.has_random_coefficients:
            raise InputError(
                f"A tree is drawn for random right-hand sides, and {problem.name} has random "
                "coefficients."
            )
        if len(problem.chance) > 1:
            raise InputError(
                f"A tree is drawn for one chance constraint, and {problem.name} has "
                f"{len(problem.chance):,}."
            )
        if len(problem.scenarios) > _MOST_SCENARIOS or problem.scenarios.size > _MOST_CELLS:
            raise InputError(
                f"A tree is drawn for up to {_MOST_SCENARIOS} scenarios and {_MOST_CELLS} values, "
                f"and {problem.name} has {len(problem.scenarios)} and {problem.scenarios.size}. "
                "`ccpbench generate` makes smaller instances."
            )
        self._form = form = standard_form(problem)
        best = solve(form.problem)
        if best.status == Status.UNBOUNDED:
            raise InputError(f"{problem.name} is unbounded, so there is no tree to draw.")
        self._optimum = math.inf if best.objective is None else best.objective
        self._branching, self._propagation = branching, Propagation(branching, fixing)
        self._reduced = reduced = reduce(form.problem)
        self._on_levels = isinstance(branching, LevelBranching)
        self._relaxation = DrawnLp(form.problem, reduced, self._on_levels)
        labels = np.array(problem.scenario_labels or range(1, len(problem.weights) + 1), dtype=str)
        self._labels = ["=".join(labels[reduced.group == at]) for at in range(len(reduced))]
        self._problem = problem

    def grow(self, most_nodes: int) -> TreeNode:
        """The tree. Nodes that would take it past `most_nodes` are left "open"."""
        deepest, problem = self._reduced.levels.deepest, self._form.problem
        state = np.full(len(self._reduced), FREE, dtype=np.int8)
        root = TreeNode(1, "root")
        queue = deque(
            [(root, Restriction(state, 0 * deepest, deepest, problem.lower, problem.upper))]
        )
        count = 1
        while queue:
            node, at = queue.popleft()
            children = self._visit(node, at)
            if children and count + len(children) > most_nodes:
                node.outcome, children = "open", []
            for decision, restriction in children:
                count += 1
                node.children.append(TreeNode(count, decision))
                queue.append((node.children[-1], restriction))
        return root

    def _visit(self, node: TreeNode, at: Restriction) -> list[Child]:
        found = self._propagation(Node(self._reduced, at.state))
        state = at.state if found is None else found[0]
        node.kept, node.given_up = (
            self._named(state == v, state != at.state) for v in (KEPT, GIVEN_UP)
        )
        if found is None:
            node.outcome = "pruned"
            return []
        at = replace(at, state=state)
        if (relaxed := self._relaxation.solve(at)) is None:
            node.outcome = "infeasible"
            return []
        node.value = self._form.objective(relaxed.value)
        if relaxed.value >= self._optimum or math.isclose(
            relaxed.value, self._optimum, abs_tol=1e-9
        ):
            node.outcome = "cut off"
            return []
        split = self._on_level if self._on_levels else self._on_scenario
        return split(at, relaxed) or self._on_integer(at, relaxed.x)

    def _named(self, members: Mask, new: Mask) -> list[tuple[str, bool]]:
        return [(self._labels[at], bool(new[at])) for at in np.flatnonzero(members)]

    def _on_scenario(self, at: Restriction, relaxed: Relaxed) -> list[Child]:
        scenario = most_infeasible(relaxed.z)
        if scenario is None:
            return []
        if chooses(self._branching):
            chosen = checked_choice(self._branching, Node(self._reduced, at.state), relaxed.z)
            scenario = scenario if chosen is None else chosen
        return [
            (
                f"z{self._labels[scenario]} = {value}",
                replace(at, state=_with(at.state, scenario, value)),
            )
            for value in (KEPT, GIVEN_UP)
        ]

    def _on_level(self, at: Restriction, relaxed: Relaxed) -> list[Child]:
        assert isinstance(self._branching, LevelBranching)
        box = Box.from_fractions(self._reduced, at.lo, at.hi, relaxed.w, relaxed.prices)
        if box is None:
            return []
        row, depth = checked_split(self._branching, box)
        level = self._reduced.levels[row][depth] * self._form.row_units[row]
        name = self._problem.row_names[row]
        covers, misses = ("≥", "<") if self._problem.senses[row] == ">=" else ("≤", ">")
        return [
            (f"{name} {covers} {level:g}", self._boxed(replace(at, hi=_with(at.hi, row, depth)))),
            (
                f"{name} {misses} {level:g}",
                self._boxed(replace(at, lo=_with(at.lo, row, depth + 1))),
            ),
        ]

    def _boxed(self, at: Restriction) -> Restriction:
        """With the scenarios fixed that the box decides."""
        violated_by = self._reduced.levels.violated_by
        state: States = at.state.copy()
        state[(state == FREE) & violated_by(at.lo)] = GIVEN_UP
        state[(state == FREE) & ~violated_by(at.hi)] = KEPT
        return replace(at, state=state)

    def _on_integer(self, at: Restriction, x: Floats) -> list[Child]:
        column = most_infeasible(x % 1 * self._problem.integer)
        if column is None:
            return []
        name, below = self._problem.variable_names[column], math.floor(x[column])
        return [
            (f"{name} ≤ {below}", replace(at, upper=_with(at.upper, column, below))),
            (f"{name} ≥ {below + 1}", replace(at, lower=_with(at.lower, column, below + 1))),
        ]


def _with(array: Any, index: int, value: float) -> Any:
    changed = array.copy()
    changed[index] = value
    return changed
