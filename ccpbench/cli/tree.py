"""ccpbench tree"""

from pathlib import Path
from typing import Annotated

import typer

from ccpbench.cli import arguments as a
from ccpbench.cli.output import check_output, say, show
from ccpbench.cli.reading import Reading, with_reading_flags
from ccpbench.core.support.errors import InputError

# The strategies of these presets are those of the paper's Figures 1 to 3.
_FIGURES = ("mix", "db", "db-opf")


@with_reading_flags
def tree(
    file: Annotated[
        Path | None,
        typer.Argument(metavar="[FILE]", help=a.FILE_HELP, show_default="the paper's Example 2.1"),
    ] = None,
    scenarios: a.Scenarios = None,
    epsilon: a.Epsilon = None,
    branching: Annotated[
        str | None, typer.Option(metavar="NAME", help="A branching strategy.")
    ] = None,
    fixing: Annotated[str | None, typer.Option(metavar="NAME", help="A fixing rule.")] = None,
    svg: Annotated[Path | None, typer.Option(metavar="FILE", help="Also write it as SVG.")] = None,
    max_nodes: Annotated[
        int, typer.Option(min=1, max=500, metavar="N", help="Stop growing here.")
    ] = 200,
    plugins: a.Plugins = None,
    family: a.Family = None,
    *,
    reading: Reading,
) -> None:
    """Draw the search tree of a small instance.

    Each node shows its LP value and its fixed sets. With no strategy named, it draws three trees:
    classic, dominance, and dominance with overlap fixing.
    """
    from ccpbench.core.model.example import paper_example
    from ccpbench.settings import resolve_setting
    from ccpbench.tree.drawing import LEGEND, as_svg, for_terminal
    from ccpbench.tree.growing import Grower

    if svg:
        check_output(svg, (".svg",))
    registry = a.registry_with(plugins)
    if file:
        problem = a.Source(file, scenarios, family, registry, reading).load(epsilon)
    elif scenarios:
        raise InputError("--scenarios needs a model. Name its file first.")
    else:
        problem = paper_example().replace(**({"epsilon": epsilon} if epsilon else {}))
    named = {k: a.yaml_value(v) for k, v in (("branching", branching), ("fixing", fixing)) if v}
    # The preset levels accepts every kind of strategy. Only the strategies are used here.
    settings = [{"preset": "levels", **named}] if named else [{"preset": name} for name in _FIGURES]
    trees = {}
    for setting in settings:
        _, strategy, rule = resolve_setting(setting, registry).create()
        assert strategy
        root = Grower(problem, strategy, rule).grow(max_nodes)
        title = f"{problem.name}, branching {strategy.name}, fixing {rule.name}: {len(root)} nodes"
        title += ", and more that are left open" if root.is_cut_short() else ""
        trees[title] = root
        show(title, "bold underline")
        show(for_terminal(root))
        show()
    show(LEGEND, "dim")
    if svg:
        svg.write_text(as_svg(trees), encoding="utf-8")
        say(f"Wrote {svg}")
