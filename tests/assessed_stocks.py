"""Random stocks with the conventions of an assessment, and their true history from Arb.

The equations are written here year by year, from their definitions, and share nothing with ours.
"""

from dataclasses import dataclass
from fractions import Fraction

from flint import arb

import intervalobs as iob
from tests import oracles
from tests.histories import LAWS, between, often_extreme, random_law
from tests.oracles import ball, dot


@dataclass
class AssessedStock:
    model: iob.AgeStructuredModel
    series: iob.Series
    truth: list
    """For each time, every quantity by name, as a ball."""


def _maybe(random, chance=0.5):
    return random.random() < chance


def _biology(random, ages, years, first_age):
    """By name, one list at age for each year. Some vary by year."""
    limits = {"fecundity": ("0.1", 3), "mortality": ("0.1", "0.6"), "weight": ("0.1", 4)}
    limits |= {
        name: (0, 1) for name in ("spawning_fishing", "spawning_mortality") if _maybe(random)
    }
    tables = {}
    for name, (low, high) in limits.items():
        count = years + 1 if _maybe(random, 0.3) else 1
        rows = [[often_extreme(random, low, high) for _ in range(ages)] for _ in range(count)]
        tables[name] = rows if count > 1 else rows * (years + 1)
    if first_age == 0:
        for row in tables["fecundity"]:
            row[0] = 0
    return tables


def _arguments(tables):
    given = {"yearly": {}}
    for name, rows in tables.items():
        if rows[0] is not rows[-1]:
            given["yearly"][name] = dict(enumerate(rows))
        elif name.startswith("spawning_"):
            given.setdefault("spawning_time", {})[name.removeprefix("spawning_")] = rows[0]
        else:
            given[name] = rows[0]
    return given


class SmallErrors:
    """Normal errors whose squares add up to at most 4, which every set at 95% holds."""

    def __init__(self, random):
        self._random = random
        self._left = Fraction(4)

    def __call__(self):
        size = self._random.choice([0] * 12 + [Fraction(1, 2), 1, 1, 2])
        if size * size > self._left:
            return 0
        self._left -= size * size
        return self._random.choice([-size, size])


