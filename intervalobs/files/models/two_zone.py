"""The keys of a model file with `kind = "two-zone"`."""

from collections.abc import Mapping
from typing import Any

from intervalobs.files.models.continuous_schema import ContinuousStock
from intervalobs.files.models.schema import Parameter, Parameters
from intervalobs.models.continuous.two_zone import TwoZoneModel


class _Stock(ContinuousStock):
    growth: Parameters
    capacity: Parameters
    migration: Parameters
    catchability: Parameter


def build(keys: Mapping[str, Any]) -> TwoZoneModel:
    return TwoZoneModel(**_Stock.checked(keys).arguments(2))
