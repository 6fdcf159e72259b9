"""Translated kernels against machine code, where Python's numbers differ from the processor's."""

import itertools
import math
from fractions import Fraction
from pathlib import Path
from random import Random

import numpy as np
import pytest

from intervalobs.arithmetic import instructions, loops
from intervalobs.compilation import translation
from intervalobs.compilation.decorators import kernel
from intervalobs.compilation.snapshot import Snapshot, can_snapshot
from intervalobs.compilation.translation import OutOfTimeError, run_translated
from tests.strategies import examples


@kernel
def awkward(values, counts):
    first = 0
    a, b, n = values[first], values[first + 1], counts[first]
    quotient = a
    quotient /= b
    return a / b, quotient, a**b, 1 / n, float(7 // n), float(7 % n), ~(a < b)


def test_what_python_would_refuse_follows_the_machine_code(monkeypatch):
    source = Path(__file__).read_text(encoding="utf-8")
    monkeypatch.setattr(translation, "can_cache", lambda _: True)
    monkeypatch.setattr(translation, "source_of", lambda _: source)
    edges = [0.0, -0.0, -4.0, 0.5, 2.0**1000, math.inf]
    for a, b, n in itertools.product(edges, edges, [0, -2]):
        args = np.array([a, b]), np.array([n])
        assert repr(run_translated(awkward.py_func, args, math.inf)) == repr(awkward(*args))


def test_fma_rounds_once():
    random = Random(2008)
    for _ in range(examples(5000)):
        a, b = (math.ldexp(random.uniform(-1, 1), random.randint(-450, 450)) for _ in range(2))
        # Cancelling, all but a tie, and unrelated.
        for c in (-a * b, math.ulp(a * b) / 2, math.ldexp(a * b, random.randint(-110, 110))):
            assert instructions.fma(a, b, c) == float(Fraction(a) * Fraction(b) + Fraction(c))


def test_a_call_ends_when_its_time_is_up():
    with pytest.raises(OutOfTimeError):
        run_translated(loops.add.py_func, tuple(np.ones((6, 3))), -1.0)


def test_a_snapshot_restores_every_kind_of_array():
    large, records = np.zeros((300_000, 2)), np.zeros(100_000, "i8,f8")
    large[7], large[-1] = 3.0, -0.0
    arrays = large, records, np.arange(5), np.ones((400_000, 2))[:, 0], np.array(2.0)
    before = [array.tobytes() for array in arrays]
    snapshot = Snapshot((1.5, (arrays[:2], np.broadcast_to(1.0, 3)), *arrays[2:]))
    for array in arrays:
        array[...] = 9
    snapshot.restore()
    assert [array.tobytes() for array in arrays] == before
    assert can_snapshot(arrays)
    assert not can_snapshot((records[0],))
