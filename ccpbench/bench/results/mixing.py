"""Whether the runs that a folder counts come from different versions of the same code."""

from collections import defaultdict

from ccpbench.bench.results.components import components
from ccpbench.bench.results.folder import Results
from ccpbench.core.support.wording import counted


def mixed_versions(results: Results) -> list[str]:
    """A warning if some runs were kept from other code than the plan's."""
    kept, seen = set(), defaultdict(set)
    for run, record in results.finished():
        planned, used = results.plan.versions.get(run.setting), record.provenance.get("versions")
        if planned and used and planned != used:
            kept.add(run.key)
            for name, version in [*components(used).items(), *components(planned).items()]:
                seen[name].add(version)
    if not kept:
        return []
    mixed = [f"{name} {' and '.join(sorted(seen[name]))}" for name in seen if len(seen[name]) > 1]
    return [
        f"Versions are mixed, so times may not be comparable. Kept from other code: "
        f"{counted(len(kept), 'run')} ({'; '.join(mixed) or 'other packages'})."
    ]
