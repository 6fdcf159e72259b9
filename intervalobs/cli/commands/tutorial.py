"""`intervalobs tutorial`."""

from importlib import resources
from pathlib import Path
from typing import Annotated

import typer

from intervalobs.cli.exit_code import ExitCode
from intervalobs.errors import InputError
from intervalobs.reports.terminal.console import tell


def tutorial(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Where to put the files.")],
) -> ExitCode:
    """Copy the tutorial's simulated stock into a folder."""
    from intervalobs.files.output import write_atomically

    shipped = resources.files("intervalobs").joinpath("tutorial").iterdir()
    files = {folder / file.name: file.read_bytes() for file in shipped if file.is_file()}
    try:
        for path, content in files.items():
            if path.exists() and path.read_bytes() != content:
                raise InputError(f"{path}: this would be overwritten; choose another folder")
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be used ({error.strerror}); choose another") from None
    for path, content in files.items():
        write_atomically(path, content)
    tell(f"Wrote {', '.join(sorted(path.name for path in files))} to {folder}")
    return ExitCode.DONE
