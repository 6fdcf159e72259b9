"""Write the point estimates of a run as a table."""

from collections.abc import Iterator

from intervalobs.files.tables.table import write_table
from intervalobs.files.text import FilePath
from intervalobs.observers.result import Run


def write_run(run: Run, path: FilePath) -> None:
    """Write `time,quantity,point_estimate`, and `truth` for a simulated stock."""
    columns = ["time", "quantity", "point_estimate"]
    if run.reference is not None:
        columns.append("truth")
    write_table(path, columns, _rows(run))


def _rows(run: Run) -> Iterator[list[object]]:
    tables = [run.states] if run.reference is None else [run.states, run.reference]
    for row, time in enumerate(run.times.tolist()):
        for column, quantity in enumerate(run.quantities):
            label = int(time) if time.is_integer() else time
            yield [label, quantity, *(float(table[row, column]) for table in tables)]
