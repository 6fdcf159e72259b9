"""Outputs that are angles, whose readings say nothing of whole turns.

A reading puts the angle in a range, give or take whole turns. With c the middle of that range, the
angle less c and less its whole turns is then in one interval around 0. So c enters the step as one
more input, and the jump of the wrapped angle lies opposite the reading.
"""

from __future__ import annotations

import math
import numbers
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import ENTIRE, Floats
from intervalobs.data.noise import Noise
from intervalobs.data.ranges import ONE, Range, is_sequence
from intervalobs.data.series import Observation
from intervalobs.data.vector_noise import VectorNoise
from intervalobs.errors import InputError
from intervalobs.expression.graph import Term

# What loosening adds to each side of an angle's noise, in radians.
_LOOSER_BY = Fraction(1, 10)


class _AngleNoise(Noise):
    """It never gains a factor, since a multiple of an angle depends on its whole turns."""

    def loosened(self, extra_offset: Fraction = Fraction(0)) -> Noise:
        return _AngleNoise(offset=super().loosened(extra_offset + _LOOSER_BY).offset)

    def with_error(self, error: Fraction) -> Noise:
        return self


@dataclass(frozen=True)
class Angles:
    places: tuple[int, ...]
    """Among the outputs, from 0."""

    def noise(self, measurement: VectorNoise) -> VectorNoise:
        components = list(measurement.components)
        for place in self.places:
            given = components[place]
            if given.factor != ONE:
                raise InputError(
                    f"output {place} is an angle, so a factor on it has no meaning; "
                    "give it a measurement_factor of 1, and its error in measurement_noise"
                )
            components[place] = _AngleNoise(offset=given.offset, is_declared=given.is_declared)
        return VectorNoise(measurement.name, tuple(components))

    def centres(self, bounds: Floats) -> list[Range]:
        """From where a row puts each output, whole turns aside."""
        return [Range(_centre(*bounds[place])) for place in self.places]

    def centred_bounds(self, bounds: Floats) -> Floats:
        """Where the row puts the `centred` outputs."""
        centred = bounds.copy()
        for place in self.places:
            rest = Interval(*bounds[place]) - _centre(*bounds[place])
            # Only a range strictly between -π and π is left as it is by wrapping.
            centred[place] = rest.to_pairs() if abs(rest).hi <= math.pi else ENTIRE
        return centred

    def centred(self, outputs: Sequence[Term], centres: Sequence[Term]) -> list[Term]:
        centred = list(outputs)
        for place, centre in zip(self.places, centres, strict=True):
            centred[place] = (outputs[place] - centre).wrap()
        return centred

    def nearest_to_readings(self, outputs: Sequence[Term], row: Observation) -> list[Term]:
        """Each angle with the whole turns that bring it nearest to its reading, or else to 0."""
        nearest = list(outputs)
        for place in self.places:
            reading = row.outputs[place] if place < len(row.outputs) else None
            centre = 0 if reading is None else reading.value
            nearest[place] = (outputs[place] - centre).wrap() + centre
        return nearest

    def as_read(self, readings: Sequence[float]) -> list[float]:
        """Simulated readings, with each angle from -π to π."""
        return [
            math.remainder(y, math.tau) if place in self.places and math.isfinite(y) else y
            for place, y in enumerate(readings)
        ]

    def describe(self) -> list[str]:
        return [f"output {place} is an angle in radians, read modulo 2π" for place in self.places]


def _centre(lo: float, hi: float) -> float:
    return float(lo / 2 + hi / 2) if math.isfinite(lo) and math.isfinite(hi) else 0.0


def _is_place(value: Any, count: int) -> bool:
    is_whole = isinstance(value, numbers.Integral) and not isinstance(value, bool)
    return is_whole and 0 <= value < count


def as_angles(places: Any, outputs: int, *, is_random: bool) -> Angles:
    """From the argument `angles` of a model."""
    if not is_sequence(places) or not all(_is_place(place, outputs) for place in places):
        raise InputError(
            f"angles is {places!r}; list the outputs that are angles by their places, "
            f"from 0 to {outputs - 1}, as in angles=[0]"
        )
    if len(places) and is_random:
        raise InputError(
            "angles read modulo 2π cannot be combined with standard deviations, since a normal "
            "error may hide a whole turn; give each noise hard limits, or unwrap the readings"
        )
    return Angles(tuple(sorted({int(place) for place in places})))
