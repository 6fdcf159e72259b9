"""Refuse work that is too large, before it starts."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from intervalobs.data.series import Observation
from intervalobs.errors import InputError
from intervalobs.estimation.method import Settings
from intervalobs.models.interface import SteppedModel
from intervalobs.models.window_size import require_window
from intervalobs.search.options import require_count
from intervalobs.wording import option

MAX_CASES = 2000


def require_outliers(outliers: int, horizon: int) -> None:
    require_count(outliers, option("outliers"), 0)
    if outliers >= horizon:
        raise InputError(
            f"{option('outliers')} is {outliers} with a horizon of {horizon}, so no catch would "
            "count; lengthen the horizon"
        )
    if math.comb(horizon, outliers) > MAX_CASES:
        raise InputError(
            f"{outliers} outliers in {horizon} steps make too many cases: the limit is "
            f"{MAX_CASES}; allow fewer outliers, or shorten the horizon"
        )


def has_uncertain_inputs(model: SteppedModel, rows: Sequence[Observation]) -> bool:
    return not all(item.is_known for row in rows for item in model.input_ranges(row))


@dataclass(frozen=True)
class WindowLimits:
    """Checks that a method can solve the windows that some work will need."""

    model: SteppedModel
    method_name: str
    settings: Settings
    takes_uncertain_inputs: bool
    may_shorten: bool
    """If so, a window that is too large is shortened, and only one step has to fit."""

    def require_estimate(self, rows: Sequence[Observation], steps: int) -> None:
        self._require(rows, min(self.settings.horizon, steps), "the estimate", horizons=1)

    def require_smoothing(self, rows: Sequence[Observation]) -> None:
        length = self.settings.hindsight
        self._require(
            rows, min(length, len(rows)), "smoothing", horizons=length // self.settings.horizon
        )

    def require_forecast(self, past: Sequence[Observation], future: Sequence[Observation]) -> None:
        horizon = self.settings.horizon
        # Each window holds up to one horizon of the future, and one of what came before it.
        steps = max(
            min(horizon, len(past) + done) + min(horizon, len(future) - done)
            for done in range(0, len(future), horizon)
        )
        self._require([*past[-horizon:], *future], steps, "the forecast", horizons=2)

    def _require(
        self, rows: Sequence[Observation], steps: int, purpose: str, *, horizons: int
    ) -> None:
        is_uncertain = has_uncertain_inputs(self.model, rows)
        if is_uncertain and not self.takes_uncertain_inputs:
            raise InputError(
                f"{self.method_name} needs each effort as one number; use bounded-error for a range"
            )
        if self.may_shorten:
            steps = 1
        require_window(self.model, steps, purpose, uncertain_inputs=is_uncertain, horizons=horizons)
