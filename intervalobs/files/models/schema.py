"""The shapes that values in a model file may have. The models check the numbers themselves."""

import difflib
from collections.abc import Callable, Collection, Mapping
from decimal import Decimal
from typing import Annotated, Any, Self

from pydantic import BaseModel, PlainValidator, TypeAdapter, ValidationError, model_validator

from intervalobs.errors import InputError

_ADVICE = {
    "missing": "{key} is missing; add it",
    "bool_type": "{key}: write true or false, without quotes",
    "string_type": "{key}: write a name in quotes",
    "dict_type": "{key}: write a table, with a line [{key}] or [{key}.NAME] above its keys",
    "list_type": "{key}: write a list, such as [0, 2.5, 5]",
}


def suggest(name: str, known: Collection[str]) -> str:
    """Advice for an unknown name."""
    nearest = difflib.get_close_matches(name.lower(), known, n=1, cutoff=0.5)
    return f"did you mean {nearest[0]!r}?" if nearest else f"use one of {', '.join(known)}"


class Section(BaseModel):
    """A TOML table that has no keys but its fields."""

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, table: Any) -> Any:
        if not isinstance(table, dict):
            raise ValueError(f"write a table with the keys {', '.join(cls.model_fields)}")
        for key in table:
            if key not in cls.model_fields:
                raise ValueError(f"unknown key {key!r}; {suggest(key, cls.model_fields)}")
        return table

    @classmethod
    def checked(cls, table: Mapping[str, Any]) -> Self:
        """Validate a table, and report only its first fault."""
        try:
            return cls.model_validate(table)
        except ValidationError as error:
            raise InputError(_describe(error.errors()[0])) from None

    def given(self) -> dict[str, Any]:
        """The keys that the file gave, as plain Python values."""
        # In the order of the fields, since a set's order would differ from run to run.
        names = (name for name in type(self).model_fields if name in self.model_fields_set)
        return {name: _plain(getattr(self, name)) for name in names}


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return value.given() if isinstance(value, Section) else value


def _describe(fault: Mapping[str, Any]) -> str:
    # Places in a list count from 1, like ages.
    parts = (f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in fault["loc"])
    key = "".join(parts).removeprefix(".")
    if fault["type"] in _ADVICE:
        return _ADVICE[fault["type"]].format(key=key)
    reason = str(fault["msg"]).removeprefix("Value error, ")
    return f"{key}: {reason}" if key else reason


def _number(value: Any) -> Any:
    if isinstance(value, bool) or not isinstance(value, int | Decimal | str):
        raise ValueError('write one number, such as 0.25 or "8/3"')
    return value


def _one_or_list(check: Callable[[Any], Any]) -> Callable[[Any], Any]:
    items: TypeAdapter[Any] = TypeAdapter(list[Annotated[Any, PlainValidator(check)]])
    return lambda value: items.validate_python(value) if isinstance(value, list) else check(value)


Number = Annotated[Any, PlainValidator(_number)]
Numbers = Annotated[Any, PlainValidator(_one_or_list(_number))]


class Limits(Section):
    min: Number
    max: Number


class ListedLimits(Section):
    min: Numbers
    max: Numbers


def check_parameter(value: Any) -> Any:
    return Limits.model_validate(value).given() if isinstance(value, dict) else _number(value)


_parameter_or_list = _one_or_list(check_parameter)


def _parameters(value: Any) -> Any:
    if isinstance(value, dict):
        return ListedLimits.model_validate(value).given()
    return _parameter_or_list(value)


Parameter = Annotated[Any, PlainValidator(check_parameter)]
"""A number, or {min, max} for an unknown constant."""
Parameters = Annotated[Any, PlainValidator(_parameters)]
"""One parameter for all places, a list of them, or {min, max} with lists for ends."""


class Prior(Section):
    lower: Numbers = None
    upper: Numbers


class _StandardDeviation(Section):
    sd: Numbers


class _RandomConstant(Section):
    median: Numbers
    sd: Numbers


def _deviation(value: Any) -> Any:
    is_random = isinstance(value, dict) and "sd" in value
    if is_random and len(value) > 1:
        raise ValueError("give either sd, or min and max")
    return (_StandardDeviation if is_random else ListedLimits).model_validate(value).given()


def _catchability(value: Any) -> Any:
    if isinstance(value, dict) and {"median", "sd"} & set(value):
        return _RandomConstant.model_validate(value).given()
    return _parameters(value)


Deviation = Annotated[Any, PlainValidator(_deviation)]
"""{min, max} or {sd}, each one number or a list."""
Catchability = Annotated[Any, PlainValidator(_catchability)]
"""Like `Parameters`, or {median, sd}."""
