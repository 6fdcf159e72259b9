"""Survey indices: readings that follow the numbers at age at one moment in the year."""

import dataclasses
import re
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from intervalobs.data.deviations import as_log_normal, as_noises
from intervalobs.data.noise import Noise, describe_factors, factors_of
from intervalobs.data.ranges import Range, as_range, as_ranges, list_ranges
from intervalobs.errors import InputError

_KEYS = {"catchability", "deviation"}
_OPTIONAL_KEYS = {"timing", "kind"}
KINDS = ("numbers", "biomass", "spawning")
# A name that ended in _3 could not be told from an age in a column's name.
_NAME = re.compile(r"(?!.*_\d+$)[^\W_]\w*")


@dataclass(frozen=True)
class Survey:
    """index at age = deviation·catchability·(the number alive at `timing`, a share of the year).

    The total index is the sum over ages, off by one factor between the least and greatest.
    """

    catchability: tuple[Range, ...]
    timing: Range
    noises: tuple[Noise, ...]
    kind: str | None = None
    """What the total index measures. If that is not declared, it is read as numbers."""
    has_timing: bool = True
    """Whether the model gave the timing. If not, a `spawning` total is taken at spawning time."""
    catchability_sds: tuple[Fraction, ...] = ()
    """If the catchability is a median, the sd of each age's constant lognormal factor."""

    @property
    def deviation(self) -> tuple[Range, ...]:
        return factors_of(self.noises)

    @property
    def is_at_spawning(self) -> bool:
        return self.kind == "spawning" and not self.has_timing

    @property
    def total_noise(self) -> Noise:
        return Noise(self.total_deviation, factor_sd=max(self._seen_sds))

    @property
    def has_total_noise(self) -> bool:
        """Whether the ages agree on a standard deviation, or on having none."""
        return len(self._seen_sds) == 1

    @property
    def _seen_sds(self) -> set[Fraction]:
        return {n.factor_sd for n, q in zip(self.noises, self.catchability, strict=True) if q.max}

    def boxed(self, z: float) -> "Survey":
        """Hard limits on each reading, which take in the random part of its catchability too."""
        sds = self.catchability_sds or (Fraction(0),) * len(self.noises)
        noises = (
            dataclasses.replace(noise, factor_sd=noise.factor_sd + sd).boxed(z)
            for noise, sd in zip(self.noises, sds, strict=True)
        )
        return dataclasses.replace(self, noises=tuple(noises), catchability_sds=())

    @property
    def total_deviation(self) -> Range:
        seen = [d for d, q in zip(self.deviation, self.catchability, strict=True) if q.max]
        return Range(min(d.min for d in seen), max(d.max for d in seen))

    def __str__(self) -> str:
        text = (
            f"catchability {list_ranges(self.catchability)}, timing {self.timing}, "
            f"{describe_factors(self.noises)}"
        )
        if any(self.catchability_sds):
            sds = list_ranges(tuple(map(Range, self.catchability_sds)))
            text += (
                f"; each catchability is a median, times a constant lognormal factor with sd {sds}"
            )
        if self.is_at_spawning:
            return f"{text}; its total measures the spawning stock at spawning time"
        return text if self.kind is None else f"{text}; its total measures {self.kind}"


def as_surveys(given: Mapping[str, Any] | None, ages: int) -> dict[str, Survey]:
    """Surveys by lower-case name, from mappings of catchability, timing and deviation."""
    surveys = {}
    for name, keys in (given or {}).items():
        place = f"surveys.{name}"
        if not _NAME.fullmatch(str(name)) or name.lower() in surveys:
            raise InputError(
                f"{place}: give each survey its own name of letters, digits and _, not ending in "
                "_ and a number"
            )
        if not isinstance(keys, Mapping) or set(keys) - _OPTIONAL_KEYS != _KEYS:
            raise InputError(
                f"{place} needs catchability and deviation, and may have timing and kind; "
                "give no other keys"
            )
        if keys.get("kind") not in (None, *KINDS):
            raise InputError(f"{place}.kind is {keys['kind']!r}; use one of {', '.join(KINDS)}")
        catchability, sds = _as_catchability(keys["catchability"], ages, f"{place}.catchability")
        survey = Survey(
            catchability,
            as_range(keys.get("timing", 0), f"{place}.timing"),
            as_noises(keys["deviation"], ages, f"{place}.deviation"),
            kind=keys.get("kind"),
            has_timing="timing" in keys,
            catchability_sds=sds,
        )
        if not survey.timing.is_known or survey.timing.max > 1:
            raise InputError(
                f"{place}.timing is {survey.timing}; give one share of the year, from 0 to 1"
            )
        if not any(q.max for q in survey.catchability) or not all(d.max for d in survey.deviation):
            raise InputError(
                f"{place} could only report 0; give a catchability and deviations above 0"
            )
        surveys[name.lower()] = survey
    return surveys


def _as_catchability(
    given: Any, ages: int, place: str
) -> tuple[tuple[Range, ...], tuple[Fraction, ...]]:
    if not isinstance(given, Mapping) or not {"median", "sd"} & set(given):
        return as_ranges(given, ages, place), ()
    if set(given) != {"median", "sd"}:
        raise InputError(f"{place} needs both median and sd, and no other keys")
    sds = as_log_normal(given["sd"], place).spread(ages, place)
    return as_ranges(given["median"], ages, f"{place}.median"), sds
