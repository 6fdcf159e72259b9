"""`intervalobs certify`."""

import json
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

import typer

from intervalobs.cli.exit_code import ExitCode
from intervalobs.cli.options import MOST_STEPS, ModelFile
from intervalobs.cli.progress import announcing_compilation
from intervalobs.errors import InputError
from intervalobs.reports.terminal.console import show, show_paragraph, tell
from intervalobs.wording import option, refuse_options

if TYPE_CHECKING:
    from intervalobs.arithmetic.interval import Interval
    from intervalobs.certificates.result import Certificate


class Observer(StrEnum):
    HIGH_GAIN = "high-gain"
    EXPLICIT_GAIN = "explicit-gain"


class Design(StrEnum):
    LYAPUNOV = "lyapunov"
    RICCATI = "riccati"


def certify(
    model_file: ModelFile,
    theta: Annotated[
        str | None, typer.Option(metavar="GAIN", help="Also check an observer with this gain.")
    ] = None,
    observer: Annotated[
        Observer | None,
        typer.Option(help="The observer that --theta is for. By default high-gain."),
    ] = None,
    feedback: Annotated[
        Design | None, typer.Option(help="Also prove a region of attraction for this feedback.")
    ] = None,
    claimed_lipschitz: Annotated[
        str | None, typer.Option(metavar="L", help="Check this Lipschitz constant of the field.")
    ] = None,
    effort: Annotated[
        str | None, typer.Option(metavar="E", help="The effort, for an age-structured model.")
    ] = None,
    horizon: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=1, max=MOST_STEPS, help="Catches seen, for an age-structured model."
        ),
    ] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print JSON in place of the table.")
    ] = False,
) -> ExitCode:
    """Prove or refute what observers of a model rest on."""
    from intervalobs.certificates import report
    from intervalobs.data.ranges import as_range
    from intervalobs.files.models.reader import load_model
    from intervalobs.files.text import blaming
    from intervalobs.models.continuous.model import ContinuousModel

    if observer is not None and theta is None:
        raise InputError("--observer needs a gain to check; give --theta too")
    with announcing_compilation():
        model = load_model(model_file)
        if isinstance(model, ContinuousModel):
            refuse_options("an age-structured model", effort=effort, horizon=horizon)
        else:
            refuse_options(
                "a continuous model",
                theta=theta,
                feedback=feedback,
                claimed_lipschitz=claimed_lipschitz,
            )
            if effort is None:
                raise InputError(
                    "an age-structured model is certified at one effort; give --effort"
                )
        numbers = {"theta": theta, "claimed_lipschitz": claimed_lipschitz, "effort": effort}
        for name, text in numbers.items():
            if text is not None:
                as_range(text, option(name), positive=name == "theta")
        with blaming(model_file):
            results = report.certify(
                model,
                theta=theta,
                observer=(observer or Observer.HIGH_GAIN).value,
                feedback=feedback and feedback.value,
                claimed_lipschitz=claimed_lipschitz,
                effort=effort,
                horizon=horizon,
                on_certificate=None if as_json else _show_row,
            )
    if as_json:
        show(
            json.dumps({"format": 1, "claims": [_as_json(result) for result in results]}, indent=2)
        )
    verdicts = [result.verdict.value for result in results]
    tell(", ".join(f"{verdicts.count(name)} {name}" for name in ("proved", "refuted", "undecided")))
    return ExitCode.DONE if set(verdicts) == {"proved"} else ExitCode.REFUTED


def _show_row(result: "Certificate") -> None:
    show_paragraph(result.claim, bullet=f"{result.verdict.value:<11}")
    for text in (None if result.value is None else f"{result.value:.10}", result.detail):
        if text:
            show_paragraph(text, bullet=" " * 13)


def _as_json(result: "Certificate") -> dict[str, Any]:
    return {
        "claim": result.claim,
        "verdict": result.verdict.value,
        "detail": result.detail,
        "value": _bounds(result.value),
        "witness": _bounds(result.witness),
    }


def _bounds(box: "Interval | None") -> Any:
    """[lower, upper], nested for an array. They read back as the same doubles; ±∞ is null."""
    if box is None:
        return None
    if box.ndim:
        return [_bounds(item) for item in box]
    return [end if abs(end) < float("inf") else None for end in (box.lo, box.hi)]
