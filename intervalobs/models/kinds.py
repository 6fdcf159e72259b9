"""Every kind of model that users pass, brought to the one interface."""

from __future__ import annotations

from intervalobs.errors import InputError
from intervalobs.models.continuous.model import ContinuousModel
from intervalobs.models.continuous.sampled import SampledModel
from intervalobs.models.interface import SteppedModel

Model = SteppedModel | ContinuousModel


def as_stepped(model: Model) -> SteppedModel:
    if isinstance(model, ContinuousModel):
        return SampledModel(model)
    if not hasattr(model, "transition"):
        raise InputError("model must be a model; use load_model(path) or AgeStructuredModel(...)")
    return model
