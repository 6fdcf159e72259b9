"""Judge a polytope by rays from its centre: its volume, and which of its cuts matter."""

import functools
from typing import Any

import numpy as np

from intervalobs.arithmetic.pairs import Floats, Integers
from intervalobs.estimation.memory.guessing.directions import half_widths

_RAYS = 400
_CENTRING_STEPS = 8
# A cut is not worth a row unless it shortens the rays by this much in all.
_LEAST_EFFECT = 0.02


@functools.cache
def _rays(size: int) -> Floats:
    rays = np.random.default_rng(0).normal(size=(size, _RAYS))
    units: Floats = rays / np.linalg.norm(rays, axis=0)
    return units


class Shape:
    """A box cut by slabs. Row i of it is side i of the box, and the later rows are the slabs."""

    def __init__(self, box: Floats, weights: Floats, limits: Floats) -> None:
        self._size = size = len(box)
        middle, halves = box.mean(axis=1), half_widths(box)
        self._limits = np.concatenate([box, limits])
        widths = half_widths(self._limits)
        rows = np.concatenate([np.eye(size), weights])
        # In the coordinates y, row i says |unit[i]·y - offset[i]| <= 1, and the set is round.
        self._scaled = rows * halves / widths[:, None]
        self._unit, self._triangle = np.linalg.qr(self._scaled)
        offset = (self._limits.mean(axis=1) - rows @ middle) / widths
        self._levels = self._centre(offset)
        self._log_scale = np.log(halves).sum() - np.log(np.abs(np.diag(self._triangle))).sum()

    def _centre(self, offset: Floats) -> Floats:
        """Each row's value at a point well inside, by the reweighting of Lawson (1961)."""
        levels, emphasis = offset, np.ones(len(offset))
        for _ in range(_CENTRING_STEPS):
            weighted = self._unit.T * emphasis
            levels = self._unit @ np.linalg.solve(weighted @ self._unit, weighted @ offset) - offset
            emphasis *= np.abs(levels) + 0.2
            emphasis = np.maximum(emphasis / emphasis.max(), 1e-6)
        return levels

    def core(self, share: float) -> Floats | None:
        """Each row's limits, drawn in to this share around the centre; None if that is unknown."""
        if not np.abs(self._levels).max() < 1:
            return None
        centre = self._limits.mean(axis=1) + self._levels * half_widths(self._limits)
        core: Floats = centre[:, None] + share * (self._limits - centre[:, None])
        return core

    def _lengths(self, rays: Floats) -> Floats:
        """rows × rays: how far each ray goes before it meets each row."""
        rates = self._unit @ rays
        room = 1 - np.sign(rates) * np.clip(self._levels, -0.95, 0.95)[:, None]
        lengths: Floats = room / (np.abs(rates) + 1e-30)
        return lengths

    def log_volume(self) -> float:
        """Up to a constant that depends only on the dimension."""
        lengths = self._lengths(_rays(self._size)).min(axis=0)
        return float(self._log_scale + np.log(np.mean(lengths**self._size)))

    def useful_cuts(self, most: int) -> Integers:
        """The numbers of the slabs that cut off the most."""
        # In many dimensions no random ray goes near the corner of the box that a slab cuts.
        corners = self._triangle @ np.sign(self._scaled[self._size :]).T
        lengths = np.log(self._lengths(np.hstack([_rays(self._size), corners, -corners])))
        rows: Any = np.union1d(np.arange(self._size), lengths.argmin(axis=0))
        while len(rows) > self._size:
            nearest, second = np.partition(lengths[rows], 1, axis=0)[:2]
            effects = np.bincount(lengths[rows].argmin(axis=0), second - nearest, len(rows))
            weakest = self._size + int(np.argmin(effects[self._size :]))
            if len(rows) - self._size <= most and effects[weakest] >= _LEAST_EFFECT:
                break
            rows = np.delete(rows, weakest)
        useful: Integers = rows[self._size :] - self._size
        return useful
