"""The contracts of fixing rules and branching strategies: arrays in, arrays out.

A strategy is a class with a `name`. Its constructor's keyword arguments are its options, and each
solve gets a new instance. An optional `warm_up()` method runs before the clock starts.

A strategy must keep every *tight* solution of a node: one that gives up exactly the scenarios
that its v fails to cover, within the budget. Other solutions may be cut off.

It gets problems with random coefficients only if it has `takes = ("random_coefficients",)`. There,
`values` are only what each scenario implies, and a tight solution may give up a scenario whose
values it covers. `weights`, `budget` and `dominance` keep their meaning.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, Protocol, runtime_checkable

import numpy as np

from ccpbench.core.scenarios.reduction import Reduced
from ccpbench.core.support.arrays import Floats, Ints, Mask, States

FREE, KEPT, GIVEN_UP = -1, 0, 1


def _never() -> bool:
    return False


@dataclass(frozen=True, eq=False)
class Node:
    """A node of a search over scenarios.

    Attributes:
        state: For each scenario of `reduced`, its z: 0 kept, 1 given up, or -1 if still free.
        should_stop: True once the solve must end. A slow rule should ask now and then.
    """

    reduced: Reduced
    state: States
    should_stop: Callable[[], bool] = _never

    @property
    def kept(self) -> Mask:
        """N_0: the scenarios that v must cover."""
        return self.state == KEPT

    @property
    def given_up(self) -> Mask:
        """N_1: the scenarios that v must fail to cover."""
        return self.state == GIVEN_UP

    @property
    def free(self) -> Mask:
        """N_f: the scenarios not yet decided."""
        return self.state == FREE

    @property
    def budget_left(self) -> int:
        """The weight that may still be given up. It is negative if the node has overspent."""
        return self.reduced.budget - int(self.reduced.weights[self.given_up].sum())


@dataclass(frozen=True, eq=False)
class Fixings:
    """What a strategy concludes at a node. It may repeat what the node already fixes.

    Attributes:
        keep: Scenarios to fix to z = 0, as a mask or as indices.
        give_up: Scenarios to fix to z = 1, likewise.
        lower_bounds: A lower bound on each row of v.
        prune: True if the node has no tight solution.
    """

    keep: Mask | Ints | Sequence[int] = ()
    give_up: Mask | Ints | Sequence[int] = ()
    lower_bounds: Floats | None = None
    prune: bool = False

    def applied_to(self, state: States) -> States | None:
        """The state with these fixings made, or None if they prune it or contradict it."""
        if self.prune:
            return None
        state = state.copy()
        for scenarios, value, opposite in (
            (self.keep, KEPT, GIVEN_UP),
            (self.give_up, GIVEN_UP, KEPT),
        ):
            if len(scenarios):
                chosen = np.asarray(scenarios)
                if (state[chosen] == opposite).any():
                    return None
                state[chosen] = value
        return state


PRUNE = Fixings(prune=True)


@runtime_checkable
class FixingRule(Protocol):
    """Prunes a node, or fixes more of its scenarios.

    A rule that never concludes anything sets `passive = True`, so backends can skip it. It may
    list in `subsumes` the branching strategies whose implied fixings it always finds too.
    """

    name: ClassVar[str]

    def fix(self, node: Node) -> Fixings:
        """Called before a node's LP is solved, and again whenever its state changes."""


@runtime_checkable
class ScenarioBranching(Protocol):
    """Branches on one z, and says what else each child fixes.

    The solver's own rule picks the scenario, unless the strategy has a method
    `choose(node, z) -> int | None`, which gets the LP's values and returns a free scenario.
    It can switch that method off with `chooses = False`, and `implied` with `passive = True`.
    Backends that cannot call it at each node need `implications(reduced)`, which returns the
    whole rule as a table of pairs (i, j) with z_i <= z_j.
    """

    name: ClassVar[str]

    def implied(self, node: Node) -> Fixings:
        """What follows from the decisions that led to this node."""


class Split(NamedTuple):
    """One child has d[row] <= depth, the other d[row] > depth."""

    row: int
    depth: int


