"""A solve's progress, on standard error."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ccpbench.cli.output import console, say
from ccpbench.core.contracts.result import Progress, progress_line


@contextmanager
def live_progress() -> Iterator[Callable[[Progress], None]]:
    """One changing line on a terminal. Elsewhere, a line now and then."""
    terminal = console(stderr=True)
    if terminal.is_terminal:
        with terminal.status("Solving", refresh_per_second=4) as status:
            yield lambda progress: status.update(progress_line(progress))
        return
    due = 2.0

    def log(progress: Progress) -> None:
        nonlocal due
        if progress.seconds >= due:
            due = 1.3 * progress.seconds + 2
            say(progress_line(progress))

    yield log
