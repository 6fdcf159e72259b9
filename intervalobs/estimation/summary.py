"""An estimate in words, alike in a terminal, a stored file and a report."""

from __future__ import annotations

from intervalobs.estimation.result import Estimate
from intervalobs.search.status import Status
from intervalobs.wording import option

# The first words of the assumptions of a forecast that are also among its remarks.
SHORTFALL = "the stock is not proved able to supply the catch"
PASSED_OVER = "the forecast takes the inconsistent windows"

_HEADINGS = {
    "filtered": "Guaranteed bounds",
    "corrected": "Guaranteed bounds",
    "smoothed": "Guaranteed bounds in hindsight",
    "forecast": "Guaranteed forecast",
}
_SUBJECTS = {
    "filtered": "Bounds",
    "corrected": "Bounds",
    "smoothed": "Bounds in hindsight",
    "forecast": "Forecast bounds",
}
_DATA_USED = {
    "filtered": "Each row uses only data from before its time.",
    "corrected": "Each row uses the data up to and including its time.",
    "smoothed": "Each row uses all the data, from before and after its time.",
    "forecast": "Each row is a forecast from all the data, under the planned fishing.",
}


def heading(result: Estimate) -> str:
    if result.method == "least-squares":
        return "Bounds on the best fit, which on noisy data need not be the truth"
    if result.confidence is not None:
        chance = percent(result.confidence)
        return f"{_SUBJECTS[result.kind]}, each with at least {chance} probability, not all at once"
    return _HEADINGS[result.kind]


def percent(confidence: float) -> str:
    return f"{100 * confidence:.10g}%"


def describe_method(result: Estimate) -> str:
    data = _DATA_USED[result.kind]
    if result.kind == "smoothed" and result.confidence is not None:
        data = "Each row uses a window of data from before and after its time."
    return (
        f"Method {result.method}, horizon {result.horizon}, tolerance {result.tolerance:g}. {data}"
    )


def remarks(result: Estimate) -> list[str]:
    """What a reader must not miss, such as wrong catches and the rows that met the work limit."""
    lines = [
        f"Warning: {line}."
        for line in result.assumptions
        if line.startswith((SHORTFALL, PASSED_OVER))
    ]
    if result.wrong_catches:
        subject = (
            "catch at time {} is" if len(result.wrong_catches) == 1 else "catches at times {} are"
        )
        times = ", ".join(map(str, result.wrong_catches))
        lines.append(f"The {subject.format(times)} proved wrong, if the other assumptions hold.")
    if result.valid_until is not None:
        lines.append(
            f"The step from time {result.valid_until} could not be validated, so later bounds are "
            "infinite."
        )
    unfinished = result.status.count(Status.BUDGET)
    if unfinished:
        lines.append(
            f"At {unfinished} of {len(result.times)} times the status is 'budget': the bounds are "
            f"valid, but the work limit came first, so a larger {option('budget')} may narrow them."
        )
    return lines


def findings(result: Estimate) -> list[str]:
    """Any contradiction, then the remarks."""
    if result.contradiction is None:
        return remarks(result)
    return [f"Inconsistent: {result.contradiction.message}.", *remarks(result)]
