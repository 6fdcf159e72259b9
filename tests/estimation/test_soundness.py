"""The true history of a random stock, computed in Arb, never leaves the bounds."""

import pytest
from hypothesis import given, settings

import intervalobs as iob
from tests.histories import LAWS, escapes, random_history
from tests.strategies import RANDOMS, examples


def check_random_history(random, law, budgets=(0, 20, 150)):
    history = random_history(random, law)
    result = iob.estimate(
        history.model,
        history.series,
        horizon=random.randint(1, 5),
        tolerance=random.choice([0.1, 0.01, 1e-5]),
        budget=random.choice(budgets),
    )
    assert result.status != "inconsistent"
    assert escapes(result, history.stock, history.states, history.constants) == []
    return result


@pytest.mark.parametrize("law", LAWS)
@settings(max_examples=examples(25))
@given(random=RANDOMS)
def test_truth_never_leaves_the_bounds(law, random):
    check_random_history(random, law)


def check_exact_history(random, law):
    history = random_history(random, law, is_exact=True)
    horizon, budget = random.randint(1, 4), random.choice([0, 100])
    result = iob.estimate(history.model, history.series, horizon, "least-squares", budget=budget)
    assert escapes(result, history.stock, history.states, history.constants) == []


@pytest.mark.parametrize("law", LAWS)
@settings(max_examples=examples(4))
@given(random=RANDOMS)
def test_truth_is_a_best_fit_to_exact_catches(law, random):
    check_exact_history(random, law)
