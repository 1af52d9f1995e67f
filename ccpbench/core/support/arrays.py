"""Short names for the array types used throughout."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Ranks = NDArray[np.int32]
Positions = NDArray[np.uint32]
Mask = NDArray[np.bool_]
States = NDArray[np.int8]
