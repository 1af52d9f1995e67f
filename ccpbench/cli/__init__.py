"""The command line. Each command imports what it needs when it runs, so that --help is quick."""

import sys
import warnings
from collections.abc import Callable
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from ccpbench.cli import (
    compare,
    frontier,
    generate,
    init,
    inspect,
    plugins,
    report,
    run,
    solve,
    tree,
    watch,
)
from ccpbench.cli.arguments import OPEN_ENDED
from ccpbench.cli.output import BAD_INPUT, FAILURE, INTERRUPTED, say
from ccpbench.cli.terminal import guard_streams, lost_output
from ccpbench.core.support.errors import InputError, InputNote


class _Commands(TyperGroup):
    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except EOFError as error:
            # Typer takes it for Ctrl-D at a prompt, and would say only "Aborted".
            raise OSError(f"A file ended too early: {error}") from error


app = typer.Typer(
    cls=_Commands,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,  # Drawing help with Rich would triple its time.
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="New here? Try `ccpbench init example` or `ccpbench run quick`.",
)
_COMMANDS: tuple[Callable[..., None], ...] = (
    *(init.init, solve.solve, frontier.frontier, inspect.inspect, generate.generate),
    *(run.run, watch.watch, report.report, compare.compare, run.schema, tree.tree),
)
for command in _COMMANDS:
    app.command(context_settings=OPEN_ENDED if command is generate.generate else None)(command)
app.add_typer(plugins.app, name="plugins")


def _print_version(wanted: bool) -> None:
    if wanted:
        import ccpbench

        print(f"ccpbench {ccpbench.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Solve and benchmark chance-constrained programs."""


def main(arguments: list[str] | None = None) -> None:
    """Run a command. Bad input ends in a message, never a traceback."""
    guard_streams()
    with warnings.catch_warnings():
        usual = warnings.showwarning

        def show(message: Any, category: type[Warning], *rest: Any, **named: Any) -> None:
            if issubclass(category, InputNote):
                say(f"Note: {message}", "yellow")
            else:
                usual(message, category, *rest, **named)

        warnings.showwarning = show
        warnings.simplefilter("default", InputNote)
        try:
            app(arguments, prog_name="ccpbench")
        except SystemExit as ending:
            if failure := lost_output():
                say(f"Failed: standard output could not be written: {failure.strerror}.", "red")
                sys.exit(ending.code or FAILURE)
            raise
        except InputError as error:
            say(f"Error: {error}", "red")
            sys.exit(BAD_INPUT)
        except KeyboardInterrupt:
            sys.exit(INTERRUPTED)
        except (OSError, ArithmeticError) as error:
            say(f"Failed: {error}", "red")
            sys.exit(FAILURE)
