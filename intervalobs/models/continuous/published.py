"""The continuous examples of the papers, with their printed parameters as exact decimals."""

from typing import Any

from intervalobs.data.ranges import Range
from intervalobs.models.continuous.domains import Box, Triangle
from intervalobs.models.continuous.stage_structured import StageModel
from intervalobs.models.continuous.two_zone import TwoZoneModel


def _five_stages(effort: int, output: str, changes: dict[str, Any]) -> StageModel:
    table: dict[str, Any] = {
        "ageing": "0.8",
        "mortality": ["0.5", "0.2", "0.2", "0.1", "0.05"],
        "fecundity": [0, 0, 5, 10, "7.5"],
        "predation": ["0.2", 0, "0.1", "0.1", "0.1"],
        "catchability": [0, 0, 0, "0.1", "0.15"],
        "effort": effort,
        "output": output,
    }
    return StageModel(**table | changes)


def el_mazoudi_2008(**changes: Any) -> StageModel:
    """Table 1 of El Mazoudi, Mrabti and Elalami (2008), on D = [0, 50π]."""
    return _five_stages(1, "catch-per-effort", changes)


def el_mazoudi_stabilisation(**changes: Any) -> StageModel:
    """Table 1 of El Mazoudi, Mrabti and Elalami's undated paper on stabilisation."""
    return _five_stages(10, "catch", changes)


def _three_stages(table: dict[str, Any]) -> StageModel:
    shared: dict[str, Any] = {
        "ageing": "0.8",
        "mortality": ["0.5", "0.1", "0.05"],
        "predation": ["0.2", "0.1", "0.1"],
    }
    return StageModel(**shared | table)


def guiro_2008(**changes: Any) -> StageModel:
    """Guiro, Iggidr, Ngom and Touré (2008), on their box [0, B], where B_i = (1 + ν_i)·25π_i."""
    model = _three_stages(
        {"fecundity": [0, "2.5", 5], "catchability": [0, 0, "0.15"], "effort": 1} | changes
    )
    if changes.keys() & {"ageing", "effort", "domain", *model.by_stage}:
        return model
    box = model.scaled_box(0, 25)
    upper = (
        top * Range(factor).min for top, factor in zip(box.upper, (1, "1.01", "1.02"), strict=True)
    )
    return model.on_domain(Box(box.lower, tuple(upper)))


def guiro_2009_stages(**changes: Any) -> StageModel:
    """The stage model of Guiro, Iggidr, Ngom and Touré (2009), on the corrected box [0, 50π]."""
    return _three_stages(
        {"fecundity": [0, 5, 5], "catchability": [0, "0.07", "0.15"], "effort": "0.5"} | changes
    )


def guiro_2009_zones(**changes: Any) -> TwoZoneModel:
    """The two-zone model of the same paper, on the triangle with w = 20."""
    table: dict[str, Any] = {
        "growth": ["0.7", "0.5"],
        "capacity": [10, "2.2"],
        "migration": ["0.2", "0.1"],
        "catchability": "0.25",
        "effort": "0.9",
        "domain": Triangle(20),
    }
    return TwoZoneModel(**table | changes)