def random_assessed_stock(random, *, is_exact=False, has_sds=False):
    """`is_exact` gives a stock that least squares can take. `has_sds` mixes in `SmallErrors`."""
    ages, years = random.randint(2, 4), random.randint(1, 5)
    first_age = random.choice([None, 1] if is_exact else [None, 0, 0, 1, 2, 3])
    youngest = 1 if first_age is None else first_age
    law = random.choice(["constant", "constant", *LAWS[:2], *LAWS[:2], *LAWS[3:]])
    recruitment = {"law": law, "alpha": 700} if law == "constant" else random_law(random, law)
    tables = _biology(random, ages, years, first_age)
    season, plus_group = random.choice([1, 1, Fraction(3, 5)]), _maybe(random)
    catchability = [between(random, "0.05", "0.5") for _ in range(ages)]
    is_free = not is_exact and _maybe(random, 0.4)
    spread = {
        name: Fraction(random.choice([5, 30]), 100) if not is_exact and _maybe(random, 0.7) else 0
        for name in ("recruitment", "fishing", "survival", "catch", "catch_at_age")
    }
    if is_free:
        spread["fishing"] = Fraction(2, 5)
    deviations = {name: (1 - value, 1 + value) for name, value in spread.items() if value}
    error = SmallErrors(random)
    sds = {name for name in deviations if has_sds and _maybe(random, 0.7)}
    sds -= {"fishing"} if is_free else set()
    deviations |= {name: {"sd": spread[name]} for name in sds}
    fishing = {"catchability": catchability}
    if is_free:
        deviations.pop("fishing")
        shared = random.randrange(ages)
        catchability[shared:] = [catchability[shared]] * (ages - shared)
        fishing = {
            "fishing_mortality": [(q * 3 / 5, q * 7 / 5) for q in catchability],
            "same_fishing_from": youngest + shared if shared < ages - 1 else None,
        }
    kind = random.choice([None, "numbers", "biomass", "spawning", "spawning"])
    survey = {"catchability": [between(random, "0.01", 1) for _ in range(ages)]}
    survey |= {"deviation": ("0.9", "1.1"), **({"kind": kind} if kind else {})}
    spread["survey"] = Fraction(1, 10)
    if has_sds:
        sds.add("survey")
        survey["deviation"] = iob.LogNormal("0.1")
    medians, biases = survey["catchability"], [0] * ages
    if has_sds and _maybe(random):
        survey["catchability"] = {"median": medians, "sd": "0.2"}
        biases = [Fraction(error()) / 5 for _ in medians]
    if _maybe(random):
        survey["timing"] = between(random, 0, 1)
    low = random.randrange(ages)
    span = range(low, random.randrange(low, ages) + 1) if _maybe(random) else None
    start = [between(random, 10, 1000) for _ in range(ages)]
    model = iob.AgeStructuredModel(
        **_arguments(tables),
        **fishing,
        recruitment=recruitment,
        season=season,
        plus_group=plus_group,
        prior=[
            (x * random.choice([0, Fraction(1, 2), 1]), x * random.choice([1, 3])) for x in start
        ],
        deviations=deviations,
        surveys={} if is_exact else {"s": survey},
        first_age=first_age,
        mean_fishing_ages=span and [youngest + span[0], youngest + span[-1]],
    )
    efforts = [
        1 if is_free else random.choice([0, 1, between(random, "0.2", 3)]) for _ in range(years)
    ]

    def factor(name):
        if name in sds:
            return ball(spread[name] * error()).exp()
        return ball(often_extreme(random, 1 - spread[name], 1 + spread[name]))

    def recruits(spawning):
        mean = ball(700) if law == "constant" else oracles.recruits(s=spawning, **recruitment)
        return factor("recruitment") * mean

    def read(value, chance):
        return float(value) if _maybe(random, chance) and value > 1e-100 else None

    truth, catches, columns = [], [], {}
    with oracles.precise():
        spawners = {-k: ball(between(random, 0, 5000)) for k in range(1, youngest)}
        numbers = [ball(x) for x in start]
        for year, effort in enumerate([*efforts, efforts[-1]]):
            now = {name: [ball(x) for x in rows[year]] for name, rows in tables.items()}
            m, none = now["mortality"], [arb(0)] * ages
            f = [factor("fishing") * ball(q * effort) for q in catchability]
            if is_free:
                f[shared:] = [f[shared]] * (ages - shared)
            early = zip(
                now.get("spawning_fishing", none), now.get("spawning_mortality", none), strict=True
            )
            share = [
                (-pf * ball(season) * f[a] - pm * m[a]).exp() for a, (pf, pm) in enumerate(early)
            ]
            if year and youngest:
                numbers[0] = recruits(spawners[year - youngest])
            spawners[year] = dot(
                now["fecundity"], [x * s for x, s in zip(numbers, share, strict=True)]
            )
            if year and not youngest:
                numbers[0] = recruits(spawners[year])
            values = {f"age_{youngest + a}": x for a, x in enumerate(numbers)}
            values |= {"total": sum(numbers), "spawning": spawners[year]}
            values["biomass"] = dot(now["weight"], numbers)
            if span:
                values["mean_fishing"] = sum(f[a] for a in span) / len(span)
            truth.append(values)

            caught = [
                f[a] / (f[a] + m[a]) * -(-ball(season) * (f[a] + m[a])).expm1() * x
                for a, x in enumerate(numbers)
            ]
            catches.append(read(factor("catch") * sum(caught), 0.8))
            timing = survey.get("timing", 0)
            alive = [
                (-ball(timing) * m[a] - ball(min(timing, season)) * f[a]).exp() for a in range(ages)
            ]
            seen = [
                ball(q) * ball(b).exp() * x
                for q, b, x in zip(medians, biases, numbers, strict=True)
            ]
            weights = {"biomass": now["weight"], "spawning": now["fecundity"]}.get(kind, [1] * ages)
            when = share if kind == "spawning" and "timing" not in survey else alive
            cells = {"survey_s": dot(weights, [x * s for x, s in zip(seen, when, strict=True)])}
            cells |= {f"survey_s_{youngest + a}": seen[a] * alive[a] for a in range(ages)}
            cells = {name: x * factor("survey") for name, x in cells.items()}
            cells |= {
                f"catch_{youngest + a}": factor("catch_at_age") * x for a, x in enumerate(caught)
            }
            for name, value in cells.items():
                columns.setdefault(name, []).append(None if is_exact else read(value, 0.5))

            arriving = [x * (-m[a] - ball(season) * f[a]).exp() for a, x in enumerate(numbers)]
            oldest = arriving.pop()
            arriving[-1] += oldest if plus_group else 0
            numbers = [arb(0), *(factor("survival") * x for x in arriving)]
    whole = iob.Series(None if is_free else [*efforts, 0], catches, columns=columns)
    last = whole[years]
    surveys = {name: cell for name, cell in last.columns.items() if name.startswith("survey")}
    closing = type(last)(last.time, (), (), surveys) if _maybe(random) else None
    return AssessedStock(model, iob.Series.from_rows(whole.rows[:years], closing), truth)
