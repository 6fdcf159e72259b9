"""`intervalobs reproduce`, against independent figures and against docs/papers.md."""

import contextlib
import csv
import importlib
import io
import re

import pytest

from intervalobs import Interval
from intervalobs.cli.app import run
from intervalobs.reproduction.findings import compared
from tests.strategies import long_run

NUMBER = r"-?\d+(?:\.\d+)?(?:e[-+]\d+)?"
OBSERVER, FEEDBACK = "Elalami (2008)", "(undated)"
GUIRO_2008, GUIRO_2009 = "Touré (2008)", "Touré (2009)"

# Paper, part of the claim, verdict, and a figure that was computed independently.
ENCLOSURES = [
    (OBSERVER, "bounds ‖∂F/∂X‖", "proved", 29.640409554863),
    (OBSERVER, "does not spawn", "refuted", 114.34531606195),
    (OBSERVER, "X* for θ = 15", "refuted", 3.55438342951798),
    (OBSERVER, "X* for θ = 30", "refuted", 8.61637881457153),
    (OBSERVER, "large θ converge", "refuted", 6.97784237203259),
    (GUIRO_2008, "constant of f", "proved", 15.5808230910959),
    (GUIRO_2008, "constant of φ", "proved", 1.69075857457862),
    (GUIRO_2008, "constant of ψ", "proved", 36.7695690617616),
    (GUIRO_2008, "threshold", "undecided", 552.280619010584),
    (GUIRO_2009, "printed box is invariant", "refuted", 0.702535),
    (GUIRO_2009, "w₀", "proved", 8.98680715756512),
    (FEEDBACK, "X_0*", "proved", 17.6020865048805),
    (FEEDBACK, "Lyapunov: the level of", "proved", 0.0175748758321355),
    (FEEDBACK, "Riccati: the level of", "proved", 0.0399512553231767),
    (FEEDBACK, "Lyapunov: the level with", "proved", 1.16140627088295),
    (FEEDBACK, "Riccati: the level with", "proved", 1.15611502775122),
]
# The peak error and the time to 1e-6, or else the time of an early end.
RUNS = [
    (OBSERVER, "θ = 1: conv", (6.48074, 6.984)),
    (OBSERVER, "θ = 2: conv", (6.48074, 5.391)),
    (OBSERVER, "θ = 5: conv", (26.4124, 8.98)),
    (OBSERVER, "θ = 15, gain of", (0.130545,)),
    (OBSERVER, "θ = 30, gain of", (0.794738,)),
    (GUIRO_2008, "θ = 30, no extension", (0.0455733,)),
    (GUIRO_2008, "θ = 30, f extended", (3820.07, 2.664)),
    (GUIRO_2008, "θ = 30, φ extended", (2788.98, 0.9602)),
    (GUIRO_2008, "θ = 5, no extension", (12.0335, 0.9253)),
    (GUIRO_2008, "θ = 5, f extended", (12.034, 1.67)),
    (GUIRO_2008, "θ = 5, φ extended", (12.0351, 1.204)),
    (GUIRO_2009, "box, no extension", (0.0878799,)),
    (GUIRO_2009, "as in (15)", (0.377126,)),
    (GUIRO_2009, "box, φ extended", (123.971, 1.245)),
    (GUIRO_2009, "integrated in x", (0.0964789,)),
    (GUIRO_2009, "integrated in z", (102.63, 1.25)),
    (GUIRO_2009, "DΦ at the projection", (106.259, 1.522)),
    (GUIRO_2009, "zones, no extension", (0.115884,)),
    (GUIRO_2009, "zones, f extended", (122.106, 18.58)),
    (GUIRO_2009, "zones, φ extended", (99.5552, 4.552)),
    (FEEDBACK, "Lyapunov feedback, gain and", (2.5, 26.61)),
    (FEEDBACK, "Riccati feedback, gain and", (2.5, 30.24)),
    (FEEDBACK, "Lyapunov feedback, printed gain, true", (2.5, 29.41)),
    (FEEDBACK, "Riccati feedback, printed gain, true", (2.5, 28.04)),
]


def numbers(text):
    return [float(number) for number in re.findall(NUMBER, text)]


def check_independent_figures(rows, papers):
    def find(paper, words):
        (row,) = (row for row in rows if paper in row["paper"] and words in row["claim"])
        return row

    for paper, words, verdict, value in (entry for entry in ENCLOSURES if entry[0] in papers):
        row = find(paper, words)
        lower, upper = numbers(row["found"])
        assert (row["basis"], row["verdict"]) == ("verified", verdict), words
        assert lower - 1e-13 <= value <= upper + 1e-13, words
        assert upper - lower < 1e-3 * value, words
    for paper, words, figures in (entry for entry in RUNS if entry[0] in papers):
        row = find(paper, words)
        found = numbers(row["found"].replace("1e-06", ""))
        assert (row["basis"], found) == ("simulated", pytest.approx(figures, rel=0.006)), words
    if FEEDBACK not in papers:
        return
    for design, numerical in (("Lyapunov", 193.57418), ("Riccati", 175.776872)):
        level = numbers(find(FEEDBACK, f"{design}: the greatest level")["found"])[0]
        assert 0.8 * numerical <= level <= numerical


def check_documented_rows(rows, page, *, is_whole):
    lines = (line[2:-2].replace("\\", "").split(" | ") for line in page.splitlines())
    documented = [cells for cells in lines if len(cells) == 4 and cells[0] != "claim"]
    for (claim, printed, found, verdict), row in zip(documented, rows, strict=is_whole):
        assert (claim, printed, verdict) == (row["claim"], row["printed"], row["verdict"])
        assert numbers(found) == pytest.approx(numbers(row["found"]), rel=0.02, abs=1e-9), claim
        if row["basis"] == "simulated":
            assert re.sub(NUMBER, "", found) == re.sub(NUMBER, "", row["found"])


@pytest.mark.parametrize(
    ("count", "figures", "papers"),
    [
        (1, 2, [OBSERVER]),
        pytest.param(5, 10, [OBSERVER, GUIRO_2008, GUIRO_2009, FEEDBACK], marks=long_run),
    ],
    ids=["the first paper", "every paper"],
)
def test_reproduce(tmp_path, pytestconfig, monkeypatch, count, figures, papers):
    module = importlib.import_module("intervalobs.reproduction.reproduce")
    monkeypatch.setattr(module, "PAPERS", module.PAPERS[:count])
    folder = tmp_path / "new" / "papers"
    with contextlib.redirect_stdout(io.StringIO()) as out:
        assert run(["reproduce", str(folder)]) == 0
    assert out.getvalue().count("evidence, not proof") == count
    assert [path.read_bytes()[:4] for path in folder.glob("*.png")] == [b"\x89PNG"] * figures
    rows = list(csv.DictReader((folder / "findings.csv").read_text("utf-8").splitlines()))
    check_independent_figures(rows, papers)
    page = (pytestconfig.rootpath / "docs/papers.md").read_text("utf-8")
    check_documented_rows(rows, page, is_whole=count > 1)


@pytest.mark.parametrize(
    ("printed", "verdict"),
    [
        ("1.23, 5", "proved"),
        ("1.21, 5", "refuted"),
        ("1.23, 7", "refuted"),
        ("1.234, 5", "undecided"),
    ],
)
def test_printed_numbers_are_judged_to_their_last_digit(printed, verdict):
    assert compared("x", printed, Interval([1.232, 5], [1.238, 5])).verdict == verdict
