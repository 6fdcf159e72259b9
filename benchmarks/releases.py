"""The first release, as a peer."""

import subprocess
from pathlib import Path

from benchmarks.reference_data import MissingDataError

RELEASED = "9b6dba0"
CHECKOUT = Path(__file__).parents[1]
JOBS = str(CHECKOUT / "benchmarks" / "solvers" / "any_release.py")


def unpack_released(folder: Path) -> Path:
    tree = folder / RELEASED
    tree.mkdir(parents=True, exist_ok=True)
    archive = subprocess.run(["git", "archive", RELEASED], cwd=CHECKOUT, capture_output=True)
    if archive.returncode:
        raise MissingDataError(f"the commit {RELEASED} is not in this clone")
    subprocess.run(["tar", "-x"], cwd=tree, input=archive.stdout, check=True)
    return tree.resolve()
