"""Figure 1 of Guiro, Iggidr and Ngom (2009): a stock and its interval observer.

    python examples/figure_1.py [figure-1.png]

The paper draws Beverton-Holt recruitment; Ricker is added with the same parameters. The paper
does not give its first state, so START is our own choice inside the invariant box.
"""

import sys

from matplotlib.figure import Figure

import intervalobs as iob

LAWS = ("beverton-holt", "ricker")
EFFORT = "8/3"
START = [(500, 500), (600, 600), (50, 50)]
HORIZON = 3
STEPS = 12


def observe(law: str):
    """Simulate exact catches, and run the paper's estimator on them from its box Ω."""
    model = iob.AgeStructuredModel(
        fecundity=[5, 5, 5],
        catchability=["0.24", "0.36", "0.42"],
        mortality="0.2",
        recruitment=iob.Recruitment(law, alpha=1, beta="0.0002"),
    )
    model = model.replace(prior=model.invariant_box(EFFORT))
    truth = iob.simulate(model, START, EFFORT, steps=STEPS)
    return truth, iob.estimate(model, truth.series, HORIZON, method="least-squares")


def main(path: str = "figure-1.png") -> None:
    figure = Figure(figsize=(11, 6), dpi=110, layout="constrained")
    for law, panels in zip(LAWS, figure.subplots(len(LAWS), 3, sharex=True), strict=True):
        truth, result = observe(law)
        for age, axes in enumerate(panels):
            axes.plot(truth.times, truth.states[:, age], color="black", label="state $x$")
            axes.plot(result.times, result.lower[:, age], "C3--", label="interval observer $X$")
            axes.plot(result.times, result.upper[:, age], "C3--")
            axes.set_title(f"{law.title()}: $x_{age + 1}(k)$ and $X_{age + 1}(k)$")
        is_inside = ((result.lower <= truth.states) & (truth.states <= result.upper)).all()
        width = ((result.upper - result.lower) / truth.states)[HORIZON:].max()
        print(f"{law}: truth inside: {is_inside}; relative width from k = {HORIZON}: {width:.1e}")
    figure.axes[0].legend()
    figure.supxlabel("time $k$")
    figure.savefig(path)
    print(f"Wrote {path}")


if __name__ == "__main__":
    main(*sys.argv[1:])
