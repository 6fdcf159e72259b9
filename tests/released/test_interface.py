"""Programs and scripts written against the released version keep working."""

import json
from pathlib import Path

import pytest

from tests.released.interface import breaks, describe, describe_value

RELEASED = json.loads(Path(__file__).with_name("interface.json").read_text(encoding="utf-8"))


def test_nothing_released_is_removed_or_changed():
    assert breaks(RELEASED, describe()) == []


@pytest.mark.parametrize(
    ("function", "is_break"),
    [
        (lambda a, b=1, *, c=2: 0, False),
        (lambda a, b=1, d=0, *, e=0, c=2, **more: 0, False),
        (lambda a=0, b=1, c=2: 0, False),
        (lambda a, *, c=2: 0, True),
        (lambda a, b=1: 0, True),
        (lambda x, b=1, *, c=2: 0, True),
        (lambda a, d=0, b=1, *, c=2: 0, True),
        (lambda a, *, b=1, c=2: 0, True),
        (lambda a, /, b=1, *, c=2: 0, True),
        (lambda a, b, *, c=2: 0, True),
        (lambda a, b=1, *, c=3: 0, True),
        (lambda a, b=1, *, c=2, d: 0, True),
        (None, True),
    ],
)
def test_only_compatible_signatures_pass(function, is_break):
    released = {"f": describe_value(lambda a, b=1, *, c=2: 0)}
    assert bool(breaks(released, {"f": describe_value(function)})) == is_break


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("estimate", None),
        ("Estimate.between", None),
        ("Estimator.method", None),
        ("Interval.__matmul__", None),
        ("intervalobs forecast --limit", None),
        ("Status.BUDGET", {"value": "spent"}),
        ("class InputError", {"bases": ["Exception"]}),
        ("intervalobs estimate", {"required": 3}),
        ("intervalobs estimate --method", {"choices": ["bounded-error"]}),
        ("intervalobs estimate --smooth", {"takes_value": True}),
        ("intervalobs estimate --tolerance", {"default": "0.1"}),
    ],
)
def test_a_removal_or_change_is_noticed(name, change):
    current = {key: value for key, value in RELEASED.items() if key != name}
    if change is not None:
        current[name] = RELEASED[name] | change
    (found,) = breaks(RELEASED, current)
    assert found.startswith(name)
