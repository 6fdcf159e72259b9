"""The examples run, and show what they claim."""

import re
import runpy
from pathlib import Path

import pytest

from tests.strategies import long_run

ROOT = Path(__file__).parents[1]


def test_figure_1_closes_in_on_the_truth(tmp_path, capsys):
    runpy.run_path(str(ROOT / "examples/figure_1.py"))["main"](str(tmp_path / "figure.png"))
    widths = re.findall(r"truth inside: True; .*: (\S+)", capsys.readouterr().out)
    assert [float(width) < 1e-6 for width in widths] == [True, True]
    assert (tmp_path / "figure.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("name", "quantity", "widest"), [("schaefer", "growth", 0.1), ("pendulum", "speed", 0.4)]
)
def test_own_model_examples_hold_the_truth(name, quantity, widest, tmp_path):
    result, truth = runpy.run_path(str(ROOT / "examples" / f"{name}.py"))["main"](
        tmp_path / "f.png"
    )
    assert all(truth.quantities.get(key, "0.4") in result[key] for key in result.quantities)
    assert result[quantity][-1].width < widest


def test_one_distance_leaves_a_ring(tmp_path):
    main = runpy.run_path(str(ROOT / "examples/range_only.py"))["main"]
    ((ring, place),) = main(tmp_path, steps=11)
    assert place in ring
    beacon = (8, 3)
    assert beacon not in ring
    assert (tmp_path / "range-only-10.png").exists()


def test_counts_of_prey_narrow_an_unknown_constant(tmp_path):
    main = runpy.run_path(str(ROOT / "examples/lotka_volterra.py"))["main"]
    result, truth = main(tmp_path / "f.png", steps=12)
    assert all(truth[name] in result[name] for name in result.quantities)
    assert result["predation"][-1].width < 0.6 * result["predation"][0].width


def test_the_kalman_comparison_is_fair(tmp_path):
    main = runpy.run_path(str(ROOT / "examples/kalman_comparison.py"))["main"]
    scores = main(tmp_path / "f.png", runs=15)
    assert all(score[0] == 1 for (_, method), score in scores.items() if method == "intervalobs")
    # On noise close to normal, a well-tuned filter is near its nominal coverage, and narrower.
    coverage, _, width = scores["bell-shaped", "Kalman"]
    assert 0.92 < coverage < 0.99
    assert width < scores["bell-shaped", "intervalobs"][2]


def test_the_tutorial_stock_is_the_one_simulated(tmp_path):
    runpy.run_path(str(ROOT / "examples/tutorial_stock.py"))["main"](tmp_path)
    made = {path.name: path.read_text() for path in tmp_path.iterdir()}
    assert made == {p.name: p.read_text() for p in (ROOT / "intervalobs/tutorial").glob("*.csv")}


@long_run
def test_the_band_holds_the_truth_where_an_observer_blows_up(tmp_path):
    main = runpy.run_path(str(ROOT / "examples/guaranteed_band.py"))["main"]
    result, truth, runs = main(tmp_path / "band.png")
    assert all(truth.quantities[name] in result[name] for name in result.quantities)
    assert result["total"][-1].width < 0.01 * result["total"][-1].lo
    assert [run.stopped_early for run in runs.values()] == [False, False, True]
