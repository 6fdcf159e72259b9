"""Find the reference windows and stocks, which are not part of the repository."""

import os
from pathlib import Path

VARIABLE = "INTERVALOBS_REFERENCE_DATA"


class MissingDataError(Exception):
    """The suite cannot run, and is skipped."""


def reference_folder(name: str) -> Path:
    if not os.environ.get(VARIABLE):
        raise MissingDataError(f"{VARIABLE} is not set; set it to the folder that holds {name}/.")
    folder = Path(os.environ[VARIABLE], name)
    if not folder.is_dir():
        raise MissingDataError(f"{folder} is not a folder; check {VARIABLE}.")
    return folder
