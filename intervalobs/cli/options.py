"""Arguments and options that several commands share."""

import math
from pathlib import Path
from typing import Annotated

import typer

from intervalobs.errors import InputError

# These two are the library's, repeated here so that --help need not import NumPy.
MOST_STEPS = 100_000
DEFAULT_TOLERANCE = 0.01


def _positive(tolerance: float) -> float:
    if not 0 < tolerance < math.inf:
        raise InputError(f"--tolerance is {tolerance:g}; give a finite number above 0")
    return tolerance


ModelFile = Annotated[Path, typer.Argument(metavar="MODEL", help="The model, a TOML file.")]
SeriesFile = Annotated[
    Path,
    typer.Argument(metavar="SERIES", help="A CSV, TSV or xlsx table, or a Lowestoft folder."),
]
BoundsFile = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Write the bounds: .csv, .tsv, .xlsx or .json.")
]
ReportFile = Annotated[
    Path | None, typer.Option(metavar="FILE.html", help="Write a self-contained report.")
]
Horizon = Annotated[
    int | None,
    typer.Option(
        metavar="N", min=1, max=MOST_STEPS, help="Steps in a window. By default it suits the model."
    ),
]
Tolerance = Annotated[
    float,
    typer.Option(
        metavar="T", callback=_positive, help="Slack allowed in a bound, as a share of the width."
    ),
]
Budget = Annotated[
    int | None,
    typer.Option(metavar="N", min=0, help="Work limit for a window. Any limit gives valid bounds."),
]
Outliers = Annotated[
    int, typer.Option(metavar="K", min=0, help="Catches in a window that may be arbitrarily wrong.")
]
FigureFile = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Write a figure: .png, .pdf, .svg or .jpg.")
]
Seed = Annotated[int, typer.Option(metavar="N", min=0, help="Seed of the random deviations.")]
Corrected = Annotated[
    bool, typer.Option("--corrected", help="Let each time use its own readings too.")
]
Confidence = Annotated[
    float | None,
    typer.Option(
        metavar="P",
        help="With standard deviations, each interval's least probability. By default 0.95.",
    ),
]
