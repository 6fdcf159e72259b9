"""Stocks whose true history is known from Arb: the paper's, and random ones."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

import intervalobs as iob
from tests import oracles

LAWS = ("beverton-holt", "ricker", "power", "shepherd", "saila-lorda", "deriso-schnute")
PAPER_EFFORT = Fraction(8, 3)


def paper_stock(law="beverton-holt", *, fecundity=(5, 5, 5), **parameters):
    return {
        "fecundity": list(fecundity),
        "catchability": ["0.24", "0.36", "0.42"],
        "mortality": ["0.2"] * 3,
        "recruitment": {"law": law, "alpha": 1, "beta": "0.0002", **parameters},
    }


def exact_history(stock, start, efforts):
    """The states as balls, and a series of their catches, with every deviation 1."""
    states, catches = [list(start)], []
    with oracles.precise():
        for effort in efforts:
            following, catch, _ = oracles.advance(stock, states[-1], effort)
            states.append(following)
            catches.append(float(catch))
    return states, iob.Series(effort=list(efforts), catch=catches)


def escapes(result, stock, states, constants=None):
    """Every (time, quantity) at which the truth is outside its bounds."""
    with oracles.precise():
        return [
            (k, name, value, result.bounds[k, result.quantities.index(name)])
            for k, numbers in zip(range(len(result.times)), states, strict=True)
            for name, value in (oracles.quantities(stock, numbers) | (constants or {})).items()
            if not oracles.holds(*result.bounds[k, result.quantities.index(name)], value)
        ]


@dataclass
class History:
    model: iob.AgeStructuredModel
    stock: dict
    """The true parameters."""
    constants: dict
    """The true values of those that the model leaves unknown."""
    states: list
    catches: list
    series: iob.Series


def between(random, low, high):
    return Fraction(low) + (Fraction(high) - Fraction(low)) * random.randint(0, 1000) / 1000


def often_extreme(random, low, high):
    return random.choice([Fraction(low), Fraction(high), between(random, low, high)])


def _around(random, value, spread):
    """A range that holds the value, often at one of its ends."""
    below, above = random.choice([(0, 1), (1, 0), (1, 1)])
    spread = between(random, Fraction(1, 1000), spread)
    return iob.Range(value * (1 - below * spread), value * (1 + above * spread))


def random_law(random, law, scale=1000):
    parameters = {"law": law, "alpha": between(random, "0.3", 4)}
    parameters["beta"] = between(random, "0.02", 1) / scale
    if law == "power":
        parameters["beta"] = random.choice([0, 1, *(between(random, 0, "1.4") for _ in range(6))])
    elif law == "shepherd":
        parameters["c"] = random.choice([1, 2, Fraction(1, 2), between(random, "0.3", 3)])
        parameters["beta"] = Fraction(float(parameters["beta"]) ** float(parameters["c"]))
    elif law in ("saila-lorda", "deriso-schnute"):
        parameters["gamma"] = random.choice([1, Fraction(1, 2), between(random, "0.3", "1.6")])
        parameters["beta"] /= 4
    return parameters


def _random_stock(random, law, scale):
    ages = random.choice([1, 2, 2, 3, 3, 4, 5])

    def by_age(low, high, zeros=0.15):
        return [0 if random.random() < zeros else between(random, low, high) for _ in range(ages)]

    stock = {
        "recruitment": random_law(random, law, scale),
        "catchability": by_age("0.02", "0.6"),
        "mortality": by_age("0.05", "0.8"),
        "season": random.choice([1, between(random, "0.1", 1)]),
        "plus_group": ages > 1 and random.random() < 0.4,
    }
    # The power law has a pole at no spawners.
    has_pole = law == "power" and stock["recruitment"]["beta"] > Fraction(3, 4)
    stock["fecundity"] = by_age("0.1", 4, zeros=0 if has_pole else 0.2)
    for name in ("weight", "catch_weight"):
        if random.random() < 0.4:
            stock[name] = by_age("0.1", 5, zeros=0.05)
    return stock


def _hide_constants(random, stock):
    """The model's arguments, with up to three parameters made unknown, and their true values."""
    given = {name: x.copy() if isinstance(x, dict | list) else x for name, x in stock.items()}
    ages = len(stock["fecundity"])
    places = [(given["recruitment"], key, key) for key in stock["recruitment"] if key != "law"]
    places += [(given, "season", "season")] * (stock["season"] < Fraction(3, 4))
    places += [
        (given[name], age, f"{name}_{age + 1}" if ages > 1 else name)
        for name in ("fecundity", "catchability", "mortality", "weight", "catch_weight")
        if name in stock
        for age in [random.randrange(ages)]
    ]
    constants = {}
    for table, key, name in random.sample(places, random.choice([0, 0, 0, 1, 2, 3])):
        if table[key]:
            constants[name], table[key] = table[key], _around(random, table[key], "0.3")
    return given, constants


