"""The look that all figures share."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

BLUE = "#2166ac"
RED = "#b2182b"
ORANGE = "#c25e00"
GREY = "#6b747d"


def style_panel(axes: "Axes") -> None:
    axes.tick_params(labelsize=9)
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)


def add_legend(figure: "Figure", **placement: Any) -> None:
    """One row below the panels, with each label once."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
            entries.setdefault(label, handle)
    figure.legend(
        entries.values(),
        entries,
        loc="lower center",
        ncols=len(entries),
        frameon=False,
        **placement,
    )
