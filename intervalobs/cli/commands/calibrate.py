"""`intervalobs calibrate`."""

import re
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from intervalobs.cli.exit_code import ExitCode
from intervalobs.cli.progress import announcing_compilation
from intervalobs.cli.reading import Reading, with_reading_options
from intervalobs.errors import InputError
from intervalobs.reports.terminal.console import show, show_paragraph, tell, tell_note, tell_written

if TYPE_CHECKING:
    from intervalobs.calibration.result import Calibration


class Law(StrEnum):
    BEVERTON_HOLT = "beverton-holt"
    RICKER = "ricker"
    CONSTANT = "constant"


@with_reading_options
def calibrate(
    numbers: Annotated[
        Path, typer.Argument(metavar="NUMBERS", help="Published numbers, by year and age.")
    ],
    fishing: Annotated[
        Path, typer.Argument(metavar="FISHING", help="Published fishing mortality, likewise.")
    ],
    biology: Annotated[
        Path | None,
        typer.Argument(
            metavar="[BIOLOGY]",
            help="A table, a folder of tables or a model file. Not needed if SERIES has it.",
        ),
    ] = None,
    *,
    output: Annotated[Path, typer.Option(metavar="FILE.toml", help="Write the model here.")],
    series_output: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE.csv",
            help="Write the series here, with the mean published F as effort if it has none.",
        ),
    ] = None,
    series_file: Annotated[
        Path | None,
        typer.Option(
            "--series", metavar="SERIES", help="The catches, with any surveys, biology and effort."
        ),
    ] = None,
    statistical: Annotated[
        bool,
        typer.Option("--statistical", help="Write standard deviations. Fishing keeps hard limits."),
    ] = False,
    margin: Annotated[
        str, typer.Option(metavar="M", help="Widen each published range by this share.")
    ] = "0.1",
    law: Annotated[Law, typer.Option(help="The recruitment curve.")] = Law.BEVERTON_HOLT,
    fit_until: Annotated[
        int | None, typer.Option(metavar="YEAR", help="Fit up to here, and check the later years.")
    ] = None,
    plus_group: Annotated[
        bool | None,
        typer.Option(help="Whether the last age holds older fish too. By default it does."),
    ] = None,
    mean_fishing_ages: Annotated[
        str | None,
        typer.Option(metavar="FIRST,LAST", help="The true ages of the quantity mean_fishing."),
    ] = None,
    survey_kind: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=KIND",
            help="What a total index measures: numbers, biomass or spawning. Repeatable.",
        ),
    ] = None,
    reading: Reading,
) -> ExitCode:
    """Write a model file from a published assessment."""
    from intervalobs.calibration.calibrate import calibrate as fit
    from intervalobs.data.ranges import as_range
    from intervalobs.files.models.writer import write_model
    from intervalobs.files.output import check_outputs, writing_together
    from intervalobs.files.series.assessment import read_assessment
    from intervalobs.files.series.reader import read_series
    from intervalobs.files.series.writer import write_series
    from intervalobs.files.tables.table import table_format

    room = as_range(margin, "--margin")
    ages, kinds = _span(mean_fishing_ages), _kinds(survey_kind or [])
    check_outputs([output, series_output], filter(None, [numbers, fishing, biology, series_file]))
    if output.suffix.lower() not in ("", ".toml"):
        raise InputError(f"{output}: the model is a TOML file; end the name in .toml")
    if series_output is not None:
        table_format(series_output)
    notes: list[str] = []
    with announcing_compilation():
        assessment = read_assessment(
            numbers,
            fishing,
            biology,
            plus_group=plus_group,
            decimal=reading["decimal"],
            notify=notes.append,
        )
        series = (
            None
            if series_file is None
            else read_series(series_file, **reading, notify=notes.append)
        )
        calibration = fit(
            assessment,
            series,
            margin=room,
            law=law.value,
            fit_until=fit_until,
            mean_fishing_ages=ages,
            survey_kind=kinds,
            make_effort=series_output is not None,
            statistical=statistical,
        )
    for note in notes:
        tell_note(note)
    _show(calibration)
    with writing_together([output, series_output]):
        write_model(calibration, output)
        if series_output is not None:
            write_series(calibration.series, series_output)
    tell_written({"the model": output, "its series": series_output})
    return ExitCode.DONE


def _span(text: str | None) -> list[int] | None:
    if text is None:
        return None
    ends = re.fullmatch(r"\s*([0-9]{1,3})\s*[,:-]\s*([0-9]{1,3})\s*", text)
    if ends is None:
        raise InputError(f"--mean-fishing-ages is {text!r}; give two ages, as in 2,4")
    return [int(ends[1]), int(ends[2])]


def _kinds(pairs: list[str]) -> dict[str, str]:
    kinds: dict[str, str] = {}
    for pair in pairs:
        name, _, kind = (part.strip().lower() for part in pair.partition("="))
        if not name or not kind or name in kinds:
            raise InputError(f"--survey-kind is {pair!r}; name each once, as in eggs=spawning")
        kinds[name] = kind
    return kinds


def _show(calibration: "Calibration") -> None:
    years = calibration.years
    show(f"Fitted to the years {years[0]} to {years[-1]}, with a margin of {calibration.margin:g}:")
    assumptions = calibration.model.assumptions_for(calibration.series.rows_with_closing)
    for line in (f"the effort is {calibration.effort_meaning}", *assumptions):
        show_paragraph(line, bullet="  - ")
    if calibration.hold_out is not None:
        show_paragraph(str(calibration.hold_out))
    show_paragraph(calibration.caution)
    for warning in calibration.warnings:
        tell(f"warning: {warning}")
