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


def render_figure(figure: "Figure", image_format: str) -> bytes:
    from matplotlib import rc_context

    image = io.BytesIO()
    # With no date and fixed names inside, the same figure always gives the same SVG.
    with rc_context({"svg.hashsalt": "intervalobs"}):
        metadata = {"Date": None} if image_format == "svg" else None
        figure.savefig(image, format=image_format, metadata=metadata)
    return image.getvalue()


def save_figure(figure: "Figure", path: FilePath) -> None:
    write_atomically(path, render_figure(figure, figure_format(path)))
