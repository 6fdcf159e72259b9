"""The keys of a model file with `kind = "age-structured"`."""

from collections.abc import Mapping
from typing import Any

from pydantic import StrictBool, StrictStr

from intervalobs.files.models.schema import (
    Catchability,
    Deviation,
    Number,
    Numbers,
    Parameter,
    Parameters,
    Prior,
    Section,
)
from intervalobs.models.age.model import AgeStructuredModel


class _Recruitment(Section):
    law: StrictStr
    alpha: Parameter
    beta: Parameter = None
    gamma: Parameter = None
    c: Parameter = None


class _Deviations(Section):
    catch: Deviation = None
    catch_at_age: Deviation = None
    recruitment: Deviation = None
    fishing: Deviation = None
    survival: Deviation = None


class _Survey(Section):
    catchability: Catchability
    timing: Number = None
    deviation: Deviation
    kind: StrictStr | None = None


class _Yearly(Section):
    mortality: dict[str, Numbers] | None = None
    fecundity: dict[str, Numbers] | None = None
    weight: dict[str, Numbers] | None = None
    catch_weight: dict[str, Numbers] | None = None
    spawning_fishing: dict[str, Numbers] | None = None
    spawning_mortality: dict[str, Numbers] | None = None


class _SpawningTime(Section):
    fishing: Parameters = None
    mortality: Parameters = None


class _Units(Section):
    numbers: StrictStr | None = None
    biomass: StrictStr | None = None
    catch: StrictStr | None = None


class _Stock(Section):
    # The model says which of the first three are missing, since other keys can stand in for them.
    fecundity: Parameters = None
    catchability: Parameters = None
    mortality: Parameters = None
    fishing_mortality: Deviation = None
    season: Parameter = None
    plus_group: StrictBool | None = None
    weight: Parameters = None
    catch_weight: Parameters = None
    recruitment: _Recruitment
    prior: Prior | None = None
    deviations: _Deviations | None = None
    surveys: dict[str, _Survey] | None = None
    yearly: _Yearly | None = None
    first_age: Number = None
    spawning_time: _SpawningTime | None = None
    mean_fishing_ages: Numbers = None
    same_fishing_from: Number = None
    name: StrictStr | None = None
    units: _Units | None = None


def build(keys: Mapping[str, Any]) -> AgeStructuredModel:
    return AgeStructuredModel(**_Stock.checked(keys).given())
