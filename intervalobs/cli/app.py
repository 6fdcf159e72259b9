"""Gather the commands, and turn their outcomes into exit codes."""

import gc
import os
import sys
from collections.abc import Sequence
from typing import Annotated, NoReturn

import typer

from intervalobs import __version__
from intervalobs.cli.batch import batch
from intervalobs.cli.calibrate import calibrate
from intervalobs.cli.certify import certify
from intervalobs.cli.console import show, tell
from intervalobs.cli.demo import demo
from intervalobs.cli.estimate import estimate
from intervalobs.cli.exit_code import ExitCode
from intervalobs.cli.forecast import forecast
from intervalobs.cli.observe import observe
from intervalobs.cli.reproduce import reproduce
from intervalobs.cli.simulate import simulate
from intervalobs.cli.tutorial import tutorial
from intervalobs.errors import InputError, RoundingModeError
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
    parser = typer.main.get_command(app)
    try:
        with spelled_for("command line"):
            code = parser.main(list(arguments) or ["--help"], "intervalobs", standalone_mode=False)
    except typer.TyperException as error:
        context = getattr(error, "ctx", None)
        name = context.command_path if context else "intervalobs"
        tell(f"error: {error.format_message()} (see '{name} --help')")
        return ExitCode.BAD_INPUT
    except (InputError, RoundingModeError) as error:
        tell(f"error: {error}")
        return ExitCode.BAD_INPUT
    except KeyboardInterrupt:
        return ExitCode.INTERRUPTED
    return int(code or ExitCode.DONE)


def main() -> NoReturn:
    # Numba and Matplotlib load many objects that never die; sweeping them slows a short run.
    gc.set_threshold(100_000)
    code = run(sys.argv[1:])
    gc.freeze()
    if code == ExitCode.INTERRUPTED:
        # Another thread may be inside the compiler, which an orderly shutdown would crash.
        os._exit(code)
    sys.exit(int(code))
