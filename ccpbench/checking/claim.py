"""What is said about a problem before it has been checked."""

import math
from dataclasses import dataclass

from ccpbench.core.contracts.result import Status
from ccpbench.core.support.arrays import Floats


@dataclass(frozen=True, eq=False)
class Claim:
    """A status and a solution in the user's own variables.

    Attributes:
        bound: A lower bound on c'x or, when maximising, on -c'x. It leaves the offset out.
    """

    status: Status
    x: Floats | None = None
    bound: float = -math.inf
