"""Whether runs want more cores than their machine has."""

from collections.abc import Iterable

from ccpbench.bench.results.record import Record
from ccpbench.core.support.wording import counted


def crowding(jobs: int, threads: int, cores: float) -> list[str]:
    """A warning if so."""
    if jobs * threads <= cores:
        return []
    return [
        f"Too few cores: {counted(jobs, 'job')} with {counted(threads, 'thread')} each, on a "
        f"machine that offers {cores:g}. That distorts times. Lower --jobs or `threads`."
    ]


def crowded_runs(records: Iterable[Record]) -> list[str]:
    """A warning for each way in which stored runs were short of cores."""
    loads = {
        (record.provenance.get("jobs", 1), record.threads, cores)
        for record in records
        if (cores := record.provenance.get("usable_cores", record.provenance.get("cores")))
    }
    return [warning for load in sorted(loads) for warning in crowding(*load)]
