"""Write a figure to a file."""

import io
from pathlib import Path
from typing import TYPE_CHECKING

from intervalobs.errors import InputError
from intervalobs.files.output import write_atomically
from intervalobs.files.text import FilePath

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = ("png", "pdf", "svg", "jpg", "jpeg")


def figure_format(path: FilePath) -> str:
    """The format that a file name asks for."""
    suffix = Path(path).suffix.lower().removeprefix(".")
    if suffix not in FORMATS:
        raise InputError(f"{path}: unknown figure format; end the name in .{', .'.join(FORMATS)}")
    return suffix


def save_figure(figure: "Figure", path: FilePath) -> None:
    image = io.BytesIO()
    figure.savefig(image, format=figure_format(path))
    write_atomically(path, image.getvalue())
