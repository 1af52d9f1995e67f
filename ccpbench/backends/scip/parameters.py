"""SCIP's parameters: the base set that all tuned settings share, and the user's own."""

from collections.abc import Mapping
from typing import Any

from pyscipopt import Model

from ccpbench.core.contracts.options import OptionError
from ccpbench.core.support.errors import suggest

# docs/scip.md gives the reason for each.
BASE: dict[str, Any] = {
    "separating/aggregation/freq": -1,
    "separating/cmir/freq": -1,
    "separating/flowcover/freq": -1,
    "separating/knapsackcover/freq": -1,
    "propagating/probing/maxprerounds": 0,
    "presolving/maxrestarts": 0,
    "branching/relpscost/maxreliable": 1.0,
    "branching/relpscost/inititer": 50,
    "branching/relpscost/initcand": 10,
    "branching/relpscost/maxlookahead": 4,
    "constraints/linear/sepafreq": 1,
    "constraints/varbound/sepafreq": 1,
}
# In addition, where X has few integer variables, and all are binary.
LIGHT: dict[str, Any] = {
    "separating/gomory/freq": 0,
    "branching/relpscost/initcand": 4,
    "branching/relpscost/maxlookahead": 2,
}

_MANAGED = {
    "limits/time": "Use the time limit of the suite or the command.",
    "limits/gap": "Use the gap of the suite or the command.",
    "limits/absgap": "Use the gap of the suite or the command.",
    "misc/catchctrlc": "ccpbench handles Ctrl-C itself.",
    "randomization/randomseedshift": "Use the seed of the suite or the command.",
}
_STOPPING = [
    "nodes",
    "totalnodes",
    "stallnodes",
    "solutions",
    "bestsol",
    "restarts",
    "primal",
    "dual",
    "softtime",
]
_MANAGED |= {f"limits/{name}": "Runs stop only at a time or memory limit." for name in _STOPPING}


def check_parameters(parameters: Mapping[str, Any]) -> None:
    """Refuse unknown names, values that SCIP will not take, and what ccpbench must control."""
    model = Model()
    model.hideOutput()
    defaults = model.getParams()
    for name, value in parameters.items():
        if name not in defaults:
            raise OptionError(f"SCIP has no parameter '{name}'. {suggest(name, defaults)}", name)
        if name in _MANAGED:
            raise OptionError(f"The SCIP parameter '{name}' cannot be set. {_MANAGED[name]}", name)
        if name == "misc/usesymmetry" and value != 0:
            message = f"'{name}' can only be set to 0. Symmetry handling is not always safe here."
            raise OptionError(message, name)
        wanted = type(defaults[name])
        try:
            if type(value) is not wanted and (wanted, type(value)) != (float, int):
                raise TypeError
            model.setParam(name, value)
        except (TypeError, ValueError, OverflowError):
            raise OptionError(
                f"SCIP does not accept {value!r} for '{name}', whose default is "
                f"{defaults[name]!r}.",
                name,
            ) from None
