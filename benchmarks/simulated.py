"""Simulated windows of the stock of Guiro, Iggidr and Ngom (2009), for any number of ages."""

import random
from dataclasses import replace

from benchmarks.window import EXACT, Window

LAWS = ("beverton-holt", "ricker")
SEED = 1


def simulate(law: str, ages: int, steps: int, noise: float = 0.0) -> tuple[Window, list[float]]:
    """A window whose prior is the invariant box, and the true state after its last step."""
    draw = random.Random(SEED).uniform
    # The paper's effort would leave nothing of the older ages of a longer-lived stock.
    usual_effort = 8 / 3 if ages == 3 else 8 / ages
    least_effort = 0.8 * usual_effort
    catchability = [0.24 + 0.18 * age / (ages - 1) for age in range(ages)]
    window = Window(
        law=law,
        alpha=1.0,
        beta=0.0002,
        fecundity=[5.0] * ages,
        catchability=[0.24, 0.36, 0.42] if ages == 3 else catchability,
        mortality=[0.2] * ages,
        prior_upper=[],
        effort=[least_effort],
        catch=[],
        catch_factor=(1 - noise, 1 + noise) if noise else EXACT,
    )
    invariant = [window.most_recruits]
    for survival in window.rates()[0][0][:-1]:
        invariant.append(invariant[-1] * survival)
    start = [draw(0.2, 0.8) * most for most in invariant]
    effort = [draw(least_effort, 1.2 * usual_effort) for _ in range(steps)]
    window = replace(window, prior_upper=invariant, effort=effort)
    catches, last = window.unroll(start, lambda _, s: window.recruits(s), window.rates())
    return replace(window, catch=[c * draw(1 - noise, 1 + noise) for c in catches]), last
