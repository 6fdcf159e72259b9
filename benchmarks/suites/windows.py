"""Noisy windows, with the horizon set to the whole series.

Ours is the whole `estimate` call, which also bounds every earlier time, the total and the spawning
stock. SCIP bounds only the last state: 2n solves, each stopped at 1% of the reference width or
after 3 s. Codac gets 5 s. A width is that of the worst age, relative to the reference.
"""

import csv
import statistics
import tomllib
from pathlib import Path

from benchmarks.isolation import run_isolated
from benchmarks.measurement import Bounds
from benchmarks.reference_data import reference_folder
from benchmarks.report import Check, Goal, Table, duration, figure, memory
from benchmarks.window import Window

GAP = 0.01
SCIP_SECONDS_EACH = 3
CODAC_SECONDS = 5
SCIP_SLACK = 1e-5
"""SCIP's points are feasible only to its tolerances."""


def run():
    folders = [path.parent for path in reference_folder("windows").glob("*/answer.csv")]
    cases = {folder: read_window(folder) for folder in folders}
    rows, widths, ratios, converged = [], [], [], []
    for folder, window in sorted(cases.items(), key=lambda c: (c[1].law, c[1].ages, c[0])):
        truth, reference = read_answer(folder)
        ours = run_isolated("ours.estimate_files", folder, len(window.catch))
        gaps = [GAP * width for width in reference.widths]
        scip = run_isolated("scip.bound_last_state", window, gaps, SCIP_SECONDS_EACH)
        codac = run_isolated("codac_paving.bound_last_state", window, "lifted", 0, CODAC_SECONDS)
        scip_bounds, scip_points = scip.answer
        proved = {"our": ours.answer, "Codac's": codac.answer}
        for name, box in {**proved, "SCIP's": scip_bounds}.items():
            yield Check(f"{folder.name}: {name} box holds the true state", box.holds(truth))
        for name, box in proved.items():
            yield Check(
                f"{folder.name}: {name} box holds SCIP's points", _holds(box, scip_points, truth)
            )
        widths.append(relative_width(ours.answer, reference))
        ratios.append(scip.cpu / ours.cpu)
        converged.append(ours.answer.is_finished)
        more = "" if scip_bounds.is_finished else "> "
        rows.append(
            {
                "window": folder.name,
                "status": "converged" if converged[-1] else "**not converged**",
                "our width": f"{widths[-1]:.3f}",
                "SCIP width": f"{relative_width(scip_bounds, reference):.3f}",
                "Codac width": figure(relative_width(codac.answer, reference)),
                "ours": duration(ours.cpu),
                "SCIP": more + duration(scip.cpu),
                "SCIP / ours": more + figure(ratios[-1]),
                "MB: ours / SCIP / Codac": memory(ours, scip, codac),
            }
        )
    yield Table(rows)
    yield Goal(
        "noisy windows: at most 1.02 times the reference width, and converged",
        f"at most {max(widths):.4f}; {sum(converged)} of {len(rows)} converged",
        max(widths) <= 1.02 and all(converged),
    )
    mean = statistics.geometric_mean(ratios)
    yield Goal(
        "noisy windows: 100 times faster than SCIP in the geometric mean, and never slower",
        f"{figure(mean)} times; at least {figure(min(ratios))}",
        mean >= 100 and min(ratios) >= 1,
    )


def relative_width(box: Bounds, reference: Bounds) -> float:
    return max(a / b for a, b in zip(box.widths, reference.widths, strict=True))


def _holds(box: Bounds, extremes, truth: list[float]) -> bool:
    """A solve that found no point is replaced by the true state."""
    return all(
        box.holds([t if x is None else x for x, t in zip(side, truth, strict=True)], SCIP_SLACK)
        for side in extremes
    )


def read_window(folder: Path) -> Window:
    model = tomllib.loads((folder / "model.toml").read_text())
    effort, catch = _read_columns(folder / "series.csv", "effort", "catch")
    return Window(
        **model["recruitment"],
        **{name: model[name] for name in ("fecundity", "catchability", "mortality")},
        **{f"{name}_factor": (r["min"], r["max"]) for name, r in model["deviations"].items()},
        prior_upper=model["prior"]["upper"],
        effort=effort,
        catch=catch,
    )


def read_answer(folder: Path) -> tuple[list[float], Bounds]:
    truth, lower, upper = _read_columns(folder / "answer.csv", "true", "lower", "upper")
    return truth, Bounds(lower, upper, True)


def _read_columns(path: Path, *names: str) -> list[list[float]]:
    rows = list(csv.DictReader(path.read_text().splitlines()))
    return [[float(row[name]) for row in rows] for name in names]
