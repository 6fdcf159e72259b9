"""Right answers from exact fractions and Arb. Nothing here calls the library."""

import math
import struct
from fractions import Fraction

from flint import arb, ctx, fmpq


def precise(bits=400):
    return ctx.workprec(bits)


def ball(value):
    """An Arb ball around an exact number, at the current precision."""
    if isinstance(value, arb):
        return value
    return arb(fmpq(*Fraction(value).as_integer_ratio()))


def centre(value):
    """A ball's midpoint as a fraction."""
    mantissa, exponent = value.mid().man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)


def meets(lo, hi, value):
    """Whether some point of a ball is in [lo, hi]."""
    return lo <= hi and not value < arb(lo) and not value > arb(hi)


def escapes(result, truth, bits=400):
    """Where the truth, a ball by name for each time, is outside its bounds."""
    with precise(bits):
        return [
            (time, name, value, result.bounds[time, result.quantities.index(name)])
            for time, values in enumerate(truth)
            for name, value in values.items()
            if not meets(*result.bounds[time, result.quantities.index(name)], value)
        ]


def holds(lo, hi, value):
    """Whether [lo, hi] holds a number, or meets a ball far thinner than a double's spacing."""
    lo, hi = float(lo), float(hi)
    if not isinstance(value, arb):
        return lo <= value <= hi
    assert value.is_finite()
    assert value.rad() <= abs(value.mid()) * 2.0**-100 + 2.0**-200, "the oracle is too vague"
    return meets(lo, hi, value)


def round_down(value):
    """The greatest double at or below a fraction."""
    try:
        near = float(value)
    except OverflowError:
        near = math.inf if value > 0 else -math.inf
    return math.nextafter(near, -math.inf) if near > value else near


def round_up(value):
    return -round_down(-value)


def ulps(x, y):
    """The number of steps from one double to another."""

    def rank(z):
        bits = struct.unpack("<q", struct.pack("<d", abs(z)))[0]
        return bits if z > 0 else -bits

    return abs(rank(x) - rank(y))


def recruits(law, s, alpha, beta, gamma=None, c=None):
    """The six laws as the paper prints them, on balls."""
    s, alpha, beta = ball(s), ball(alpha), ball(beta)
    if law == "power":
        return alpha if beta == 1 else arb(0) if s == 0 and beta < 1 else alpha * s ** (1 - beta)
    if s == 0:
        return arb(0)
    if law == "beverton-holt":
        return alpha * s / (1 + beta * s)
    if law == "ricker":
        return alpha * s * (-beta * s).exp()
    if law == "shepherd":
        return alpha * s / (1 + beta * s ** ball(c))
    if law == "saila-lorda":
        return alpha * s ** ball(gamma) * (-beta * s).exp()
    assert law == "deriso-schnute"
    return alpha * s * (1 - beta * s) ** (1 / ball(gamma)) if beta * s < 1 else arb(0)


def dot(weights, values):
    return sum((ball(w) * x for w, x in zip(weights, values, strict=True)), arb(0))


def advance(stock, numbers, effort, factor=lambda name, age: 1):
    """One step of the age-structured model: next numbers, reported total, reported at age.

    `stock` has the keys of a model file, with one exact number for each age.
    """
    numbers, season = [ball(x) for x in numbers], Fraction(stock.get("season", 1))
    survivors, caught = [], []
    for age, x in enumerate(numbers):
        f = factor("fishing", age) * Fraction(stock["catchability"][age]) * Fraction(effort)
        m = Fraction(stock["mortality"][age])
        survivors.append(x * ball(-m - season * f).exp())
        caught.append(ball(f / (m + f)) * -ball(-season * (m + f)).expm1() * x if f else arb(0))
    arriving = survivors[:-1]
    if stock.get("plus_group"):
        arriving[-1] += survivors[-1]
    young = recruits(s=dot(stock["fecundity"], numbers), **stock["recruitment"])
    following = [ball(factor("recruitment", 0)) * young]
    following += [ball(factor("survival", age)) * x for age, x in enumerate(arriving)]
    total = ball(factor("catch", 0)) * dot(stock.get("catch_weight", [1] * len(caught)), caught)
    return following, total, [ball(factor("catch_at_age", a)) * x for a, x in enumerate(caught)]


def quantities(stock, numbers):
    """All that an estimate reports for one state, by name."""
    numbers = [ball(x) for x in numbers]
    found = {f"age_{age}": x for age, x in enumerate(numbers, 1)}
    found |= {"total": sum(numbers, arb(0)), "spawning": dot(stock["fecundity"], numbers)}
    return found | ({"biomass": dot(stock["weight"], numbers)} if "weight" in stock else {})
