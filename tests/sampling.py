"""How many seeded cases a costly property test takes."""

import os

THOROUGH = bool(os.environ.get("CCPBENCH_THOROUGH_TESTS"))


def seeds(count):
    """All in a thorough run, and otherwise the first half."""
    return range(count if THOROUGH else count // 2)
