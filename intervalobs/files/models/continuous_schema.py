"""The keys that the files of all continuous-time models share: effort, domain and sampling."""

from typing import Annotated, Any

from pydantic import PlainValidator, StrictStr, model_validator

from intervalobs.data.ranges import as_ranges
from intervalobs.errors import InputError
from intervalobs.files.models.schema import Number, Numbers, Section, check_parameter
from intervalobs.models.continuous.domains import Box, Domain, Triangle
from intervalobs.models.continuous.effort import Schedule


class _Schedule(Section):
    times: list[Number]
    values: list[Number]


def _effort(value: Any) -> Any:
    if isinstance(value, dict) and not value.keys() & {"min", "max"}:
        return _Schedule.model_validate(value).given()
    return check_parameter(value)


class _Domain(Section):
    lower: Numbers = None
    upper: Numbers = None
    total: Number = None


class _Factor(Section):
    min: Number
    max: Number

    @model_validator(mode="before")
    @classmethod
    def _refuse_sd(cls, table: Any) -> Any:
        if isinstance(table, dict) and "sd" in table:
            raise ValueError("a continuous model takes no standard deviation; give min and max")
        return table


class _Deviations(Section):
    catch: _Factor | None = None


class ContinuousStock(Section):
    effort: Annotated[Any, PlainValidator(_effort)]
    domain: _Domain | None = None
    prior: _Domain | None = None
    deviations: _Deviations | None = None
    sampling: StrictStr | None = None

    def arguments(self, size: int) -> dict[str, Any]:
        """The arguments of the model's class, for a model with `size` states."""
        given = self.given()
        if isinstance(self.effort, dict) and "times" in self.effort:
            given["effort"] = Schedule(**self.effort)
        for name in given.keys() & {"domain", "prior"}:
            given[name] = _as_domain(name, given[name], size)
        return given


def _as_domain(name: str, keys: dict[str, Any], size: int) -> Domain:
    if set(keys) == {"total"}:
        if size != 2:
            raise InputError(f"{name}.total makes a triangle, which needs 2 states; give upper")
        return Triangle(keys["total"])
    if "total" in keys or "upper" not in keys:
        raise InputError(f"{name}: give upper, with or without lower, or else only total")
    lower = as_ranges(keys.get("lower", 0), size, f"{name}.lower")
    upper = as_ranges(keys["upper"], size, f"{name}.upper")
    for i, (low, high) in enumerate(zip(lower, upper, strict=True), 1):
        if low.min > high.max:
            raise InputError(
                f"{name}.lower[{i}] = {low} is above {name}.upper[{i}] = {high}; swap them"
            )
    return Box(tuple(end.min for end in lower), tuple(end.max for end in upper))
