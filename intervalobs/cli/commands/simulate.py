"""`intervalobs simulate`."""

from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from intervalobs.cli.exit_code import ExitCode
from intervalobs.cli.options import MOST_STEPS, ModelFile, Seed
from intervalobs.cli.progress import announcing_compilation
from intervalobs.errors import InputError
from intervalobs.reports.terminal.console import show, tell, tell_written

if TYPE_CHECKING:
    from intervalobs.files.models.reader import Model
    from intervalobs.models.simulation import Simulation

_DEFAULT_STEPS = 20
_LONGEST_INTERVAL = 10**9


def simulate(
    model_file: ModelFile,
    effort: Annotated[
        str | None,
        typer.Option(
            metavar="E[,E...]",
            help="One for all steps, or one for each. By default 1, or the model's.",
        ),
    ] = None,
    steps: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            min=1,
            max=MOST_STEPS,
            help=f"Rows to make. By default {_DEFAULT_STEPS}, or one for each effort.",
        ),
    ] = None,
    start: Annotated[
        str | None,
        typer.Option(metavar="X,X...", help="The first state. By default the middle of the prior."),
    ] = None,
    first_time: Annotated[
        int, typer.Option(metavar="N", min=-(10**9), max=10**9, help="Time of the first row.")
    ] = 0,
    interval: Annotated[
        str, typer.Option(metavar="T", help="Time between rows, for a continuous model.")
    ] = "1",
    seed: Seed = 0,
    by_age: Annotated[bool, typer.Option("--by-age", help="Add the catch at age.")] = False,
    output: Annotated[
        Path | None,
        typer.Option(metavar="FILE.csv", help="Write the series here, not to standard output."),
    ] = None,
    truth: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Also write the true stock.")
    ] = None,
) -> ExitCode:
    """Make a series from a model, with random deviations."""
    from intervalobs.data.ranges import as_range
    from intervalobs.files.models.reader import load_model
    from intervalobs.files.output import check_outputs, writing_together
    from intervalobs.files.series.truth import write_truth
    from intervalobs.files.series.writer import format_series, write_series
    from intervalobs.files.tables.table import require_room, table_format
    from intervalobs.files.text import blaming
    from intervalobs.models import simulation
    from intervalobs.models.continuous.model import ContinuousModel
    from intervalobs.models.kinds import as_stepped

    with announcing_compilation():
        model = load_model(model_file)
        is_continuous = isinstance(model, ContinuousModel)
        duration = as_range(interval, "--interval", positive=True)
        if duration.min != 1 and not is_continuous:
            raise InputError("an age-structured model takes steps of 1; leave out --interval")
        if duration.max > _LONGEST_INTERVAL:
            raise InputError(f"--interval is above {_LONGEST_INTERVAL}; use a larger unit of time")
        if by_age and is_continuous:
            raise InputError("a continuous model has no catch at age; leave out --by-age")
        is_own = effort is None and is_continuous
        efforts = None if is_own else _efforts(effort or "1", steps)
        first_state = None if start is None else _first_state(start, len(model.state_names))
        check_outputs([output, truth], [model_file])
        for path in filter(None, [output, truth]):
            table_format(path)
        count = len(efforts) if efforts else steps or _DEFAULT_STEPS
        stepped = as_stepped(model)
        require_room(truth, (count + 1) * (len(stepped.quantity_names) + len(stepped.unknowns)))
        with blaming(model_file):
            history = simulation.simulate(
                model,
                first_state,
                efforts,
                steps=count,
                interval=duration,
                seed=seed,
                first_time=first_time,
                by_age=by_age,
            )
        if start is not None and _starts_outside_prior(model, history):
            tell("warning: --start is outside the prior, so estimates need not hold the truth")
    if output is None:
        show(format_series(history.series).removesuffix("\n"))
    with writing_together([output, truth]):
        if output is not None:
            write_series(history.series, output)
        if truth is not None:
            write_truth(history, truth)
    tell_written({"the series": output, "the true stock": truth})
    return ExitCode.DONE


def _efforts(text: str, steps: int | None) -> list[Fraction]:
    efforts = _numbers(text, "--effort")
    if len(efforts) == 1:
        return efforts * (steps or _DEFAULT_STEPS)
    if steps not in (None, len(efforts)):
        raise InputError(f"--effort has {len(efforts)} values for {steps} steps; leave out --steps")
    return efforts


def _first_state(text: str, size: int) -> list[tuple[float, float]]:
    numbers = _numbers(text, "--start")
    if len(numbers) != size:
        raise InputError(f"--start has {len(numbers)} values for {size} states; give one for each")
    return [(float(number), float(number)) for number in numbers]


def _starts_outside_prior(model: "Model", history: "Simulation") -> bool:
    from intervalobs.models.kinds import as_stepped

    try:
        prior = as_stepped(model).prior_box()
    except InputError:  # A model with no prior can still be simulated.
        return False
    return bool(((history.states[0] < prior.lo) | (history.states[0] > prior.hi)).any())


def _numbers(text: str, option: str) -> list[Fraction]:
    from intervalobs.data.ranges import as_range

    return [as_range(item, option).min for item in text.split(",")]
