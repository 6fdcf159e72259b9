"""The keys of a model file with `kind = "two-zone"`."""

from collections.abc import Mapping
from typing import Any

from intervalobs.files.continuous_schema import ContinuousStock
from intervalobs.files.schema import Parameter, Parameters
from intervalobs.models.two_zone import TwoZoneModel


class _Stock(ContinuousStock):
    growth: Parameters
    capacity: Parameters
    migration: Parameters
    catchability: Parameter


def build(keys: Mapping[str, Any]) -> TwoZoneModel:
    return TwoZoneModel(**_Stock.checked(keys).arguments(2))