def _random_deviations(random, ages):
    counts = {"catch": 1, "recruitment": 1, "fishing": ages, "survival": ages - 1}
    chance = random.choice([0, 0.5, 0.5, 1])
    return {
        name: [_around(random, Fraction(1), random.choice(["0.05", "0.6"])) for _ in range(count)]
        for name, count in (counts | {"catch_at_age": ages}).items()
        if random.random() < chance
    }


def _choose_prior(random, given, scale):
    """The model, and a start that is often at a corner of its prior."""
    if random.random() < 0.3 and given["recruitment"]["law"] != "power":
        model = iob.AgeStructuredModel(**given)
        try:
            upper = model.prior_box().hi
        except iob.InputError:
            upper = None
        if upper is not None and upper.max() < 100 * scale:
            return model, [often_extreme(random, 0, x) for x in upper]
    start = [between(random, "0.01", 1) * scale for _ in given["fecundity"]]
    prior = [
        (x * random.choice([0, 0, Fraction(1, 2), 1]), x * random.choice([1, 2, 9])) for x in start
    ]
    return iob.AgeStructuredModel(**given, prior=prior), start


def random_history(random, law, *, is_exact=False):
    """`is_exact` leaves out the deviations and the effort ranges."""
    scale = random.choice([1, 1000, 1000, 10**7])
    stock = _random_stock(random, law, scale)
    given, constants = _hide_constants(random, stock)
    deviations = {} if is_exact else _random_deviations(random, len(stock["fecundity"]))
    model, start = _choose_prior(random, given | {"deviations": deviations}, scale)
    side = random.choice([None, None, "min", "max"])

    def factor(name, age):
        limits = deviations[name][age] if name in deviations else iob.Range(1)
        return getattr(limits, side) if side else often_extreme(random, limits.min, limits.max)

    def reading(value, chance):
        # A catch too small for a double has no reading that is right to 1e-12.
        is_read = random.random() < chance and (value == 0 or value > 1e-200)
        return float(value) if is_read else None

    states, catches, efforts, totals, at_age = [start], [], [], [], []
    by_age, vague = random.choice([0, 0, 0.7]), 0 if is_exact else random.choice([0, 0, 0.5])
    with oracles.precise():
        for _ in range(random.randint(1, 6)):
            effort = 0 if random.random() < 0.1 else between(random, "0.1", 4)
            following, total, parts = oracles.advance(stock, states[-1], effort, factor)
            states.append(following)
            catches.append(total)
            efforts.append(_around(random, effort, "0.3") if random.random() < vague else effort)
            totals.append(reading(total, 0.85))
            at_age.append([reading(part, by_age) for part in parts])
    series = iob.Series(effort=efforts, catch=totals, catch_at_age=at_age)
    return History(model, stock, constants, states, catches, series)


def assert_holds_published_numbers(result, folder):
    published = np.loadtxt(folder / "published-numbers.csv", delimiter=",", skiprows=1)
    rows, numbers = np.isin(result.times, published[:, 0]), published[:, 1:]
    assert rows.sum() == 20
    assert np.all((result.lower[rows] <= numbers) & (numbers <= result.upper[rows]))
