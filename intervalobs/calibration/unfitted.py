"""The part of a model that is given and not fitted, with the series in its terms."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from intervalobs.calibration.assessment import Assessment
from intervalobs.calibration.surveys import unfitted_surveys
from intervalobs.data.description import ages_by_stem
from intervalobs.data.series import Series
from intervalobs.errors import InputError
from intervalobs.models.age.columns.matching import match_columns
from intervalobs.models.age.model import AgeStructuredModel

_NEEDED = {"mortality": "natural mortality", "fecundity": "fecundity, or maturity and weight,"}


class Unfitted(NamedTuple):
    model: AgeStructuredModel
    series: Series | None
    """With the model's ages."""
    readings: Series | None
    """The same without its biology, which has moved into the model."""


def unfitted_model(
    assessment: Assessment, series: Series | None, kinds: Mapping[str, str], warnings: list[str]
) -> Unfitted:
    """The ages, biology and survey timings are those that an estimate from this series will use."""
    # These stand in until the series brings its own.
    biology: dict[str, Any] = {name: [1] * assessment.ages for name in _NEEDED}
    biology.update(assessment.biology)
    declared = AgeStructuredModel(
        **biology,
        yearly=assessment.yearly,
        spawning_time=assessment.spawning_time or None,
        first_age=_first_age(assessment, series),
        plus_group=assessment.plus_group,
        fishing_mortality=(0, 1),
        recruitment={"law": "constant", "alpha": 1},
        surveys=unfitted_surveys(series, kinds, warnings),
    )
    model, aligned = declared, None
    if series is not None:
        series = match_columns(declared, series, warnings.append)
        model, aligned = declared.aligned_with(series)
        if series.description.age_offset:
            warnings.append(
                "the published ages start at 1 and those of the series do not; before you add "
                "first_age, head the published columns by true age and calibrate again"
            )
    for name, words in _NEEDED.items():
        if name not in assessment.biology and name not in model.yearly:
            raise InputError(
                f"the {words} is missing; give it in a table of biology, or in the series"
            )
    for name, survey in model.surveys.items():
        if survey.kind == "biomass" and "weight" not in model.by_age:
            raise InputError(f"the survey {name} measures biomass; give the stock weights")
    if replaced := [
        name
        for name in (*assessment.biology, *assessment.yearly)
        if model.yearly.get(name) is not declared.yearly.get(name)
        and model.by_age[name] != declared.by_age[name]
    ]:
        warnings.append(
            f"the series has its own {', '.join(replaced)} by year, which an estimate will use; "
            "the model is fitted to that, and not to the biology given"
        )
    return Unfitted(model, series, aligned)


def _first_age(assessment: Assessment, series: Series | None) -> int | None:
    """Ages from 1 go undeclared unless the series has more, since they may only count classes."""
    if assessment.first_age != 1:
        return assessment.first_age
    if series is None:
        return None
    ages = ages_by_stem(series.by_true_age().headings).get("catch", [1])
    is_shifted = series.description.first_age is not None or ages[0] == 0
    if is_shifted and ages[0] != 1 and ages[-1] - ages[0] + 1 != assessment.ages:
        return 1
    return None
