import numpy as np
import pytest

import intervalobs as iob
from intervalobs.certificates.assumptions import check_assumptions
from intervalobs.certificates.canonical_form import check_nonsingular, check_one_to_one
from intervalobs.certificates.common_lyapunov import prove_decay_rate
from intervalobs.certificates.observer_gain import check_observer, gain_threshold, local_stability
from intervalobs.models.continuous import published


def test_lie_derivatives_of_a_pendulum():
    model = iob.ContinuousModel(
        lambda x, u: [x[1], -iob.sin(x[0])], lambda x, u: x[0] ** 2, [(1, 2), (-1, 1)]
    )
    assert model.observability_map.at([1.5, 0.5]) == pytest.approx([2.25, 1.5])
    assert model.last_derivative.at([1.5, 0.5]) == pytest.approx([0.5 - 3 * np.sin(1.5)])
    assert check_nonsingular(model).verdict == check_one_to_one(model).verdict == "proved"
    # The determinant 4x² touches 0 without changing sign.
    assert check_nonsingular(model.on_domain([(-1, 2), (-1, 1)])).verdict == "undecided"


def test_non_singular_is_not_one_to_one():
    """Φ is e^x·(cos y, -sin y), which wraps around."""
    model = iob.ContinuousModel(
        lambda x, u: [0, 1], lambda x, u: iob.exp(x[0]) * iob.cos(x[1]), [(0, 1), (-1, 7)]
    )
    assert check_nonsingular(model).verdict != "refuted"
    twins = check_one_to_one(model).witness.mid
    assert abs(twins[0] - twins[1]) == pytest.approx([0, 2 * np.pi], abs=1e-9)


def test_twelve_stages_with_the_last_fished_have_a_linear_map():
    model = iob.StageModel(0.8, 0.2, [0] + [5] * 11, 0.1, [0] * 11 + [0.5], 1)
    assert abs(check_nonsingular(model).value.mid) == pytest.approx(0.5**12 * 0.8**66)
    assert check_one_to_one(model).verdict == "proved"


def test_no_rate_is_proved_where_switching_is_unstable():
    first = np.array([[-0.1, 1], [-10, -0.1]])
    assert 0.09 < prove_decay_rate(iob.Interval(first[None])) <= 0.1
    assert prove_decay_rate(iob.Interval(np.array([first, first.T]))) is None


def test_the_proved_rate_is_no_better_than_the_local_one():
    model = published.guiro_2008()
    proof = check_observer(model, 30)
    assert proof.verdict == "proved"
    assert 3.25 < proof.value.lo < -local_stability(model, 30).value.hi
    assert check_observer(model, 1).verdict == "undecided"


def test_the_threshold_is_only_sufficient():
    model = published.guiro_2008()
    assert [gain_threshold(model, theta).verdict for theta in (552, 553)] == ["undecided", "proved"]


def test_a_nonlinear_map_gives_no_unconditional_proof():
    result = check_observer(published.guiro_2009_zones(), 4)
    assert result.verdict == "undecided"
    assert "Φ is not linear" in result.detail


def test_the_explicit_gain_turns_unstable_at_its_threshold():
    model = published.el_mazoudi_2008()
    verdicts = [
        local_stability(model, theta, "explicit-gain").verdict for theta in ("8.61", "8.62")
    ]
    assert verdicts == ["proved", "refuted"]
    assert local_stability(model, 30, "explicit-gain").value.mid == pytest.approx(
        13.1015835, abs=1e-4
    )


@pytest.mark.parametrize(
    ("changes", "refuted"),
    [
        ({}, []),
        ({"effort": iob.Range(0, 1)}, [5]),
        ({"effort": iob.Range(1, 200)}, [2]),
        ({"catchability": [0, 0, "0.1"]}, [3]),
        ({"predation": ["0.001", 0, 1]}, [4]),
        ({"predation": 0, "domain": [(0, 1)] * 3}, [1]),
    ],
)
def test_each_assumption_can_fail(changes, refuted):
    results = check_assumptions(published.guiro_2009_stages(**changes))
    assert [k for k, result in enumerate(results, 1) if result.verdict == "refuted"] == refuted


def own_model(field, size, output=lambda x, u: x[0]):
    return iob.ContinuousModel(field, output, [(-1, 1)] * size)


def test_the_threshold_is_never_below_one():
    # The error's eigenvalues are -θ ± 0.1, and 2K·√(S_nn/λ_min(S)) is only 0.046.
    model = own_model(lambda x, u: [x[1], x[0] / 100], 2)
    assert local_stability(model, "0.07").verdict == "refuted"
    assert gain_threshold(model, "0.07").value.lo == 1


@pytest.mark.parametrize("term", [iob.log, abs])
def test_a_constant_determinant_needs_a_smooth_map(term):
    model = own_model(lambda x, u: [x[1] + term(x[0]), -x[1]], 2)
    assert check_nonsingular(model).verdict == "undecided"


def test_eigenvalues_are_not_trusted_at_a_kink():
    model = own_model(lambda x, u: [abs(x[0]) / 100 - x[0]], 1)
    verdicts = {result.claim: result.verdict for result in iob.certify(model)}
    assert verdicts["X* is stable"] == local_stability(model, 3).verdict == "undecided"


def test_a_map_that_is_singular_at_rest_decides_nothing():
    model = own_model(lambda x, u: [-x[0]], 1, lambda x, u: x[0] ** 3)
    assert check_observer(model, 3).verdict == "undecided"
