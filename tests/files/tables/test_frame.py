from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from intervalobs import InputError, Range, read_series


@pytest.mark.parametrize("options", [{}, {"index_col": "year"}, {"dtype": str}])
def test_a_frame_equals_its_file(pytestconfig, options):
    path = pytestconfig.rootpath / "examples/series.csv"
    frame = pd.read_csv(path, **options)
    for form in (frame, frame[::-1], frame.convert_dtypes()):
        assert read_series(form).rows == read_series(path).rows


def test_a_float_has_the_digits_of_its_shortest_decimal():
    frame = pd.DataFrame({"year": [1], "effort": [0.1], "catch": np.float32([12.3])})
    (row,) = read_series(frame)
    assert (row.inputs[0], row.outputs[0]) == (Range("0.1"), (Fraction("12.3"), Fraction(1, 20)))


def test_faults_name_the_row():
    frame = pd.DataFrame({"year": [1, 2], "effort": 1, "catch": [1, np.inf]})
    with pytest.raises(InputError, match=r"the frame: row 1 \(year 2\): catch: 'inf'"):
        read_series(frame)
    with pytest.raises(InputError, match="give a path or a pandas frame"):
        read_series([1, 2])
