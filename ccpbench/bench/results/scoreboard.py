"""The leaderboard, drawn for a terminal."""

from rich import box
from rich.console import Group
from rich.table import Table
from rich.text import Text

from ccpbench.bench.results.scores import Score
from ccpbench.core.support.wording import counted, number, percent, plain


def scoreboard(scores: list[Score]) -> Group:
    """Gaps get a table of their own, as one for everything would not fit the dashboard."""
    if not (count := scores[0].open.trials):
        return Group(_times(scores))
    heading = Text(f"On the {counted(count, 'trial')} that no setting solved:")
    # A small terminal shows only the first.
    if 2 * count > scores[0].trials:
        return Group(heading, _gaps(scores), Text(), _times(scores))
    return Group(_times(scores), Text(), heading, _gaps(scores))


def _times(scores: list[Score]) -> Table:
    table = _table("Solved", "Time (s)", "Nodes", "Wrong", "Failed")
    for score in scores:
        table.add_row(
            plain(score.setting),
            f"{score.solved}/{score.trials}",
            number(score.seconds, ".2f"),
            number(score.nodes, ",.0f"),
            Text(str(score.wrong), "bold red" if score.wrong else "dim"),
            Text(str(score.failed), "yellow" if score.failed else "dim"),
        )
    return table


def _gaps(scores: list[Score]) -> Table:
    table = _table("Solutions", "Gap", "Primal gap", "Integral")
    for score in scores:
        table.add_row(
            plain(score.setting),
            f"{score.open.solutions}/{score.open.trials}",
            percent(score.open.gap),
            percent(score.open.primal_gap),
            number(score.open.integral, ".2f"),
        )
    return table


def _table(*headings: str) -> Table:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    table.add_column("Setting", overflow="fold")
    for heading in headings:
        table.add_column(heading, justify="right", no_wrap=True)
    return table
