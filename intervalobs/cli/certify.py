"""`intervalobs certify`."""

import json
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

import typer

from intervalobs.cli.console import show, show_paragraph, tell
from intervalobs.cli.exit_code import ExitCode
from intervalobs.cli.options import ModelFile
from intervalobs.cli.progress import announcing_compilation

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
        Observer, typer.Option(help="The observer that --theta is for.")
    ] = Observer.HIGH_GAIN,
    feedback: Annotated[
        Design | None, typer.Option(help="Also prove a region of attraction for this feedback.")
    ] = None,
    lipschitz: Annotated[
        str | None, typer.Option(metavar="L", help="Check this Lipschitz constant of the field.")
    ] = None,
    effort: Annotated[
        str | None, typer.Option(metavar="E", help="The effort, for an age-structured model.")
    ] = None,
    horizon: Annotated[
        int | None, typer.Option(metavar="N", help="Catches seen, for an age-structured model.")
    ] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print JSON in place of the table.")
    ] = False,
) -> ExitCode:
    """Prove or refute what observers of a model rest on."""
    from intervalobs.certificates import report
    from intervalobs.files.model_file import load_model
    from intervalobs.files.text import blaming

    with announcing_compilation():
        model = load_model(model_file)
        with blaming(model_file):
            results = report.certify(
                model,
                theta=theta,
                observer=observer.value,
                feedback=feedback and feedback.value,
                claimed_lipschitz=lipschitz,
                effort=effort,
                horizon=horizon,
                progress=None if as_json else _show_row,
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
