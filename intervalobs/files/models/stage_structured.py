"""The keys of a model file with `kind = "stage-structured"`."""

from collections.abc import Mapping
from typing import Any

from pydantic import StrictStr

from intervalobs.files.models.continuous_schema import ContinuousStock
from intervalobs.files.models.schema import Parameter, Parameters
from intervalobs.models.continuous.stage_structured import StageModel


class _Stock(ContinuousStock):
    ageing: Parameter
    mortality: Parameters
    fecundity: list[Parameter]
    predation: Parameters
    catchability: Parameters
    output: StrictStr | None = None


def build(keys: Mapping[str, Any]) -> StageModel:
    stock = _Stock.checked(keys)
    return StageModel(**stock.arguments(len(stock.fecundity)))
