"""`intervalobs reproduce`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from intervalobs.cli.exit_code import ExitCode
from intervalobs.cli.progress import announcing_compilation
from intervalobs.reports.terminal.console import show, show_paragraph, tell, width
from intervalobs.reports.terminal.wrapped_table import format_wrapped_table

if TYPE_CHECKING:
    from intervalobs.reproduction.findings import Finding

_HEADINGS = {
    "verified": "Verified, rounding included",
    "simulated": "Simulated in floating point: evidence, not proof",
}
_SHARES = (0.36, 0.14, 0.39, 0.11)


def reproduce(
    folder: Annotated[
        Path, typer.Argument(metavar="FOLDER", help="Where the figures and findings go.")
    ] = Path("intervalobs-papers"),
) -> ExitCode:
    """Redraw the five papers' figures and check their claims."""
    from intervalobs.reproduction import reproduce as reproduction

    with announcing_compilation():
        paths = reproduction.reproduce(folder, _show_findings)
    show_paragraph("Each verdict is on the claim at its left. A dash means that it is not printed.")
    tell(f"Wrote {len(paths) - 1} figures and {reproduction.FINDINGS_FILE} to {folder}")
    return ExitCode.DONE


def _show_findings(title: str, findings: "list[Finding]") -> None:
    show(f"{title}\n{'=' * len(title)}\n")
    for basis, heading in _HEADINGS.items():
        rows = [(f.claim, f.printed, f.found, f.verdict) for f in findings if f.basis == basis]
        table = format_wrapped_table(("claim", "printed", basis, "verdict"), rows, _SHARES, width())
        show(f"{heading}\n{table}\n")
