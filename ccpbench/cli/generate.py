"""ccpbench generate"""

import gzip
from pathlib import Path
from typing import Annotated

import typer

from ccpbench.cli import arguments as a
from ccpbench.cli.output import check_output, show
from ccpbench.core.support.errors import InputError


def generate(
    family: Annotated[
        str,
        typer.Argument(
            metavar="FAMILY", help="Such as ccls or knapsack. `ccpbench plugins list` has all."
        ),
    ],
    parameters: Annotated[
        list[str] | None,
        typer.Argument(metavar="[NAME=VALUE]...", help="Such as periods=10 scenarios=200 seed=1."),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="The file, or a folder for it. A .gz name is gzipped."),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace a file that exists.")] = False,
    plugins: a.Plugins = None,
) -> None:
    """Write a seeded random instance in its family's file format.

    `ccpbench plugins list` shows each family's parameters.
    """
    from ccpbench.core.contracts.options import checked_options

    kind = a.registry_with(plugins).get("family", family).value
    instance = kind(**checked_options(kind, a.key_values(parameters), f"The family '{family}'"))
    if not hasattr(instance, "text"):
        raise InputError(f"The family '{family}' has no file format. Use it in a suite instead.")
    path = out if out and not out.is_dir() else (out or Path()) / instance.file_name()
    check_output(path, ())
    content = instance.text().encode()
    content = gzip.compress(content, mtime=0) if path.suffix == ".gz" else content
    if path.exists() and not force and path.read_bytes() != content:
        raise InputError(f"{path}: this file exists. Pass --force to replace it.")
    path.write_bytes(content)
    show(str(path))
