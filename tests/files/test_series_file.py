from fractions import Fraction

import pytest

from intervalobs import InputError, Range, Series, read_series, write_series

HEADER = b"year,effort,catch\n"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "series.csv"


def test_catches_keep_their_printed_digits_and_empty_is_missing(path):
    path.write_bytes(HEADER + b"2000,8/3,12.50\n2001,0.1,\n2002,0,0\n")
    series = read_series(path)
    assert series.times.tolist() == [2000, 2001, 2002]
    assert [row.inputs[0] for row in series] == [Range("8/3"), Range("0.1"), Range(0)]
    expected = [(Fraction(25, 2), Fraction(1, 200)), None, (0, Fraction(1, 2))]
    assert [row.outputs[0] for row in series] == expected


def test_layout_is_free(path):
    path.write_bytes(b'\xef\xbb\xbfCatch, notes, Time,effort,catch_2\r\n\r\n7, "a, b", 3 ,2,4\r\n')
    series = read_series(path)
    assert (series.times[0], series.effort[0], series.catch[0]) == (3, 2, 7)
    assert series.column_names == ["catch_2"]
    assert series.column("catch_2").tolist() == [4]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (HEADER + b"2000,1,-1\n", r"line 2 \(year 2000\): catch: -1 is negative"),
        (HEADER + b"2000,1,NaN\n", "line 2 .*catch: NaN.* leave the cell empty"),
        (HEADER + b"2000,inf,1\n", "line 2 .*effort: inf is not finite"),
        (HEADER + b"2000,,1\n", "line 2 .*effort is empty"),
        (HEADER + b",1,1\n", "line 2: year is empty"),
        (HEADER + b"2000,1,1,234\n", "line 2: there are 4 cells for 3 columns"),
        (HEADER + b"2000,1,1\n\n2000,1,1\n", "line 4: year 2000 follows 2000"),
        (HEADER, "no rows"),
        (b"", "the file is empty"),
        (b"year,efort,catch\n", "'effort' is missing; rename 'efort'"),
        (b"year,effort,catch,catch\n", "'catch' appears twice"),
        (b"year,effort,catch,catch1\n", "'catch1' is unknown"),
        (b"year,time,effort,catch\n", "both year and time"),
        (b"year;effort;catch\n", "not separated by commas"),
        (b"PK\x03\x04\x00\xff", "not UTF-8"),
        (HEADER + b"\xe9\n", "line 2 is not UTF-8"),
    ],
)
def test_faults_name_the_file_and_the_row(path, content, message):
    path.write_bytes(content)
    with pytest.raises(InputError, match=f"series.csv: .*{message}"):
        read_series(path)


def test_written_series_reads_back_unchanged(path):
    series = Series(
        ["8/3", 0.1, 100, "1e-9", 0],
        ["12.50", None, "1.2e3", "1/3", "0.00"],
        times=range(1999, 2004),
        columns={"catch_2": [1, 2, None, 4, 0]},
    )
    write_series(series, path)
    assert read_series(path).rows == series.rows


@pytest.mark.parametrize("catch", [0.0, 1500.0, 0.1, 2e16, 1e-30, 1e40])
def test_a_float_catch_stays_as_precise_as_it_was(path, catch):
    write_series(Series([1], [catch]), path)
    reading = read_series(path)[0].outputs[0]
    assert float(reading.value) == catch
    assert reading.rounding <= 1e-16 * catch
