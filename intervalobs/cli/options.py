"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

ModelFile = Annotated[Path, typer.Argument(metavar="MODEL", help="The model, a TOML file.")]
BoundsFile = Annotated[
    Path | None, typer.Option(metavar="FILE.csv", help="Write the bounds to this CSV file.")
]
FigureFile = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Write a figure: .png, .pdf, .svg or .jpg.")
]
Seed = Annotated[int, typer.Option(metavar="N", min=0, help="Seed of the random deviations.")]
