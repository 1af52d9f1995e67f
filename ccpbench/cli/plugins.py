"""ccpbench plugins list | check | new"""

import shlex
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from ccpbench.cli import arguments as a
from ccpbench.cli.output import FAILURE, console, show, table

app = typer.Typer(no_args_is_help=True, help="List, check and start plugins.")

_TITLES = {
    "preset": "Presets",
    "backend": "Backends",
    "branching": "Branching",
    "fixing": "Fixing",
    "family": "Families",
}


class Kind(StrEnum):
    """What a new plugin contributes."""

    BRANCHING = "branching"
    FIXING = "fixing"
    BACKEND = "backend"
    FAMILY = "family"


@app.command("list")
def list_plugins(plugins: a.Plugins = None) -> None:
    """Show what is registered, and any plugin that is broken."""
    from ccpbench.core.contracts.options import declared_options

    registry = a.registry_with(plugins)
    for kind, title in _TITLES.items():
        rows = []
        for entry in registry.entries(kind):
            declared = {} if kind == "preset" else declared_options(entry.value)
            options = [
                name
                if repr(p.default) == "<factory>" or p.default is p.empty
                else f"{name}={p.default}"
                for name, p in declared.items()
            ]
            about = entry.description + (f"\nOptions: {', '.join(options)}" if options else "")
            rows.append((entry.name, entry.source.package, about))
        show(table([title, "Package", "Description"], rows))
        show()
    for failure in registry.failures:
        show(str(failure), "red")


@app.command(context_settings=a.OPEN_ENDED)
def check(
    name: Annotated[
        str,
        typer.Argument(metavar="NAME", help="A backend, branching, fixing rule, preset or family."),
    ],
    options: Annotated[
        list[str] | None, typer.Argument(metavar="[NAME=VALUE]...", help="Its options.")
    ] = None,
    problems: Annotated[
        int, typer.Option(metavar="N", help="How many tiny problems to try.")
    ] = 200,
    seed: Annotated[int, typer.Option(min=0, metavar="N", help="Picks other problems.")] = 0,
    awkward: Annotated[
        bool,
        typer.Option("--awkward", help="Also try big-M rows, extreme scenarios and the like."),
    ] = False,
    plugins: a.Plugins = None,
) -> None:
    """Test a plugin against enumeration.

    If it is unsound, this prints a counterexample and exits with 1.
    """
    from ccpbench.testing import Unsound, check_plugin

    registry = a.registry_with(plugins)
    try:
        with console(stderr=True).status("Checking"):
            passed = check_plugin(
                name,
                problems=problems,
                seed=seed,
                options=a.key_values(options),
                registry=registry,
                awkward=awkward,
            )
    except Unsound as fault:
        show(f"'{name}' is unsound.", "bold red")
        show(str(fault))
        raise typer.Exit(FAILURE) from None
    show(passed, "green")


@app.command()
def new(
    name: Annotated[str, typer.Argument(metavar="NAME", help="The name that suites will use.")],
    kind: Annotated[Kind, typer.Option(help="What it contributes.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="A new or empty folder.", show_default="NAME")
    ] = None,
) -> None:
    """Write a working plugin package, with a test and a suite."""
    from ccpbench.scaffold import write_plugin

    folder = out or Path(name)
    short = write_plugin(folder, name, kind.value, a.registry_with(None))
    show(f"Wrote {folder}. Try:\n")
    show(f"  cd {shlex.quote(str(folder))}")
    show("  pip install -e '.[test]'\n  pytest")
    show(f"  ccpbench plugins check {short}\n  ccpbench run suite.yaml")
