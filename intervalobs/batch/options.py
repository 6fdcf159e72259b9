"""The options of a job. The library checks their values."""

from typing import Literal, Self

from pydantic import StrictBool, StrictInt, StrictStr, model_validator

from intervalobs.files.models.schema import Number, Numbers, Section


class _Read(Section):
    """The keywords of `read_series`."""

    columns: dict[StrictStr, StrictStr] | None = None
    ignore: list[StrictStr] | None = None
    sheet: StrictStr | None = None
    decimal: StrictStr | None = None
    separator: StrictStr | None = None
    encoding: StrictStr | None = None
    effort_range: Numbers = None


class JobOptions(Section):
    horizon: StrictInt | None = None
    method: StrictStr | None = None
    tolerance: float | None = None
    budget: StrictInt | None = None
    smooth: StrictBool | None = None
    corrected: StrictBool | None = None
    outliers: StrictInt | None = None
    confidence: float | None = None
    effort: Numbers = None
    catch: Numbers = None
    limit: Number = None
    advise: Literal["effort", "catch"] | None = None
    quantity: StrictStr | None = None
    years: StrictInt | None = None
    read: _Read | None = None

    @model_validator(mode="after")
    def _require_one_task(self) -> Self:
        tasks = [name for name in ("effort", "catch", "limit") if getattr(self, name) is not None]
        if len(tasks) > 1:
            raise ValueError(f"give {tasks[0]} or {tasks[1]}, not both")
        if self.advise is not None and self.limit is None:
            raise ValueError("advise belongs to a limit; add limit, or remove it")
        if self.quantity is not None and (self.limit is None or self.advise == "catch"):
            raise ValueError("quantity belongs to a safe effort under a limit; remove it")
        if not tasks:
            if self.years is not None:
                raise ValueError(
                    "years belongs to a forecast; add effort, catch or limit, or remove it"
                )
        elif self.years is None and not isinstance(getattr(self, tasks[0]), list):
            raise ValueError("years is missing; say how many years to look ahead")
        elif unused := self.model_fields_set & {"method", "smooth"}:
            raise ValueError(f"{min(unused)} has no meaning in a forecast; remove it")
        return self
