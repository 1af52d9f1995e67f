"""Reports SCIP's two bounds while it runs."""

import math
from typing import Any

from pyscipopt import SCIP_EVENTTYPE, Eventhdlr

from ccpbench.backends.scip.session import Session, guarded

_EVENTS = (SCIP_EVENTTYPE.BESTSOLFOUND, SCIP_EVENTTYPE.NODESOLVED, SCIP_EVENTTYPE.DUALBOUNDIMPROVED)


def real(value: float) -> float:
    """SCIP writes infinity as 1e20."""
    return value if abs(value) < 1e20 else math.copysign(math.inf, value)


class Monitor(Eventhdlr):
    """Also fetches the transformed variables, at the start and after each restart."""

    def __init__(self, session: Session) -> None:
        self.session = session
        self._objective = session.known

    def install(self) -> None:
        """Add the handler."""
        self.session.model.includeEventhdlr(self, "monitor", "reports progress")

    @guarded()
    def eventinit(self) -> None:
        self.session.fetch_variables()
        for event in _EVENTS:
            self.model.catchEvent(event, self)

    @guarded()
    def eventinitsol(self) -> None:
        self.session.fetch_variables()

    @guarded()
    def eventexec(self, event: Any) -> None:
        model = self.session.model
        # SCIP drops the node that it was stopped in, and for a moment has a bound without it.
        if self.session.task.should_stop() or model.getStatus() != "unknown":
            return
        if event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
            # The primal bound still holds the previous solution's value here.
            self._objective = min(real(model.getSolObjVal(model.getBestSol())), self.session.known)
        bound = min(real(model.getDualbound()), self._objective)
        self.session.task.report(
            self._objective, bound, model.getNTotalNodes(), self.session.fixings
        )
        if self.session.task.should_stop():  # At once, so that stopping at a gap is repeatable.
            model.interruptSolve()
