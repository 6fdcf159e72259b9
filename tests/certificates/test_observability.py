from fractions import Fraction

import numpy as np
import pytest

import intervalobs as iob
from tests import oracles
from tests.histories import exact_history, paper_stock

EFFORT = Fraction(8, 3)


@pytest.mark.parametrize("law", ["beverton-holt", "ricker"])
def test_three_catches_determine_the_papers_stock(law):
    model = iob.AgeStructuredModel(**paper_stock(law))
    assert iob.check_observability(model, EFFORT, 3).verdict == "proved"


@pytest.mark.parametrize(
    ("stock", "horizon"),
    [
        (paper_stock("ricker", alpha=3), 3),
        (paper_stock(fecundity=(1, 5, 5)), 3),
        (paper_stock(), 2),
    ],
)
def test_twins_are_distinct_and_give_the_same_catches(stock, horizon):
    model = iob.AgeStructuredModel(**stock)
    result = iob.check_observability(model, EFFORT, horizon)
    assert result.verdict == "refuted"
    assert result.witness in model.invariant_box(EFFORT)
    assert np.any((result.witness[0] & result.witness[1]).is_empty)
    catches = []
    with oracles.precise():
        for twin in result.witness.mid:
            series = exact_history(stock, [Fraction(x) for x in twin], [EFFORT] * horizon)[1]
            catches.append(series.catch)
    assert catches[0] == pytest.approx(catches[1], rel=1e-10)


def test_without_fishing_nothing_is_seen():
    model = iob.AgeStructuredModel(**paper_stock())
    assert iob.check_observability(model, 0, 5).verdict == "refuted"


def test_five_ages_and_a_spent_budget():
    model = iob.AgeStructuredModel(
        [5] * 5, np.linspace(0.24, 0.42, 5), 0.2, paper_stock()["recruitment"]
    )
    assert iob.check_observability(model, 1, 5).verdict == "proved"
    assert iob.check_observability(model, 1, 5, budget=0).verdict == "undecided"


@pytest.mark.parametrize(("low", "verdict"), [(-1, "refuted"), (0.1, "proved")])
@pytest.mark.parametrize("output", [lambda x, u: x[0] ** 2, lambda x, u: iob.cos(x[0])])
def test_an_even_output_hides_the_sign(output, low, verdict):
    model = iob.DiscreteModel(lambda x, u: x / 2, output, [(low, 2)])
    assert iob.check_observability(model, 0, 1).verdict == verdict


def test_a_certificate_is_not_a_boolean():
    result = iob.check_observability(iob.AgeStructuredModel(**paper_stock()), EFFORT)
    with pytest.raises(iob.UndecidableError, match="verdict"):
        bool(result)


def test_ranges_are_refused():
    model = iob.AgeStructuredModel(**paper_stock(alpha=iob.Range(1, 2)))
    with pytest.raises(iob.InputError, match="not a range"):
        iob.check_observability(model, 1)


@pytest.mark.parametrize(("power", "lowest"), [(0.5, 0), (0.25, 0), (0.5, 0.5)])
def test_twins_at_the_foot_of_a_root_are_not_overlooked(power, lowest):
    # At x₁ = 0 both outputs are 0, whatever x₂ is.
    model = iob.DiscreteModel(
        lambda x, u: x, lambda x, u: [x[0] ** power, x[0] * x[1]], [(lowest, 1), (1, 2)]
    )
    assert (iob.check_observability(model, 0, 1).verdict == "proved") == (lowest > 0)


def test_the_rounding_of_a_known_state_gives_no_twins():
    model = iob.DiscreteModel(lambda x, u: x, lambda x, u: x[0], [(0, 1), ("0.1", "0.1")])
    assert iob.check_observability(model, 0, 1).verdict != "refuted"


def surveyed(catchability, timing=0, **more):
    survey = {"catchability": catchability, "timing": timing, "deviation": (1, 1)}
    return iob.AgeStructuredModel(**paper_stock("ricker", alpha=3), surveys={"s": survey}, **more)


@pytest.mark.parametrize(("effort", "horizon"), [(EFFORT, 3), (EFFORT, 1), (0, 1)])
@pytest.mark.parametrize("timing", [0, 0.5])
def test_a_survey_of_every_age_determines_the_stock(effort, horizon, timing):
    result = iob.check_observability(surveyed([1, 2, 3], timing), effort, horizon)
    assert result.verdict == "proved"


def test_a_survey_of_some_ages_counts_with_the_catch_and_with_later_years():
    assert iob.check_observability(surveyed([1, 1, 0]), EFFORT, 1).verdict == "proved"
    assert iob.check_observability(surveyed([0, 0, 1]), 0, 3).verdict == "proved"
    twins = iob.check_observability(surveyed([1, 0, 0]), EFFORT, 1)
    assert twins.verdict == "refuted"
    assert twins.witness[0, 0].mid == pytest.approx(twins.witness[1, 0].mid, rel=1e-12)


def test_declared_catch_at_age_is_used():
    stock = paper_stock("ricker", alpha=3)
    model = iob.AgeStructuredModel(**stock, deviations={"catch_at_age": (0.9, 1.1)})
    assert iob.check_observability(model, EFFORT, 1).verdict == "proved"
    assert iob.check_observability(model, 0, 2).verdict == "refuted"


def test_the_readings_can_be_chosen():
    model = surveyed([1, 2, 3])
    assert iob.check_observability(model, 1, 1, readings=["catch", "survey_s"]).verdict == "refuted"
    with pytest.raises(iob.InputError, match="no reading 'survey_t'"):
        iob.check_observability(model, 1, 1, readings=["survey_t"])


def test_twins_that_the_model_forbids_refute_nothing():
    # Only x₂ = 1 keeps the next x₂ at or above 0, so the one output does determine the state.
    model = iob.DiscreteModel(
        lambda x, u: [x[0], x[1] - 1], lambda x, u: x[0], [(0, 1), (0, 1)], non_negative=True
    )
    assert iob.check_observability(model, 0, 2).verdict != "refuted"


def test_an_endless_horizon_is_refused_before_any_claim():
    model = surveyed([0, 0, 1])
    claims = []
    with pytest.raises(iob.InputError, match="limit of 2500 steps"):
        iob.certify(model, effort=EFFORT, horizon=100_000, on_certificate=claims.append)
    assert not claims
    for effort, horizon in [(EFFORT, 2501), ([EFFORT] * 2501, None)]:
        with pytest.raises(iob.InputError, match="limit of 2500 steps"):
            iob.check_observability(model, effort, horizon)


@pytest.mark.filterwarnings("error")
def test_a_search_with_no_guess_gives_no_warning():
    model = iob.AgeStructuredModel(
        [5] * 3, [0.2, 0.3, 0.4], 0.2, iob.Recruitment("ricker", 3, 2e-4)
    )
    assert iob.check_observability(model, 1, 3, budget=0).verdict == "undecided"
