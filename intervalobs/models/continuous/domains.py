"""The sets D that continuous models live in, with exact corners."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from intervalobs.arithmetic.interval import Interval, as_box
from intervalobs.arithmetic.pairs import Floats
from intervalobs.arithmetic.sides import exact_sides
from intervalobs.data.ranges import as_prior, as_range, is_sequence
from intervalobs.errors import InputError

End = Fraction | float
"""An exact number, or an infinite float."""


class Face(NamedTuple):
    name: str
    normal: Sequence[int]
    """Points outward."""
    point: list[Any]
    """A general point of the face."""


@dataclass(frozen=True)
class Box:
    lower: tuple[End, ...]
    upper: tuple[End, ...]
    written: tuple[tuple[End | Interval, End | Interval], ...] | None = None
    """The sides, if an end is known only as an interval, such as PI. `lower` and `upper` are then
    rounded outward, and a claim has to hold wherever in its interval that end is."""

    @property
    def _sides(self) -> Sequence[tuple[End | Interval, End | Interval]]:
        return self.written or list(zip(self.lower, self.upper, strict=True))

    def __len__(self) -> int:
        return len(self.lower)

    @property
    def hull(self) -> Interval:
        """The box, rounded outward."""
        return Interval(list(self.lower), list(self.upper))

    @property
    def cube(self) -> Interval:
        """The box of doubles that `place` takes onto exactly this set."""
        is_finite = np.isfinite(self.hull.to_pairs())
        return Interval(
            np.where(is_finite.any(axis=1), 0, -math.inf),
            np.where(is_finite.all(axis=1), 1, math.inf),
        )

    def place(self, z: Sequence[Any]) -> list[Any]:
        def along(t: Any, lo: End | Interval, hi: End | Interval) -> Any:
            if isinstance(lo, float):
                return t if isinstance(hi, float) else hi - t
            if isinstance(lo, Fraction) and isinstance(hi, Fraction) and lo == hi:
                return lo
            return lo + (t if isinstance(hi, float) else (hi - lo) * t)

        return [along(t, *side) for t, side in zip(z, self._sides, strict=True)]

    def faces(self, z: Sequence[Any]) -> list[Face]:
        """Each face, with z running over `cube`."""
        point = self.place(z)
        faces = []
        for i, (lo, hi) in enumerate(self._sides):
            for name, sign, end in (("lower", -1, lo), ("upper", 1, hi)):
                if not isinstance(end, float):
                    normal = [sign if j == i else 0 for j in range(len(self))]
                    faces.append(
                        Face(
                            f"the {name} face of coordinate {i}",
                            normal,
                            [*point[:i], end, *point[i + 1 :]],
                        )
                    )
        return faces

    def contains(self, box: Interval) -> bool:
        lower = [lo.hi if isinstance(lo, Interval) else lo for lo, _ in self._sides]
        upper = [hi.lo if isinstance(hi, Interval) else hi for _, hi in self._sides]
        sides = zip(lower, box.lo.tolist(), box.hi.tolist(), upper, strict=True)
        return all(low <= lo and hi <= high for low, lo, hi, high in sides)

    def project(self, x: Floats) -> Floats:
        """The nearest point (the papers' Π), in floats."""
        return np.clip(x, np.array(self.lower, dtype=float), np.array(self.upper, dtype=float))

    @property
    def projection_shares(self) -> int:
        return len(self)

    def through_projection(self, gradient: Sequence[Any], z: Sequence[Any]) -> list[Any]:
        """gradient·DΠ. As the shares z run from 0 to 1, this covers every slope of Π."""
        return [slope * share for slope, share in zip(gradient, z, strict=True)]

    def __str__(self) -> str:
        return " × ".join(
            f"[{float(lo):.6g}, {float(hi):.6g}]"
            for lo, hi in zip(self.lower, self.upper, strict=True)
        )


@dataclass(frozen=True, init=False)
class Triangle:
    """The paper's D_w: x1 >= 0, x2 >= 0 and x1 + x2 <= total. It has the methods of `Box`."""

    total: Fraction
    _corner: Fraction | Interval = field(repr=False)
    """The total, or the interval that is all that is known of it."""
    projection_shares = 3

    def __init__(self, total: Any) -> None:
        limits = as_range(total, "the triangle's total", positive=True)
        is_vague = isinstance(total, Interval) and not limits.is_known
        object.__setattr__(self, "total", limits.max)
        object.__setattr__(self, "_corner", total if is_vague else limits.max)

    def __len__(self) -> int:
        return 2

    @property
    def hull(self) -> Interval:
        return Interval([0, 0], [self.total, self.total])

    @property
    def cube(self) -> Interval:
        return Interval([0, 0], [1, 1])

    def place(self, z: Sequence[Any]) -> list[Any]:
        return [self._corner * z[0], self._corner * (1 - z[0]) * z[1]]

    def faces(self, z: Sequence[Any]) -> list[Face]:
        along = self._corner * z[0]
        return [
            Face("the face x1 = 0", (-1, 0), [0, along]),
            Face("the face x2 = 0", (0, -1), [along, 0]),
            Face("the sloping face", (1, 1), [along, self._corner - along]),
        ]

    def contains(self, box: Interval) -> bool:
        total = self._corner.lo if isinstance(self._corner, Interval) else self._corner
        return bool(np.all(box.lo >= 0) and box.sum().hi <= total)

    def project(self, x: Floats) -> Floats:
        total = float(self.total)
        clipped = np.maximum(x, 0.0)
        if clipped.sum() <= total:
            return clipped
        first = min(max((total + x[0] - x[1]) / 2, 0.0), total)
        return np.array([first, total - first])

    def through_projection(self, gradient: Sequence[Any], z: Sequence[Any]) -> list[Any]:
        """The slopes are those of a box, or along the sloping face."""
        along = (gradient[0] - gradient[1]) / 2
        return [
            (1 - z[2]) * z[i] * gradient[i] + z[2] * sign * along for i, sign in enumerate((1, -1))
        ]

    def __str__(self) -> str:
        return f"the triangle x1, x2 ≥ 0, x1 + x2 ≤ {float(self.total):.6g}"


Domain = Box | Triangle


def as_domain(given: Any, name: str = "the domain") -> Domain:
    """A domain as it is, or a box from anything that `as_box` takes, with its ends kept exact."""
    if isinstance(given, Box | Triangle):
        return given
    if isinstance(given, Mapping) and is_sequence(given.get("upper")):
        given = as_prior(given, len(given["upper"]), signed=True)
    given = list(given) if isinstance(given, Iterator) else given
    rounded = as_box(given, name)
    if np.any(rounded.is_empty):
        raise InputError(f"{name} is empty; give a lower and an upper bound for each state")
    lower: list[End] = []
    upper: list[End] = []
    sides: list[tuple[End | Interval, End | Interval]] = []
    for (lo, hi), outer in zip(exact_sides(given), rounded, strict=True):
        lower.append(_outer_end(lo, outer.lo))
        upper.append(_outer_end(hi, outer.hi))
        sides.append(
            (
                lo if isinstance(lo, Interval) and math.isfinite(outer.lo) else lower[-1],
                hi if isinstance(hi, Interval) and math.isfinite(outer.hi) else upper[-1],
            )
        )
    is_vague = any(isinstance(end, Interval) for side in sides for end in side)
    return Box(tuple(lower), tuple(upper), tuple(sides) if is_vague else None)


def _outer_end(end: End | Interval, double: float) -> End:
    if math.isinf(double):
        return double
    return end if isinstance(end, Fraction) else Fraction(double)


def require_bounded(domain: Domain) -> None:
    if not np.isfinite(domain.hull.to_pairs()).all():
        raise InputError(
            "the domain is unbounded; give a finite lower and upper bound for each state"
        )
