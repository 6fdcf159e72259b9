"""What each stored file means, as plain data.

files/meanings.json is the output of this script, run with the released commit 9b6dba0 on the path.
That commit also wrote everything in files/written/, from the invented inputs beside it.
"""

import json
from pathlib import Path

import intervalobs as iob

FILES = Path(__file__).with_name("files")
MODELS = ("ages.toml", "surveyed.toml", "stages.toml", "zones.toml", "written/calibrated.toml")
SERIES = ("series.csv", "lowestoft", "written/series.csv", "written/series.xlsx")


def model_meaning(name):
    """A simulation uses every rate, limit and unknown constant of the file."""
    model = iob.load_model(FILES / name)
    run = iob.simulate(model, None, [0.5, 1, 0.75], seed=1, first_time=2000)
    numbers = {key: values.tolist() for key, values in run.quantities.items()}
    for row in run.series:
        for key, reading in {"output": row.outputs[0], **row.columns}.items():
            numbers.setdefault(f"reported {key}", []).append(float(reading.value))
    return numbers


def series_meaning(name):
    def exactly(reading):
        return None if reading is None else [str(reading.value), str(reading.rounding)]

    return [
        {
            "time": str(row.time),
            "inputs": [[str(effort.min), str(effort.max)] for effort in row.inputs],
            "outputs": [exactly(reading) for reading in row.outputs],
            "columns": {key: exactly(reading) for key, reading in row.columns.items()},
        }
        for row in iob.read_series(FILES / name, notify=lambda _: None)
    ]


if __name__ == "__main__":
    meanings = {name: model_meaning(name) for name in MODELS}
    meanings |= {name: series_meaning(name) for name in SERIES}
    lines = (f"{json.dumps(name)}: {json.dumps(value)}" for name, value in meanings.items())
    print("{\n" + ",\n".join(lines) + "\n}")
