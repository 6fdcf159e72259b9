"""Write the true history behind a simulated series."""

from intervalobs.files.tables.table import write_table
from intervalobs.files.text import FilePath
from intervalobs.models.simulation import Simulation


def write_truth(simulation: Simulation, path: FilePath) -> None:
    """Write `time,quantity,value`, with the same rows as a file of bounds."""
    rows = (
        [time, quantity, float(values[k])]
        for k, time in enumerate(simulation.times)
        for quantity, values in simulation.quantities.items()
    )
    write_table(path, ["time", "quantity", "value"], rows)
