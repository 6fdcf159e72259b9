"""Load MODEL and SERIES for a command."""

from pathlib import Path
from typing import NamedTuple

from intervalobs.cli.reading import Reading
from intervalobs.data.series import Series
from intervalobs.estimation.rows import check_series
from intervalobs.files.models.reader import Model, load_model
from intervalobs.files.results.provenance import InputFile, record_inputs
from intervalobs.files.series.reader import read_series
from intervalobs.files.text import blaming
from intervalobs.reports.terminal.console import tell_note


class Inputs(NamedTuple):
    model: Model
    series: Series
    files: list[InputFile]
    """Hashed on loading, since a file may be edited during a long run."""
    notes: list[str]

    @property
    def paths(self) -> list[Path]:
        return [file.path for file in self.files]


def load_inputs(model_file: Path, series_file: Path, reading: Reading) -> Inputs:
    """Read a model and a table or Lowestoft folder, and check that they fit each other."""
    notes: list[str] = []
    model = load_model(model_file)
    series = read_series(series_file, **reading, model=model, notify=notes.append)
    with blaming(series_file):
        complete, _ = check_series(model, series)
    with blaming(model_file):
        complete.prior_box()
    # Only now, so that a refusal is a single line.
    for note in notes:
        tell_note(note)
    return Inputs(model, series, record_inputs([model_file, series_file]), notes)
