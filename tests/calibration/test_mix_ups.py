import math

import pytest

from intervalobs import InputError, Series
from intervalobs.calibration.assessment import Assessment
from intervalobs.calibration.calibrate import calibrate
from intervalobs.files.series.assessment import read_assessment


@pytest.mark.parametrize(
    ("unit", "weight", "expected"),
    [
        (1, 1, []),
        (1000, 1, ["the catch at age is about 1e+03 times"]),
        (0.001, 1, ["the catch at age is about 0.001 times"]),
        (1, 1000, ["the catch weights are about 1e+03 times"]),
    ],
)
def test_units_that_differ_are_named(unit, weight, expected):
    biology = {"mortality": 0.2, "fecundity": 1, "weight": 1, "catch_weight": weight}
    assessment = Assessment([[100, 150]] * 5, [[0.3, 0.3]] * 5, first_year=0, **biology)
    share = unit * 0.6 * (1 - math.exp(-0.5))
    series = Series(catch_at_age=[[100 * share, 150 * share]] * 5)
    found = [w for w in calibrate(assessment, series, law="constant").warnings if "units" in w]
    assert len(found) == len(expected)
    assert all(map(str.startswith, found, expected))


def test_swapped_tables_are_suspected(tmp_path):
    numbers, fishing = tmp_path / "a.csv", tmp_path / "b.txt"
    numbers.write_text('"","2","3"\n"2000",900,500\n')
    fishing.write_text('"2" "3"\n"2000" 0.1 0.3\n')
    assert read_assessment(numbers, fishing).numbers == [(900, 500)]
    with pytest.raises(InputError, match="may be swapped"):
        read_assessment(fishing, numbers)
