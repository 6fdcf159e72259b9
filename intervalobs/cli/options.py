"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

ModelFile = Annotated[Path, typer.Argument(metavar="MODEL", help="The model, a TOML file.")]
SeriesFile = Annotated[
    Path,
    typer.Argument(metavar="SERIES", help="A CSV, TSV or xlsx table, or a Lowestoft folder."),
]
BoundsFile = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Write the bounds: .csv, .xlsx or .json.")
]
ReportFile = Annotated[
    Path | None, typer.Option(metavar="FILE.html", help="Write a self-contained report.")
]
Outliers = Annotated[
    int, typer.Option(metavar="K", min=0, help="Catches in a window that may be arbitrarily wrong.")
]
FigureFile = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Write a figure: .png, .pdf, .svg or .jpg.")
]
Seed = Annotated[int, typer.Option(metavar="N", min=0, help="Seed of the random deviations.")]
