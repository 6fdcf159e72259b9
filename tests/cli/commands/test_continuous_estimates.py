from pathlib import Path

import numpy as np

import intervalobs as iob
from intervalobs.cli.app import run

EXAMPLE = Path(__file__).parents[3] / "examples/guiro-2008.toml"


def test_totals_from_a_file_give_the_librarys_bounds_in_every_output(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = EXAMPLE.read_text(encoding="utf-8").replace(
        "format = 1", 'format = 1\nsampling = "total"'
    )
    Path("model.toml").write_text(
        text + "\n[prior]\nlower = 10\nupper = [25, 22, 18]\n", encoding="utf-8"
    )
    simulate = "simulate model.toml --interval 2 --steps 4 --start 21,20,15 --output s.csv"
    assert run(simulate.split()) == 0
    assert Path("s.csv").read_text().startswith("time,effort,catch\n")
    # With a range for unknown efforts, rows two apart must not be filled in as missing years.
    estimate = (
        "estimate model.toml s.csv --effort-range 0,2 --output r.json --plot r.png --report r.html"
    )
    assert run(estimate.split()) == 0
    model = iob.load_model("model.toml")
    truth = iob.simulate(model, [21, 20, 15], steps=4, interval=2)
    saved, result = iob.read_results("r.json"), iob.estimate(model, iob.read_series("s.csv"))
    assert saved.times.tolist() == [0, 2, 4, 6, 8]
    assert saved.lower[0].tolist() == [10, 10, 10]
    assert np.all((saved.lower <= truth.states) & (truth.states <= saved.upper))
    assert np.array_equal(saved.between, result.between)
    assert np.all(saved.upper[-1] - saved.lower[-1] < 0.2)
    assert "the total from its time to the next" in Path("r.html").read_text(encoding="utf-8")
