"""The IEEE 1788 test vectors, whose results are the tightest intervals of doubles."""

import functools
import operator
import re

import pytest

import intervalobs as iob
from intervalobs.expression import operators as ops
from tests import kernels
from tests.oracles import ulps

ENTIRE = iob.Interval.entire()
_CASE = re.compile(r"^\s*(\w+) ([^=;\n]*)=([^;\n]*);", re.MULTILINE)


def _number(text):
    text = text.strip().lower()
    return float.fromhex(text) if "x" in text else float(text)


def _value(text):
    if not text.startswith("["):
        return _number(text)
    if "," in text:
        return iob.Interval(*map(_number, text[1:-1].split(",")))
    return {"empty": iob.Interval.empty(), "entire": ENTIRE}[text[1:-1].strip()]


@functools.cache
def _texts(folder):
    text = "\n".join(path.read_text() for path in sorted(folder.glob("*.itl")))
    text = re.sub(r"/\*.*?\*/|//[^\n]*", "", text, flags=re.DOTALL)
    return [case for case in _CASE.findall(text) if not re.search(r"\]_|nai", "".join(case))]


def cases(reference_data, name):
    found = [
        [[_value(item) for item in re.findall(r"\[[^]]*\]|\S+", side)] for side in sides]
        for operation, *sides in _texts(reference_data / "itf1788")
        if operation == name
    ]
    assert len(found) >= 5
    return found


def _compiled(function, *arguments):
    pairs = [(x.lo, x.hi) if isinstance(x, iob.Interval) else x for x in arguments]
    return iob.Interval.unchecked(*function(*pairs))


def _solve_product(factor, result, x=ENTIRE):
    return _compiled(kernels.solve_product, factor, result, x)


def _solve_power(result, x, exponent):
    return _compiled(kernels.solve_integer_power, int(exponent), result, x)


def _solve_absolute(result, x=ENTIRE):
    return _compiled(kernels.solve_absolute, result, x)


def _solve(op):
    return lambda result, x=ENTIRE: _compiled(kernels.narrow, op, x, x, 0, result, False)


def _real_power(x, y):
    # With a whole exponent, ** also takes 0 and negative bases, which IEEE's pow leaves out.
    found = x**y & _compiled(kernels.real_power, x, y)
    return found & _compiled(lambda *pairs: kernels.derivatives(ops.REAL_POWER, *pairs, 0)[0], x, y)


# Each operation, and how many doubles wider than the tightest each bound may be.
# None asks for containment only.
OPERATIONS = {
    "pos": (operator.pos, 0),
    "neg": (operator.neg, 0),
    "add": (operator.add, 0),
    "sub": (operator.sub, 0),
    "mul": (operator.mul, 0),
    "div": (operator.truediv, 0),
    "recip": (lambda x: 1 / x, 0),
    "sqr": (lambda x: x**2, 0),
    "sqrt": (iob.sqrt, 0),
    "abs": (abs, 0),
    "min": (iob.minimum, 0),
    "max": (iob.maximum, 0),
    "intersection": (operator.and_, 0),
    "convexHull": (operator.or_, 0),
    "exp": (iob.exp, 4),
    "log": (iob.log, 4),
    "sin": (iob.sin, 4),
    "cos": (iob.cos, 4),
    "tanh": (iob.tanh, 4),
    "tan": (iob.tan, 5),
    "atan": (iob.arctan, 1),
    "sinh": (iob.sinh, 1),
    "asinh": (iob.arcsinh, 1),
    "cosh": (iob.cosh, 1),
    "atanh": (iob.arctanh, 1),
    "acosh": (iob.arccosh, 1),
    "asin": (iob.arcsin, 1),
    "acos": (iob.arccos, 1),
    "atan2": (iob.arctan2, 1),
    "log2": (iob.log2, 4),
    "log10": (iob.log10, 4),
    "pown": (operator.pow, None),
    "pow": (_real_power, 16),
    "mulRev": (_solve_product, 0),
    "mulRevTen": (_solve_product, 0),
    "mulRevToPair": (_solve_product, 0),
    "absRev": (_solve_absolute, 0),
    "absRevBin": (_solve_absolute, 0),
    "sqrRev": (lambda result: _solve_power(result, ENTIRE, 2), 0),
    "sqrRevBin": (lambda result, x: _solve_power(result, x, 2), 0),
    "pownRev": (lambda result, exponent: _solve_power(result, ENTIRE, exponent), None),
    "pownRevBin": (_solve_power, None),
    "tanRev": (_solve(ops.TAN), None),
    "tanRevBin": (_solve(ops.TAN), None),
    "coshRev": (_solve(ops.COSH), 1),
    "coshRevBin": (_solve(ops.COSH), 1),
    "powRev1": (lambda y, v, x: _compiled(kernels.narrow, ops.REAL_POWER, x, y, 0, v, False), None),
    "powRev2": (lambda x, v, y: _compiled(kernels.narrow, ops.REAL_POWER, x, y, 0, v, True), None),
}


@pytest.mark.parametrize("name", OPERATIONS)
def test_interval_results(reference_data, name):
    operation, slack = OPERATIONS[name]
    lost, loose = [], []
    for arguments, parts in cases(reference_data, name):
        found, tightest = operation(*arguments), functools.reduce(operator.or_, parts)
        if not (found.lo <= tightest.lo and tightest.hi <= found.hi):
            lost.append((arguments, tightest, found))
        elif (
            slack is not None
            and max(ulps(found.lo, tightest.lo), ulps(found.hi, tightest.hi)) > slack
        ):
            loose.append((arguments, tightest, found))
    assert lost == []
    assert loose == []


@pytest.mark.parametrize(
    ("name", "attributes"),
    [
        ("inf", ["lo"]),
        ("sup", ["hi"]),
        ("mid", ["mid"]),
        ("rad", ["rad"]),
        ("wid", ["width"]),
        ("midRad", ["mid", "rad"]),
    ],
)
def test_numeric_results(reference_data, name, attributes):
    for (x,), expected in cases(reference_data, name):
        found = [getattr(x, attribute) for attribute in attributes]
        assert found == pytest.approx(expected, rel=0, abs=0, nan_ok=True), x
