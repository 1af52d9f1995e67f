"""Checks again the solutions that another version of ccpbench has verified.

A stored solution can overturn any later run. If an older check let a false one pass, every right
answer after an upgrade would be called wrong.
"""

from ccpbench.bench.results.folder import Results
from ccpbench.bench.results.record import Record
from ccpbench.core.model.problem import Problem
from ccpbench.core.model.verify import verify


def foreign_witnesses(results: Results, record: Record) -> list[str]:
    """The keys of the verified solutions to this run's instance that other code has checked."""
    return [
        other.key
        for other in results.records.values()
        if other.verified
        and other.instance.fingerprint == record.instance.fingerprint
        and other.ccpbench_version != record.ccpbench_version
    ]


def recheck(results: Results, key: str, problem: Problem) -> None:
    """Store the faults of a solution that fails today's check, and judge its instance anew."""
    stored = results.store.read_record(key)
    if stored is None or stored.x is None or not stored.x.keys() <= set(problem.variable_names):
        return
    found = verify(problem, [stored.x.get(name, 0.0) for name in problem.variable_names])
    if not found.ok:
        stored.verified, stored.faults = False, list(found.faults)
        results.add(stored)
