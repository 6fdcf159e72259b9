"""The guaranteed band beside the observers of El Mazoudi et al. (2008), on their Table 1 stock.

The observers see the exact catch at every instant and start from the paper's guess. The band sees
it every 0.1 time units to within 2%, and starts from the whole domain D.
"""

import sys

import numpy as np
from matplotlib.figure import Figure

import intervalobs as iob

START = [5, 8, 10, 10, 8]
GUESS = [6, 4, 5, 10, 8]
DURATION = 6
COLOURS = {1: "#1b9e77", 5: "#e6ab02", 15: "#d7191c"}

MODEL = iob.StageModel(
    ageing="0.8",
    mortality=["0.5", "0.2", "0.2", "0.1", "0.05"],
    fecundity=[0, 0, 5, 10, "7.5"],
    predation=["0.2", 0, "0.1", "0.1", "0.1"],
    catchability=[0, 0, 0, "0.1", "0.15"],
    effort=1,
    output="catch-per-effort",
    deviations={"catch": ("0.98", "1.02")},
)


def draw_stage(axes, stage, truth, result, runs):
    # Each bound in `between` lasts from one time to the next, so it is drawn as a step.
    edges = np.repeat(result.times, 2)[1:-1]
    band = np.repeat(result.between[:, stage], 2, axis=0)
    axes.fill_between(edges, *band.T, color="#2166ac", alpha=0.3, lw=0, label="guaranteed band")
    axes.plot(truth.times, truth.states[:, stage], color="black", lw=1, label="truth")
    for theta, run in runs.items():
        label = f"observer, θ = {theta}"
        if run.stopped_early:
            label += f": {run.outcome} at t = {run.end_time:.3g}"
        axes.plot(run.times, run.states[:, stage], "--", color=COLOURS[theta], lw=1.2, label=label)
    top = MODEL.domain.hull.hi[stage]
    axes.set(
        title=f"stage {stage}",
        xlabel="time",
        xlim=(-0.05, DURATION),
        ylim=(-0.15 * top, 1.05 * top),
    )


def main(path="guaranteed-band.png"):
    truth = iob.simulate(MODEL, START, steps=10 * DURATION, interval="0.1", seed=1)
    result = iob.estimate(MODEL, truth.series)
    options = {"start": START, "guess": GUESS, "duration": DURATION, "extension": "none"}
    runs = {
        theta: iob.observe(MODEL, observer="explicit-gain", theta=theta, **options)
        for theta in COLOURS
    }
    figure = Figure(figsize=(12, 6.5), layout="constrained")
    *panels, corner = figure.subplots(2, 3).flat
    for stage, axes in enumerate(panels):
        draw_stage(axes, stage, truth, result, runs)
    corner.axis("off")
    corner.legend(*panels[0].get_legend_handles_labels(), loc="center", frameon=False)
    figure.suptitle("A proved band from noisy samples, and point estimates from the exact catch")
    figure.savefig(path, dpi=110)
    print(
        f"stage 0 at time {DURATION}: {result['stage_0'][-1]:.4}, truly {truth.states[-1, 0]:.2f}"
    )
    return result, truth, runs


if __name__ == "__main__":
    main(*sys.argv[1:])
