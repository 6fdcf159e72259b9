import numpy as np
import pytest

import intervalobs as iob


def nested(random, value):
    """A value, a range around it, and a wider one."""
    below, above = np.cumprod(random.uniform(1, 2, (2, 2)), axis=1)
    return [value, *(iob.Range(value / b, value * a) for b, a in zip(below, above, strict=True))]


def stages(a, m, f1, f2, p0, p1, p2, q, effort):
    return iob.StageModel(a, m, [0, f1, f2], [p0, p1, p2], [0, 0, q], effort).domain.hull


def zones(r1, r2, k1, k2, q, effort):
    return iob.TwoZoneModel([r1, r2], [k1, k2], [0.2, 0.1], q, effort).domain.hull


def ages(f, m, alpha, beta):
    return iob.AgeStructuredModel(
        [0, f], 0.1, m, iob.Recruitment("ricker", alpha, beta)
    ).prior_box()


@pytest.mark.parametrize(
    ("prior", "values"),
    [
        (stages, [0.8, 0.1, 2.5, 5, 0.2, 0.1, 0.1, 0.15, 1]),
        (stages, [0.8, 0.1, 9, 5, 0.2, 0.1, 0.1, 0.15, 1]),
        (zones, [0.7, 0.5, 10, 2.2, 0.25, 0.9]),
        (zones, [0.7, 0.5, 10, 2.2, 0.25, 30]),
        (ages, [5, 0.2, 1, 0.001]),
    ],
)
def test_a_wider_range_never_shrinks_the_default_prior(prior, values):
    random = np.random.default_rng(0)
    for place, value in enumerate(values):
        point, narrow, wide = (
            prior(*values[:place], given, *values[place + 1 :]) for given in nested(random, value)
        )
        assert point in narrow
        assert narrow in wide


def test_the_assumptions_say_when_no_default_holds_every_narrower_one():
    model = iob.StageModel(0.8, 0.1, [0, 5], [0.2, iob.Range(0, 0.1)], [0, 0.1], 1)
    assert any("narrower range" in line for line in iob.Estimator(model).result().assumptions)
    law = iob.Recruitment("shepherd", 1, 0.001, c=iob.Range(0.9, 1))
    stock = iob.AgeStructuredModel([0, 5], 0.1, 0.2, law)
    assert any("narrower range" in line for line in stock.assumptions())
