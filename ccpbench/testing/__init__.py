"""Checks a plugin against enumeration. `ccpbench plugins check` runs the same code.

from ccpbench.testing import check_plugin

def test_my_rule_is_sound():
    check_plugin(MyRule)
"""

from ccpbench.testing.conformance import check_plugin
from ccpbench.testing.counterexample import Unsound
from ccpbench.testing.enumeration import enumerate_optimum
from ccpbench.testing.problems import tiny_problem

__all__ = ["Unsound", "check_plugin", "enumerate_optimum", "tiny_problem"]
