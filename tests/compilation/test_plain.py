"""Compiled kernels against their source run as Python, which checks the compiler."""

import json
import math
import os
import subprocess
import sys
from fractions import Fraction
from random import Random

import numpy as np
import pytest

from intervalobs.arithmetic import elementary, instructions, loops, pairs, rounding
from intervalobs.compilation.decorators import kernel
from intervalobs.compilation.plain import as_plain
from intervalobs.compilation.translation import run_translated
from tests import small_jobs
from tests.oracles import round_down, round_up
from tests.strategies import examples, long_run

EDGES = [0.0, -0.0, math.inf, -math.inf, 1.0, 1e-315, math.ulp(0.0), sys.float_info.max]


@kernel
def round_every_way(a, b):
    return (
        rounding.add_down(a, b),
        rounding.add_up(a, b),
        rounding.mul_down(a, b),
        rounding.mul_up(a, b),
        rounding.div_down(a, abs(b)),
        rounding.div_up(a, abs(b)),
        rounding.sqrt_down(abs(a)),
        rounding.sqrt_up(abs(a)),
    )


@kernel
def apply_the_rest(a, b):
    angle = a if abs(a) <= elementary.LARGEST_ANGLE else 1.0
    return (
        instructions.fma(a, b, -a * b),
        *rounding.two_sum(a, b),
        *rounding.two_product(a, b),
        *elementary.exp_bounds(a),
        *elementary.log_bounds(abs(a)),
        *elementary.sine_bounds(angle, 0)[:2],
        *elementary.sine_bounds(angle, 1)[:2],
    )


def operands():
    """Pairs in which each binade occurs, with products and quotients that often underflow."""
    random = Random(754)

    def number(exponent):
        digits = random.choice([1, 2, 26, 53, 53])
        mantissa = random.getrandbits(digits) | 1 << (digits - 1)
        return random.choice([-1, 1]) * math.ldexp(mantissa, exponent - digits)

    found = [(a, b) for a in EDGES for b in EDGES]
    for exponent in [*range(-1073, 1025)] * examples(1):
        tiny = random.randint(-1130, -880)
        partners = (tiny - exponent, exponent - tiny, exponent, random.randint(-1073, 1024))
        found += [(number(exponent), number(k)) for k in partners if -1073 <= k <= 1024]
    return found


def bits(values):
    """Only a NaN may differ in its bits."""
    return [float(value).hex() for value in values]


@pytest.mark.parametrize("routines", [round_every_way, apply_the_rest])
def test_rounding_routines_compile_to_what_their_source_says(routines):
    plain = as_plain(routines.py_func)
    assert [x for x in operands() if bits(routines(*x)) != bits(plain(*x))] == []


@pytest.mark.parametrize("name", ["add", "multiply", "divide", "sqrt", "exp", "log"])
def test_vectorised_loops_compile_to_what_their_source_says(name):
    ends = np.array([x for x in operands()[::3] if np.isfinite(x).all()])
    x, y = np.sort(ends).T.copy(), np.stack([ends[:, 1]] * 2)
    given = [*x, *y] if name in ("add", "multiply", "divide") else [*y]
    compiled, plain = np.empty((2, 2, len(ends)))
    getattr(loops, name)(*given, *compiled)
    as_plain(getattr(loops, name).py_func)(*given, *plain)
    assert bits(compiled.flat) == bits(plain.flat)
    translated = np.empty_like(compiled)
    run_translated(getattr(loops, name).py_func, (*given, *translated), math.inf)
    assert bits(compiled.flat) == bits(translated.flat)


def test_rounding_is_the_tightest_over_the_whole_range():
    for a, b in operands():
        if not (math.isfinite(a) and math.isfinite(b) and b):
            continue
        x, y = Fraction(a), Fraction(b)
        *results, low_root, high_root = round_every_way(a, b)
        exact = (x + y, x * y, x / abs(y))
        assert results == [way(value) for value in exact for way in (round_down, round_up)], (a, b)
        assert Fraction(low_root) ** 2 <= abs(x) <= Fraction(high_root) ** 2, a
        is_square = Fraction(low_root) ** 2 == abs(x)
        assert high_root == (low_root if is_square else math.nextafter(low_root, math.inf))


def test_python_may_call_an_inner_kernel():
    assert (rounding.add_down(0.1, 0.2), rounding.add_up(0.1, 0.2)) == (0.3, 0.1 + 0.2)
    assert pairs.divide((1.0, 2.0), (0.0, 4.0)) == (0.25, math.inf)


@long_run
def test_whole_searches_give_the_same_bits_with_nothing_compiled():
    run = subprocess.run(
        [sys.executable, "-W", "error", small_jobs.__file__],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        text=True,
    )
    assert run.stderr == ""
    assert json.loads(run.stdout) == small_jobs.run_all()
