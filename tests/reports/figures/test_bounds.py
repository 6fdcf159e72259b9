import dataclasses

import numpy as np
import pytest

from intervalobs import Estimate, InputError, Status, plot_bounds
from intervalobs.estimation.result import Statuses
from intervalobs.reports.figures.scale import visible_range


def result_of(bounds, name="age_1", method="bounded-error"):
    statuses = Statuses(Status.INCONSISTENT if np.isnan(lo) else Status.BUDGET for lo, _ in bounds)
    table = np.array(bounds, dtype=float)[:, None]
    return Estimate(np.arange(len(bounds)), (name,), table, 1, statuses, method, 3, 0.01, (), "")


def legend(figure):
    return {text.get_text() for text in figure.legends[0].get_texts()}


def test_a_wide_prior_is_cut_off_and_marked():
    figure = plot_bounds(result_of([(0, 1e9), (0, np.inf), *[(90, 110)] * 6]))
    bottom, top = figure.axes[0].get_ylim()
    assert 80 < bottom < 90 < 110 < top < 120
    assert legend(figure) == {"bounds", "bound beyond the panel"}


def test_the_truth_is_shown_even_outside_the_bounds():
    figure = plot_bounds(
        result_of([(1, 2)] * 3, method="least-squares"), truth={"age_1": [9, 1, 2]}
    )
    (line,) = (line for line in figure.axes[0].lines if line.get_label() == "truth")
    assert list(line.get_ydata()) == [9, 1, 2]
    assert figure.axes[0].get_ylim()[1] > 9
    assert "need not be the truth" in figure.get_suptitle()


@pytest.mark.parametrize(
    "row", [(np.nan, np.nan), (-np.inf, np.inf), (0, 0), (5, 5), (0, np.finfo(float).max)]
)
def test_degenerate_bounds_have_a_finite_scale(row):
    bottom, top = visible_range(np.array([row] * 3, dtype=float))
    assert -10 < bottom < top < 10


@pytest.mark.parametrize(("name", "start"), [("a.PNG", b"\x89PNG"), ("a.pdf", b"%PDF")])
def test_odd_names_and_inconsistent_times_are_drawn(tmp_path, name, start):
    result = result_of([(0, np.inf), (1, 2), (np.nan, np.nan)], name=r"$\nonsense{$")
    assert "inconsistent" in legend(plot_bounds(result, tmp_path / name))
    assert (tmp_path / name).read_bytes().startswith(start)


def test_truth_of_the_wrong_length_is_refused():
    with pytest.raises(InputError, match="2 values of age_1 for 3 times"):
        plot_bounds(result_of([(1, 2)] * 3), truth={"age_1": [1, 2]})


@pytest.mark.parametrize(("kind", "word"), [("smoothed", "hindsight"), ("forecast", "forecast")])
def test_other_kinds_are_titled_and_show_their_early_bounds(kind, word):
    result = result_of([(0, 1000), *[(90, 110)] * 6])
    figure = plot_bounds(dataclasses.replace(result, kind=kind, wrong_catches=(2,)))
    assert word in figure.get_suptitle()
    assert legend(figure) == {"bounds", "catch proved wrong"}


def test_very_wide_bounds_get_a_logarithmic_axis_that_shows_the_lower_one():
    (axes,) = plot_bounds(result_of([(0, 900), *[(10, 1000)] * 6])).axes
    bottom, top = axes.get_ylim()
    assert axes.get_yscale() == "log"
    assert 5 < bottom < 10 < 1000 < top
