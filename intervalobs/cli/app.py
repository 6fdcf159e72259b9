"""Gather the commands, and turn their outcomes into exit codes."""

from collections.abc import Sequence
from typing import Annotated

import typer

from intervalobs import __version__
from intervalobs.cli.commands.batch import batch
from intervalobs.cli.commands.calibrate import calibrate
from intervalobs.cli.commands.certify import certify
from intervalobs.cli.commands.compile import compile
from intervalobs.cli.commands.demo import demo
from intervalobs.cli.commands.estimate import estimate
from intervalobs.cli.commands.forecast import forecast
from intervalobs.cli.commands.observe import observe
from intervalobs.cli.commands.reproduce import reproduce
from intervalobs.cli.commands.simulate import simulate
from intervalobs.cli.commands.tutorial import tutorial
from intervalobs.cli.exit_code import ExitCode
from intervalobs.cli.failures import exit_code_of
from intervalobs.errors import InputError
from intervalobs.reports.terminal.console import show
from intervalobs.wording import spelled_for

COMMANDS = (
    demo,
    tutorial,
    calibrate,
    estimate,
    forecast,
    batch,
    simulate,
    certify,
    observe,
    reproduce,
    compile,
)

app = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in COMMANDS:
    app.command()(command)


def _show_version(is_asked: bool) -> None:
    if is_asked:
        show(f"intervalobs {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Bounds proved to hold a fish stock, from its catch and effort. Try: intervalobs demo"""


def run(arguments: Sequence[str]) -> int:
    """Run one command line and return its exit code."""
    return exit_code_of(lambda: dispatch(arguments))


def dispatch(arguments: Sequence[str]) -> int:
    """Like `run`, but a failure is raised."""
    parser = typer.main.get_command(app)
    # Not `parser.main`, which turns a closed pipe into exit code 1.
    try:
        with (
            spelled_for("command line"),
            parser.make_context("intervalobs", list(arguments) or ["--help"]) as context,
        ):
            return int(parser.invoke(context) or ExitCode.DONE)
    except typer.Exit as early_end:
        return early_end.exit_code
    except BrokenPipeError:
        # Only help is printed unguarded, and its reader has all that it wants.
        if "--help" not in arguments and arguments:
            raise
        return int(ExitCode.DONE)
    except typer.TyperException as error:
        culprit = getattr(error, "ctx", None)
        name = culprit.command_path if culprit else "intervalobs"
        raise InputError(f"{error.format_message()} (see '{name} --help')") from None
