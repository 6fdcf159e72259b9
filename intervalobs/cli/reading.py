"""The options that say how to read SERIES, for every command that takes one."""

import functools
import inspect
from collections.abc import Callable
from enum import StrEnum
from typing import Annotated, Any

import typer

from intervalobs.errors import InputError

Reading = dict[str, Any]
"""Keyword arguments for `read_series`."""


class DecimalMark(StrEnum):
    POINT = "point"
    COMMA = "comma"


def _reading(
    column: Annotated[
        list[str] | None,
        typer.Option(metavar="ROLE=NAME", help="Name a column, as in catch=Landings. Repeatable."),
    ] = None,
    ignore: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Leave out a column or a Lowestoft file. Repeatable."),
    ] = None,
    sheet: Annotated[
        str | None, typer.Option(metavar="NAME", help="The sheet of a workbook.")
    ] = None,
    decimal: Annotated[
        DecimalMark | None, typer.Option(help="The decimal mark, if 1,234 or 1.234 is ambiguous.")
    ] = None,
    separator: Annotated[
        str | None, typer.Option(metavar="CHAR", help="Between columns. By default detected.")
    ] = None,
    encoding: Annotated[
        str | None, typer.Option(metavar="NAME", help="Such as cp1250. By default detected.")
    ] = None,
    effort_range: Annotated[
        str | None,
        typer.Option(metavar="MIN,MAX", help="Limits on every effort that SERIES does not give."),
    ] = None,
) -> Reading:
    return {
        "columns": _columns(column or []),
        "ignore": ignore or (),
        "sheet": sheet,
        "decimal": decimal,
        "separator": separator,
        "encoding": encoding,
        "effort_range": None if effort_range is None else _effort_range(effort_range),
    }


def _columns(pairs: list[str]) -> dict[str, str]:
    columns: dict[str, str] = {}
    for pair in pairs:
        role, _, name = (part.strip() for part in pair.partition("="))
        if not role or not name or role in columns:
            raise InputError(f"--column is {pair!r}; name each role once, as in catch=Landings")
        columns[role] = name
    return columns


def _effort_range(text: str) -> Any:
    from intervalobs.data.ranges import as_range

    if text.count(",") != 1:
        raise InputError(f"--effort-range is {text!r}; give two numbers, as in 0.5,1.5")
    return as_range(text.split(","), "--effort-range")


def with_reading_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Replace a command's keyword parameter `reading` by the options that fill it."""
    options = inspect.signature(_reading).parameters

    @functools.wraps(command)
    def run(**given: Any) -> Any:
        reading = _reading(**{name: given.pop(name) for name in options})
        return command(**given, reading=reading)

    own = [p for p in inspect.signature(command).parameters.values() if p.name != "reading"]
    parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in (*own, *options.values())]
    vars(run)["__signature__"] = inspect.Signature(parameters)
    run.__annotations__ = {p.name: p.annotation for p in parameters}
    return run
