"""A branching strategy that needs no strong branching."""

import numpy as np

from ccpbench import Fixings, Node


class Balanced:
    """Dominance branching on the scenario whose two children both move the LP's z the most."""

    name = "balanced"

    def __init__(self, candidates: int = 50) -> None:
        self._candidates = candidates

    def implied(self, node: Node) -> Fixings:
        order = node.reduced.dominance
        return Fixings(keep=order.below(node.kept), give_up=order.above(node.given_up))

    def choose(self, node: Node, z: np.ndarray) -> int | None:
        order, weights = node.reduced.dominance, node.reduced.weights
        infeasibility = node.free * np.minimum(z, 1 - z).round(6)
        candidates = np.argsort(-infeasibility)[: self._candidates]

        def score(scenario: int) -> float:
            kept = (weights * z) @ order.below(np.array([scenario]))
            given_up = (weights * (1 - z)) @ order.above(np.array([scenario]))
            return float(kept * given_up)

        return max(candidates[infeasibility[candidates] > 0].tolist(), key=score, default=None)
