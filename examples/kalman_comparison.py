"""Guaranteed bounds against an extended Kalman filter's 95% band, on the same simulated runs.

The filter is given the true model, and the true mean and variance of the first state and of each
kind of noise. Both methods judge each year's spawning stock from earlier catches only.
"""

import sys

import numpy as np
from matplotlib.figure import Figure

import intervalobs as iob

# The stock of Guiro, Iggidr and Ngom (2009).
FECUNDITY, CATCHABILITY = np.full(3, 5.0), np.array([0.24, 0.36, 0.42])
MORTALITY, BETA, EFFORT = 0.2, 0.0002, 8 / 3
LOWER, UPPER = np.array([1000.0, 400, 100]), np.array([6000.0, 2600, 800])
CATCH_ERROR, RECRUITMENT_ERROR, YEARS = 0.1, 0.3, 20

FISHING = CATCHABILITY * EFFORT
SURVIVAL = np.exp(-MORTALITY - FISHING)
CAUGHT = FISHING / (FISHING + MORTALITY) * (1 - SURVIVAL)

# Each draws from [-1, 1], with a mean of 0 and the variance beside it.
NOISES = {
    "bell-shaped": (lambda random, size: 2 * random.beta(4, 4, size) - 1, 1 / 9),
    "uniform": (lambda random, size: random.uniform(-1, 1, size), 1 / 3),
    "at the limits": (lambda random, size: random.choice([-1, 1], size), 1),
}


def step(x, recruitment=1):
    spawning = FECUNDITY @ x
    return np.r_[recruitment * spawning / (1 + BETA * spawning), (SURVIVAL * x)[:-1]]


def simulate(random, draw):
    states = [random.uniform(LOWER, UPPER)]
    for noise in draw(random, YEARS):
        states.append(step(states[-1], 1 + RECRUITMENT_ERROR * noise))
    catches = np.array(states[:-1]) @ CAUGHT * (1 + CATCH_ERROR * draw(random, YEARS))
    return np.array(states[1:]) @ FECUNDITY, catches


def kalman_band(catches, variance):
    # The mean and covariance of a first state that is uniform on the prior.
    x = (LOWER + UPPER) / 2
    covariance = np.diag((UPPER - LOWER) ** 2 / 12)
    band = []
    for catch in catches:
        # Correct the estimate by this year's catch.
        spread = CAUGHT @ covariance @ CAUGHT
        noise = variance * CATCH_ERROR**2 * ((CAUGHT @ x) ** 2 + spread)
        gain = covariance @ CAUGHT / (spread + noise)
        x = x + gain * (catch - CAUGHT @ x)
        covariance = covariance - np.outer(gain, CAUGHT @ covariance)
        # Predict the next year.
        jacobian = np.diag(SURVIVAL[:-1], -1)
        jacobian[0] = FECUNDITY / (1 + BETA * FECUNDITY @ x) ** 2
        x = step(x)
        covariance = jacobian @ covariance @ jacobian.T
        covariance[0, 0] += variance * (RECRUITMENT_ERROR * x[0]) ** 2
        deviation = np.sqrt(FECUNDITY @ covariance @ FECUNDITY)
        band.append(FECUNDITY @ x + 1.96 * deviation * np.array([-1, 1]))
    return np.array(band).T


MODEL = iob.AgeStructuredModel(
    FECUNDITY,
    CATCHABILITY,
    MORTALITY,
    {"law": "beverton-holt", "alpha": 1, "beta": BETA},
    prior={"lower": LOWER, "upper": UPPER},
    # A hair wider than the noise, since runs in floats can pass an exact limit by rounding.
    deviations={
        "catch": (1 - CATCH_ERROR - 1e-9, 1 + CATCH_ERROR + 1e-9),
        "recruitment": (1 - RECRUITMENT_ERROR - 1e-9, 1 + RECRUITMENT_ERROR + 1e-9),
    },
)


def guaranteed_band(catches):
    spawning = iob.estimate(MODEL, iob.Series(EFFORT, catches))["spawning"]
    return np.array([spawning.lo[1:], spawning.hi[1:]])


def draw_run(axes, title, truth, ours, kalman):
    years = np.arange(1, YEARS + 1)
    axes.fill_between(years, *ours, color="C0", alpha=0.25, linewidth=0, label="guaranteed bounds")
    axes.plot(years, kalman.T, "--", color="C1", label=["Kalman 95% band", None])
    axes.plot(years, truth, "k.-", label="truth")
    axes.set(title=title, xlabel="year", xticks=years[4::5])


def main(figure="kalman-comparison.png", runs=200):
    """Returns, by noise and method: years covered, runs wholly covered, and width over truth."""
    scores = {}
    canvas = Figure(figsize=(12, 4), layout="constrained")
    panels = canvas.subplots(1, len(NOISES), sharey=True)
    print("| noise | method | years covered | runs wholly covered | mean width / truth |")
    print("|---|---|---|---|---|")
    for axes, (name, (draw, variance)) in zip(panels, NOISES.items(), strict=True):
        random = np.random.default_rng(0)
        truth, catches = np.stack([simulate(random, draw) for _ in range(int(runs))], axis=1)
        bands = {
            "intervalobs": np.array([guaranteed_band(run) for run in catches]),
            "Kalman": np.array([kalman_band(run, variance) for run in catches]),
        }
        for method, band in bands.items():
            inside = (band[:, 0] <= truth) & (truth <= band[:, 1])
            width = (band[:, 1] - band[:, 0]) / truth
            scores[name, method] = inside.mean(), inside.all(axis=1).mean(), width.mean()
            print(
                "| {} | {} | {:.1%} | {:.1%} | {:.2f} |".format(name, method, *scores[name, method])
            )
        ours, kalman = bands["intervalobs"][0], bands["Kalman"][0]
        draw_run(axes, f"noise {name}: the first run", truth[0], ours, kalman)
    panels[0].set(ylabel="spawning stock", ylim=(0, None))
    panels[0].legend(loc="lower left")
    canvas.savefig(figure, dpi=110)
    return scores


if __name__ == "__main__":
    main(*sys.argv[1:])
