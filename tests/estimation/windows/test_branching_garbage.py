"""Whatever the guesses of a continuous window return, its bounds hold the truth."""

import numpy as np
import pytest

import intervalobs as iob
from intervalobs.estimation.windows.continuous.guessing.shooter import Shooter, Trajectory
from intervalobs.estimation.windows.continuous.guessing.splitting import Splitter
from intervalobs.estimation.windows.continuous.guessing.trajectories import Trajectories
from tests.garbage import KINDS, garbage

MODEL = iob.ContinuousModel(
    lambda x, u, p: -p["m"] * x,
    lambda x, u, p: x,
    [(1, 2)],
    parameters={"m": iob.Range(0, 1)},
    measurement_noise=0.25,
)
READINGS = (1.5, 1.0)
# The first two states may be anywhere within the noise of their readings, if they do not rise.
FIRST, SECOND = np.array([[1.25, 1.25, 1.75, 1.75], [0.75, 1.25, 0.75, 1.25]])
LAST = SECOND**2 / FIRST
TRUTHS = np.column_stack([LAST, LAST, np.log(FIRST / SECOND)])


def spoil_cutoffs(monkeypatch, draw):
    monkeypatch.setattr(Trajectories, "cutoff", lambda *_: float(draw()))
    monkeypatch.setattr(Trajectories, "is_far", lambda *_: False)


def spoil_splits(monkeypatch, draw):
    random = np.random.default_rng(0)

    def choose(_self, layout, *_):
        return int(random.integers(layout.count)), float(draw())

    monkeypatch.setattr(Splitter, "choose", choose)
    monkeypatch.setattr("intervalobs.estimation.windows.continuous.leaf.has_shrunk", lambda *_: 0)


def spoil_trajectories(monkeypatch, draw):
    def follow(_self, layout, point):
        count = layout.count + len(layout.steps)
        return Trajectory(draw(count), draw((count, len(point))))

    monkeypatch.setattr(Shooter, "follow", follow)
    # Every one of them is taken to fit the data.
    monkeypatch.setattr(
        Trajectories, "_excess", lambda _self, found: np.full((len(found.values), 2), -1.0)
    )


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("spoil", [spoil_cutoffs, spoil_splits, spoil_trajectories])
def test_any_guess_will_do(monkeypatch, spoil, kind):
    spoil(monkeypatch, garbage(kind))
    with np.errstate(all="ignore"):
        result = iob.estimate(MODEL, iob.Series(0, READINGS), budget=200)
    lower, upper = result.bounds[-1].T
    assert np.all((lower <= TRUTHS) & (upper >= TRUTHS))
