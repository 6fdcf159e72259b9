"""What a suite yields, and how it is printed."""

from typing import NamedTuple

from benchmarks.measurement import Measurement


class Table(NamedTuple):
    rows: list[dict[str, str]]
    """Each maps the column headings to its cells."""

    def __str__(self) -> str:
        lines = [f"| {' | '.join(row)} |" for row in [self.rows[0], *map(dict.values, self.rows)]]
        return "\n".join([lines[0], "|---" * len(self.rows[0]) + "|", *lines[1:]])


class Goal(NamedTuple):
    target: str
    measured: str
    is_met: bool


class Check(NamedTuple):
    """Two answers that must agree. If they do not, one is wrong and its time means nothing."""

    claim: str
    holds: bool


def summarise(goals: list[Goal], checks: list[Check]) -> str:
    rows = [
        {"goal": goal.target, "measured": goal.measured, "met": "yes" if goal.is_met else "**no**"}
        for goal in goals
    ]
    failures = [f"- **Disagreement.** Not true: {claim}" for claim, holds in checks if not holds]
    count = f"{len(checks) - len(failures)} of {len(checks)} cross-checks hold."
    return "\n\n".join(["\n## Goals", *([str(Table(rows))] if rows else []), count, *failures])


def figure(value: float) -> str:
    """Three significant digits."""
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if 100 <= rounded < 1e7 else f"{rounded:.3g}"


def duration(seconds: float) -> str:
    return f"{figure(seconds)} s" if seconds >= 1 else f"{figure(1000 * seconds)} ms"


def search_time(search: Measurement) -> str:
    """A search stopped by its limit would have needed more."""
    return f"{'' if search.answer.is_finished else '> '}{duration(search.cpu)}"


def speed_up(ours: Measurement, peer: Measurement) -> str:
    return f"{'' if peer.answer.is_finished else '> '}{figure(peer.cpu / ours.cpu)}"


def memory(*runs: Measurement) -> str:
    return " / ".join(f"{run.megabytes:.0f}" for run in runs)
