"""What particular tools mean by their MPS files, whose format has no rule for the objective."""

import re

from ccpbench.core.support.errors import note
from ccpbench.formats.models.linear import LostSense, ModelDraft

_GLPK = re.compile(r"^\* Class: (?s:.*)^\* Format: +(Free|Fixed) MPS$", re.MULTILINE)
_CBC = re.compile(r"^ N  OBJROW$", re.MULTILINE)
_CPLEX = re.compile(r"\* ENCODING=")
_LP_SOLVE_MAXIMIZED = "*<meta origsense='MAX'>"
_PULP_SENSE = re.compile(r"\*SENSE:(Max|Min)imize\s*$", re.MULTILINE)
# Only its numbers tell PuLP 4 from PuLP 3, which writes e+00 and e-01 for e0 and e-1.
_PULP_4 = re.compile(r"\.\d{12}e(\d|-\d\s)")


def allow_for_writer(source: str, text: str, draft: ModelDraft) -> None:
    """Give the objective the sense and the signs that it had in the tool that wrote the file."""
    head = text[:1000]
    if _GLPK.search(head):  # For all others, the objective's RHS is minus its constant.
        draft.offset = 0.0 - draft.offset
    if draft.maximize is not None:
        return
    if pulp := _PULP_SENSE.match(head):
        draft.maximize = pulp[1] == "Max"
        if draft.maximize and _PULP_4.search(text):
            _undo_negation(source, draft, "PuLP 4")
    elif _LP_SOLVE_MAXIMIZED in head:
        _undo_negation(source, draft, "lp_solve")
    elif _GLPK.search(head) or _CBC.search(head):
        draft.lost_sense = LostSense.DROPPED
    elif _CPLEX.match(head):
        draft.lost_sense = LostSense.NEGATED


def _undo_negation(source: str, draft: ModelDraft, tool: str) -> None:
    note(f"{source}: {tool} negated the costs of this maximisation. Their signs are changed back.")
    draft.maximize, draft.cost = True, {column: -cost for column, cost in draft.cost.items()}
