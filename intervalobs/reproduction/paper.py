"""What each paper's module provides, and the figures that are made of simulated runs."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, NamedTuple

from intervalobs.observers.result import Outcome, Run
from intervalobs.reports.figures.runs import plot_runs
from intervalobs.reproduction.findings import NOT_PRINTED, Finding

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Drawing(NamedTuple):
    figure: Figure
    findings: list[Finding]


class Paper(NamedTuple):
    title: str
    verify: Callable[[], Iterator[Finding]]
    figures: Mapping[str, Callable[[], Drawing]]
    """By file name."""


class Experiment(NamedTuple):
    """A run, and the outcome that is claimed for it: by the paper if `is_printed`, else by us."""

    set_up: str
    run: Run
    is_printed: bool = True
    should_converge: bool = True

    @property
    def claimed(self) -> str:
        return "converges" if self.should_converge else "blows up"

    @property
    def heading(self) -> str:
        source = f"In the paper it {self.claimed}" if self.is_printed else "Not in the paper"
        return f"{self.set_up}\n{source}"

    def finding(self, subject: str) -> Finding:
        wanted = Outcome.CONVERGED if self.should_converge else Outcome.BLOW_UP
        return Finding(
            f"{subject}, {self.set_up}: {self.claimed}",
            self.claimed if self.is_printed else NOT_PRINTED,
            self.run.summary,
            "seen" if self.run.outcome == wanted else "not seen",
            "simulated",
        )


def side_by_side(title: str, subject: str, *experiments: Experiment) -> Drawing:
    return Drawing(
        plot_runs({item.heading: item.run for item in experiments}, f"{title}: {subject}"),
        [item.finding(subject) for item in experiments],
    )
