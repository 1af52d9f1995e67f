"""What the master LP tells the pricing problem."""

from typing import NamedTuple

from ccpbench.core.support.arrays import Floats


class Prices(NamedTuple):
    """A point of the Lagrangian dual.

    Attributes:
        rows: pi, the price of each row's demand.
        weights: mu, the price of a unit of weight in each chance constraint.
        base: A lower bound on c'x - pi'Tx over the node's relaxation of X.
    """

    rows: Floats
    weights: Floats
    base: float

    def towards(self, other: "Prices", share: float) -> "Prices":
        """A convex combination. `base` is concave in pi, so it stays a lower bound."""
        return Prices(
            self.rows + share * (other.rows - self.rows),
            self.weights + share * (other.weights - self.weights),
            self.base + share * (other.base - self.base),
        )