@dataclass(frozen=True, eq=False)
class Box:
    """A node of a search over depth vectors, lo <= d <= hi, with its relaxed solution.

    Attributes:
        depths: The depth vectors that the relaxation mixes, one in each row of the table.
        shares: How much of each it uses. They sum to 1.
        prices: What one more unit of each row of v would cost.
    """

    reduced: Reduced
    lo: Ints
    hi: Ints
    depths: Ints
    shares: Floats
    prices: Floats

    @classmethod
    def from_fractions(
        cls, reduced: Reduced, lo: Ints, hi: Ints, w: Sequence[Floats], prices: Floats
    ) -> "Box | None":
        """The box for an LP solution of the level formulation, or None if its w is integral."""
        # Thresholding w at each of its values gives nested depth vectors whose mixture it is.
        rounded = [row.round(6) for row in w]
        cuts = np.unique(np.concatenate([[0.0, 1.0], *rounded]).clip(0, 1))
        depths = np.array([(row[:, None] >= cuts[1:]).sum(axis=0) for row in rounded]).T.clip(
            lo, hi
        )
        if (depths == depths[0]).all():
            return None
        return cls(reduced, lo, hi, depths, np.diff(cuts), prices)


@runtime_checkable
class LevelBranching(Protocol):
    """Splits the range of one row, so that the children share no v at all."""

    name: ClassVar[str]

    def split(self, box: Box) -> Split:
        """Where to split. The answer must have lo[row] <= depth < hi[row]."""


Branching = ScenarioBranching | LevelBranching


def is_passive(strategy: object) -> bool:
    """Whether a strategy has declared that it never fixes or prunes."""
    return bool(getattr(strategy, "passive", False))


def uses_dominance(*strategies: object) -> bool:
    """Whether one has declared that it needs the order of the scenarios, whose size is limited."""
    return any(getattr(strategy, "uses_dominance", False) for strategy in strategies)


def chooses(branching: object) -> bool:
    """Whether a scenario branching picks the scenario itself."""
    return hasattr(branching, "choose") and bool(getattr(branching, "chooses", True))


def checked_choice(branching: Any, node: Node, z: Floats) -> int | None:
    """The scenario that the strategy chooses. One that is not free is refused."""
    scenario = branching.choose(node, z)
    if scenario is not None and not (0 <= scenario < len(z) and node.state[scenario] == FREE):
        raise RuntimeError(f"Branching '{branching.name}' chose {scenario}, which is not free.")
    return None if scenario is None else int(scenario)


def checked_split(branching: LevelBranching, box: Box) -> Split:
    """The strategy's split. One that leaves a child empty would loop for ever, so it is refused."""
    row, depth = map(int, branching.split(box))
    if not (0 <= row < len(box.lo) and box.lo[row] <= depth < box.hi[row]):
        raise RuntimeError(
            f"Branching '{branching.name}' split row {row} at depth {depth}, outside the box "
            f"from {box.lo.tolist()} to {box.hi.tolist()}."
        )
    return Split(row, depth)


class Propagation:
    """A branching strategy and a fixing rule, taking turns until neither has anything to add."""

    def __init__(self, branching: Branching | None, fixing: FixingRule) -> None:
        self._steps: list[Callable[[Node], Fixings]] = []
        needed = not is_passive(branching)
        subsumed = getattr(fixing, "subsumes", ())
        if needed and isinstance(branching, ScenarioBranching) and branching.name not in subsumed:
            self._steps.append(branching.implied)
        if not is_passive(fixing):
            self._steps.append(fixing.fix)

    def __bool__(self) -> bool:
        return bool(self._steps)

    def __call__(self, node: Node) -> tuple[States, Floats] | None:
        """The node's new state and the lower bounds on v, or None to prune it."""
        bounds = node.reduced.floor
        turn = settled = 0
        while settled < len(self._steps):
            found = self._steps[turn % len(self._steps)](node)
            state = found.applied_to(node.state)
            if state is None:
                return None
            if found.lower_bounds is not None:
                bounds = np.maximum(bounds, found.lower_bounds)
            settled = settled + 1 if state.tobytes() == node.state.tobytes() else 1
            node = Node(node.reduced, state, node.should_stop)
            turn += 1
        return node.state, bounds
