"""Run all five papers, and write their figures and findings into a folder."""

from collections.abc import Callable, Iterator
from pathlib import Path

from intervalobs.errors import InputError
from intervalobs.files.output import check_outputs, write_atomically, writing_together
from intervalobs.files.tables.table import format_table
from intervalobs.reports.figures.saving import save_figure
from intervalobs.reproduction import (
    el_mazoudi_2008,
    guiro_2008,
    guiro_2009,
    interval_observer,
    stabilisation,
)
from intervalobs.reproduction.findings import Finding

PAPERS = tuple(
    module.PAPER
    for module in (el_mazoudi_2008, guiro_2008, guiro_2009, stabilisation, interval_observer)
)
FINDINGS_FILE = "findings.csv"
_COLUMNS = ("paper", "basis", "claim", "printed", "found", "verdict")


def reproduce(folder: Path, report: Callable[[str, list[Finding]], None]) -> list[Path]:
    """Report each paper's findings as they come, and return the files written."""
    figures = {name: folder / f"{name}.png" for paper in PAPERS for name in paper.figures}
    paths = [*figures.values(), folder / FINDINGS_FILE]
    _make_folder(folder)
    check_outputs(paths)
    rows: list[list[str]] = []
    with writing_together(paths):
        for paper in PAPERS:
            findings = list(paper.verify())
            for name, draw in paper.figures.items():
                drawing = draw()
                save_figure(drawing.figure, figures[name])
                findings += drawing.findings
            report(paper.title, findings)
            rows += _rows(paper.title, findings)
        write_atomically(folder / FINDINGS_FILE, format_table(_COLUMNS, rows))
    return paths


def _rows(title: str, findings: list[Finding]) -> Iterator[list[str]]:
    for item in findings:
        yield [title, item.basis, item.claim, item.printed, item.found, item.verdict]


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except FileExistsError:
        raise InputError(f"{folder}: this is a file; give the name of a folder") from None
    except OSError as error:
        raise InputError(f"{folder}: cannot be made ({error.strerror}); write elsewhere") from None
