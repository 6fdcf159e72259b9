"""`estimate` on North Sea plaice from total catches, with every option at its default."""

from benchmarks.isolation import run_isolated
from benchmarks.reference_data import reference_folder
from benchmarks.report import Goal, Table, duration, memory


def run():
    folder = reference_folder("stocks/north-sea-plaice")
    ours = run_isolated("ours.estimate_files", folder, None)
    row = {
        "wall": duration(ours.wall),
        "CPU": duration(ours.cpu),
        "last time converged": "yes" if ours.answer.is_finished else "no",
        "MB": memory(ours),
    }
    yield Table([row])
    yield Goal("plaice: under 5 s", f"{row['wall']} wall, {row['CPU']} CPU", ours.wall < 5)
