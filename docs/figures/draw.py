"""Redraw the figures of the manual, beside this script.

python docs/figures/draw.py            # all of them
python docs/figures/draw.py demo band  # only those named
"""

import runpy
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

import intervalobs as iob
from intervalobs.cli.app import run

FOLDER = Path(__file__).resolve().parent
EXAMPLES = FOLDER.parents[1] / "examples"
BLUE, ORANGE = "#2166ac", "#b35806"
WIDEST = 1000  # pixels


def demo(path):
    if run(["demo", "--plot", str(path)]) != 0:
        sys.exit("the demo failed")


def window(path):
    horizon = 4
    figure = Figure(figsize=(8, 2.4), layout="constrained")
    axes = figure.subplots()
    for row, first in enumerate([2015, 2016, 2017]):
        last = first + horizon
        axes.barh(row, horizon, left=first, height=0.5, color=BLUE, alpha=0.2)
        (start,) = axes.plot(first, row, "s", color="grey")
        (catches,) = axes.plot([year + 0.5 for year in range(first, last)], [row] * horizon, "kx")
        (end,) = axes.plot(last, row, "o", color=ORANGE)
    axes.set(title=f"Three successive windows, with a horizon of {horizon}", yticks=[])
    axes.set_xlim(2014.7, 2021.3)
    axes.invert_yaxis()
    axes.spines[["left", "top", "right"]].set_visible(False)
    labels = ["bounds found earlier", "a year's effort and catch", "new bounds"]
    figure.legend([start, catches, end], labels, loc="outside lower center", ncols=3, frameon=False)
    figure.savefig(path)


def hindsight(path):
    model = iob.load_model(EXAMPLES / "model.toml")
    series = iob.read_series(EXAMPLES / "series.csv")
    filtered = iob.estimate(model, series)
    smoothed = iob.estimate(model, series, smooth=True)
    future = iob.safe_effort(model, series, limit=6000, years=5).forecast
    figure = Figure(figsize=(8, 3.4), layout="constrained")
    axes = figure.subplots()
    for result, label, colour, opacity in [
        (filtered, "from earlier catches only", BLUE, 0.2),
        (smoothed, "in hindsight", BLUE, 0.55),
        (future, "forecast at the advised effort", ORANGE, 0.35),
    ]:
        bounds = result["spawning"]
        style = {"color": colour, "alpha": opacity, "linewidth": 0}
        axes.fill_between(result.times, bounds.lo, bounds.hi, label=label, **style)
    axes.hlines(6000, future.times[0], future.times[-1], "black", "dashed", label="limit")
    axes.set(ylabel="spawning stock", ylim=(0, 1.2 * future["spawning"].hi.max()))
    axes.locator_params(axis="x", integer=True)
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    figure.savefig(path)


def pendulum(path):
    runpy.run_path(EXAMPLES / "pendulum.py")["main"](path)


def ranges(path):
    runpy.run_path(EXAMPLES / "range_only.py")["main"](path.parent)
    panels = [Image.open(drawn) for drawn in sorted(path.parent.glob("range-only-*.png"))]
    Image.fromarray(np.hstack(panels)).save(path)


def predators(path):
    runpy.run_path(EXAMPLES / "lotka_volterra.py")["main"](path)


def observer(path):
    model = iob.load_model(EXAMPLES / "guiro-2008.toml")
    observed = iob.observe(model, theta=30, start=[21, 20, 15], guess=[35, 12, 8], duration=3)
    iob.plot_run(observed, path)


def band(path):
    runpy.run_path(EXAMPLES / "guaranteed_band.py")["main"](path)


def kalman(path):
    # The figure shows only the first run under each kind of noise.
    runpy.run_path(EXAMPLES / "kalman_comparison.py")["main"](path, runs=1)


FIGURES = {
    draw.__name__: draw
    for draw in (window, demo, hindsight, pendulum, ranges, predators, observer, band, kalman)
}


def save_small(source, destination):
    """A narrower image with a palette takes a fraction of the space in the repository."""
    with Image.open(source) as drawn:
        image = drawn.convert("RGB")
    image.thumbnail((WIDEST, image.height), Image.Resampling.LANCZOS)
    image.quantize(128, Image.Quantize.FASTOCTREE).save(destination, optimize=True)


def main(names):
    for name in names:
        if name not in FIGURES:
            sys.exit(f"there is no figure {name!r}; choose from {', '.join(FIGURES)}")
    with TemporaryDirectory() as scratch:
        for name in names or FIGURES:
            drawn = Path(scratch, f"{name}.png")
            FIGURES[name](drawn)
            save_small(drawn, FOLDER / drawn.name)


if __name__ == "__main__":
    main(sys.argv[1:])
