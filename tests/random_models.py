"""Random models of a user's own, at scales from 1e-12 to 1e12, with a true history from Arb."""

from dataclasses import dataclass
from fractions import Fraction

from flint import arb

import intervalobs as iob
from tests.histories import between, often_extreme
from tests.oracles import ball, centre, precise

# Each keeps values of about 1 at about 1, so that no history runs away.
FORMULAS = [
    lambda a, b: a / 2 - b / 4,
    lambda a, b: a / 2 + b / 2,
    lambda a, b: a * b / (2 + b * b),
    lambda a, b: iob.sin(2 * a) + b / 2,
    lambda a, b: a / (1 + b * b),
    lambda a, b: iob.exp(-a * a) - b / 3,
    lambda a, b: abs(a - b) / 3,
    lambda a, b: iob.sqrt(1 + a * a) / 2 - iob.cos(b),
    lambda a, b: iob.log(2 + b * b) * iob.cos(a),
    lambda a, b: (2 + a * a) ** (iob.sin(b) / 4) - 1,
    lambda a, b: iob.tanh(2 * a) - b / 3,
    lambda a, b: iob.arctan2(a + b / 16, b - iob.sqrt(3 + a * a) / 8) / 3,
    lambda a, b: iob.tan(iob.sin(a)) / 2 + iob.arctan(b) / 2,
    lambda a, b: iob.arcsin(a / (1 + a * a)) - iob.arccos(b / (1 + b * b)) / 3,
    lambda a, b: iob.sinh(iob.cos(a)) / iob.cosh(b) - iob.arcsinh(a) / 3,
    lambda a, b: iob.arccosh(2 + a * a) / 3 - iob.arctanh(b / (1 + b * b)),
    lambda a, b: iob.expm1(-a * a) + iob.log1p(b * b) / 2,
    lambda a, b: iob.log10(1 + iob.hypot(a, 1 + b * b)),
]


@dataclass
class OwnHistory:
    model: iob.DiscreteModel
    series: iob.Series
    truth: list
    """For each time, every quantity and unknown constant by name, as a ball."""


def _exact(number, like):
    return ball(number) if isinstance(like, arb) else number


class _Recipe:
    """One result of a step: often a bare state, input, constant or parameter."""

    def __init__(self, random, scales, scale, *, has_input=True, formulas=FORMULAS):
        self.scales, self.scale = scales, scale
        self.leaves = [name for name in scales if has_input or name != "u"]
        self.operands = random.choices(self.leaves, k=2)
        self.formula = random.choice(formulas)
        self.constant = between(random, -1, 1) * scale
        self.kind = random.choice(["formula"] * 5 + ["leaf"] * 3 + ["constant"])
        if self.kind == "leaf":
            alike = [name for name in self.leaves if scales[name] == scale]
            self.operands = [random.choice(alike)]

    def __call__(self, x, u, p):
        values = {**dict(enumerate(x)), "u": u, **p}
        if self.kind == "constant":
            return _exact(self.constant, x[0])
        if self.kind == "leaf":
            return values[self.operands[0]]
        a, b = (values[name] / _exact(self.scales[name], x[0]) for name in self.operands)
        return _exact(self.scale, x[0]) * self.formula(a, b)


def random_own_history(random, *, states=None, steps=None, formulas=FORMULAS):
    size = states or random.randint(1, 3)
    palette = [Fraction(10) ** random.choice([0, 0, random.randint(-12, 12)]) for _ in range(2)]
    scales = {name: random.choice(palette) for name in [*range(size), "u", "p", "q"]}

    def recipe(scale=None, **options):
        scale = scale or scales[random.choice([0, size - 1, "p"])]
        return _Recipe(random, scales, scale, formulas=formulas, **options)

    following = [recipe(scales[i]) for i in range(size)]
    seen = [recipe() for _ in range(random.randint(1, max(2, size)))]
    extra = recipe(has_input=False)
    start = [between(random, -1, 1) * scales[i] for i in range(size)]
    constants = {name: between(random, -1, 1) * scales[name] for name in "pq"}
    reach = random.choice([1, 1, 100, 10**4, 10**9])

    def around(value, width):
        below, above = random.choice([(0, 1), (1, 0), (1, 1)])
        return iob.Range(value - below * width, value + above * width)

    unknown = random.sample("pq", random.choice([0, 1, 1, 2]))
    disturbance = [scales[i] * random.choice([0, Fraction(1, 20)]) for i in range(size)]
    if states:
        disturbance = [scales[i] / 20 for i in range(size)]
    error = [item.scale * random.choice([Fraction(1, 1000), Fraction(1, 10)]) for item in seen]
    model = iob.DiscreteModel(
        lambda x, u, p: [item(x, u, p) for item in following],
        lambda x, u, p: [item(x, u, p) for item in seen],
        [around(x, reach * scales[i]) for i, x in enumerate(start)],
        process_noise=disturbance,
        measurement_noise=error,
        parameters={
            name: around(value, scales[name]) if name in unknown else value
            for name, value in constants.items()
        },
        quantities={"extra": lambda x, p: extra(x, None, p)},
    )
    inputs, outputs, truth = [], [], []
    is_vague = random.random() < 0.3
    with precise(800):
        x, p = [ball(value) for value in start], {k: ball(v) for k, v in constants.items()}
        for _ in range((steps or random.randint(1, 5)) + 1):
            named = dict(zip(model.state_names, x, strict=True))
            truth.append(named | {"extra": extra(x, None, p)} | {k: p[k] for k in unknown})
            u = between(random, -1, 1) * scales["u"]
            inputs.append(around(u, scales["u"] / 5) if is_vague and random.random() < 0.5 else u)
            readings = [
                centre(item(x, ball(u), p)) + often_extreme(random, -w, w) * Fraction(999, 1000)
                for item, w in zip(seen, error, strict=True)
            ]
            outputs.append([None if random.random() < 0.15 else float(y) for y in readings])
            x = [
                item(x, ball(u), p) + ball(often_extreme(random, -w, w))
                for item, w in zip(following, disturbance, strict=True)
            ]
    return OwnHistory(model, iob.Series(inputs=inputs[:-1], outputs=outputs[:-1]), truth)
