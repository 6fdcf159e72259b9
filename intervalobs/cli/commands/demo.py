"""`intervalobs demo`."""

from pathlib import Path
from typing import TYPE_CHECKING

import typer

from intervalobs.cli.exit_code import ExitCode
from intervalobs.cli.options import BoundsFile, FigureFile, ReportFile, Seed
from intervalobs.cli.progress import announcing_compilation, reporting_progress
from intervalobs.reports.terminal.console import show, show_paragraph, tell

if TYPE_CHECKING:
    from intervalobs.estimation.result import Estimate
    from intervalobs.models.age.model import AgeStructuredModel
    from intervalobs.models.simulation import Simulation

_START = [(2500, 2500), (1200, 1200), (600, 600)]
_EFFORT = ["8/3", "2.8", "3", "2.9", "8/3", "2.5", "2.3", "2.4"] * 2


def demo(
    context: typer.Context,
    plot: FigureFile = Path("intervalobs-demo.png"),
    output: BoundsFile = None,
    report: ReportFile = None,
    seed: Seed = 0,
) -> ExitCode:
    """Bound a simulated stock and check it against the truth.

    The stock is that of Guiro, Iggidr and Ngom (2009), with noisy catches and recruitment.
    """
    from intervalobs.cli.destinations import check_destinations, write_files
    from intervalobs.estimation.estimator import estimate
    from intervalobs.models.simulation import simulate
    from intervalobs.reports.terminal.bounds_table import show_estimate

    check_destinations(output, plot, report=report)
    with announcing_compilation(), reporting_progress("Estimating", len(_EFFORT)) as progress:
        model = _noisy_stock()
        truth = simulate(model, _START, _EFFORT, seed=seed)
        result = estimate(model, truth.series, progress=progress)
    show_paragraph(
        f"The stock of Guiro, Iggidr and Ngom (2009), simulated for {len(_EFFORT)} years with "
        "noisy catches and recruitment. The estimator sees only the effort and the reported catch."
    )
    show()
    show_estimate(result)
    missed = _count_missed(result, truth)
    total = len(result.times) * len(result.quantities)
    if not missed:
        show()
        show(f"Checked: the truth is inside all {total} intervals.")
    write_files(result, output, plot, truth, report=report, context=context)
    if missed:
        tell(f"error: the truth is outside {missed} of {total} intervals; please report this bug")
    return ExitCode.INTERNAL_ERROR if missed else ExitCode.DONE


def _noisy_stock() -> "AgeStructuredModel":
    from intervalobs.models.age.model import AgeStructuredModel

    return AgeStructuredModel(
        fecundity=[5, 5, 5],
        catchability=["0.24", "0.36", "0.42"],
        mortality="0.2",
        recruitment={"law": "beverton-holt", "alpha": 1, "beta": "0.0002"},
        deviations={"catch": ("0.98", "1.02"), "recruitment": ("0.7", "1.3")},
    )


def _count_missed(result: "Estimate", truth: "Simulation") -> int:
    return sum(
        not lower <= value <= upper
        for k, name in enumerate(result.quantities)
        for (lower, upper), value in zip(result.bounds[:, k], truth.quantities[name], strict=True)
    )
