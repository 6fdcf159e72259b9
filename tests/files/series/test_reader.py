from fractions import Fraction

import pytest

from intervalobs import (
    InputError,
    InputWarning,
    Range,
    Series,
    load_model,
    read_series,
    write_series,
)
from intervalobs.files.limits import MAX_FILE_BYTES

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
        (HEADER + b"2000,1,-2\n", r"line 2 \(year 2000\): catch: -2 is negative"),
        (HEADER + b"2000,1,-1.9\n", "catch: -1.9 is negative"),
        (HEADER + b"2000,1,NaN\n", "line 2 .*catch: 'NaN'.* leave the cell empty"),
        (HEADER + b"2000,inf,1\n", "line 2 .*effort: 'inf' is not a finite"),
        (HEADER + "2000,1,12²\n".encode(), "'12²' is not a finite"),
        (HEADER + b"2000,1,1_000\n", "'1_000' is not a finite"),
        (HEADER + b"2O00,1,1\n", "line 2: year: '2O00' is not a number"),
        (HEADER + b'2000,1,"1,234"\n', "line 2: '1,234' is ambiguous; .* 1234, .* 1.234"),
        (b"year;effort;catch\n2000;1;1.234\n", "line 2: '1.234' is ambiguous"),
        (b"year;effort;catch\n1;1.005;7\n2;0,9;7\n", "line 2: '1.005' is ambiguous"),
        (b"year;effort;catch\n1;0,5;1.234\n2;1;1520\n", "line 2: '1.234' is ambiguous"),
        (b"year;effort;catch\n1;0.5;7\n2;0,9;7\n", "line 2 has '0.5' but line 3 has '0,9'"),
        (HEADER + b"2000,1520\n", "line 2: there are 2 cells for 3 columns"),
        (b"year,effort,catch,note\n2000,1,1,234,\n", "line 2: there are 5 cells"),
        (b"year,effort,catch,,\n2000,1,1,234,\n", "line 2: there are 5 cells for 3"),
        (b'year,effort,catch,note\n1,1,1,"odd\n2,1,1,\n', "line 2: a quote is not closed"),
        (b"year,effort_min,effort_max,catch\n1,2,1,5\n", "effort_min 2 is above"),
        (b"year,effort_min,effort_max,catch\n1,2,,5\n", "only one of effort_min"),
        (b"year,effort,catch (t),catch (kg)\n", "hold the same thing; choose one with columns="),
        (b"year,effort,catch_101,catch_1\n", "'catch_101' is outside the ages 0 to 100"),
        (b"Jahr;Aufwand;Fang\n1;1;1\n", "columns=.*year.*NAME.*'Jahr', 'Aufwand', 'Fang'"),
        (HEADER + b"2000,,1\n", "line 2 .*effort is empty"),
        (HEADER + b",1,1\n", "line 2: year is empty"),
        (HEADER + b"2000,1,1,234\n", "line 2: there are 4 cells for 3 columns"),
        (HEADER + b"2000,1,1\n\n2000,1,1\n", "line 4: year 2000 is also on line 2"),
        (HEADER, "no rows"),
        (b"", "the file is empty"),
        (b"year,efort,catch\n", "'effort' is missing; rename 'efort'"),
        (b"year,effort,catch,catch\n", "'catch' appears twice"),
        (b"year,effort,catch,catch1\n", "'catch1' is unknown"),
        (b"year,time,effort,catch\n", "both year and time"),
        (b"PK\x03\x04\x00\xff", "not a readable xlsx"),
        (b"\xd0\xcf\x11\xe0\x00", "old or password-protected"),
        (b"\x89PNG\r\n\x1a\n\x00\xff", "not a text file"),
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


CLEAN = Series(["0.5", "1.005", 2], ["1234.5", None, "1234567"], times=[2000, 2001, 2002]).rows
GERMAN = "Fänge;;\n\nYEAR;Effort;Catch\n2002;2;1.234.567\n2000;0,5;1.234,5\n2001;1,005;NA\n"


def read_noting(path, **options):
    notes = []
    return read_series(path, **options, notify=notes.append), "\n".join(notes)


@pytest.mark.parametrize(
    "text",
    [
        GERMAN,
        'year,effort,catch\r2000,0.5,"1,234.5"\r2001,1.005,-1\r2002,2,"12,34,567"\r\x1a',
        "year\teffort\tcatch\n2000\t0,5\t1\u202f234,5\n2001\t1,005\n2002\t2\t1\xa0234\xa0567",
        "sep=|\nyear|effort|catch\n2000|.5|1'234.5\n2001|1.005|#N/A\n2002|2|1.234567E+06\n",
        "year  effort   catch\n2000     0.5  1234.5 \n2001   1.005    -999\n2002 2 1234567\n",
        "Cod: year, effort, catch\n,Year,Effort (days),Catch [t],By\n,,days,t,\n"
        ',2000,0.5,1234.5,"a\nb"\n,,,,\n,2001,1.005,-,\n,2002,2,1234567\n,Total,3.5,1235801.5,\n',
    ],
)
def test_files_as_people_save_them_equal_the_clean_one(path, text):
    path.write_bytes(text.encode())
    assert read_noting(path)[0].rows == CLEAN


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac-roman"]
)
def test_encodings_are_detected(path, encoding):
    path.write_bytes(GERMAN.encode(encoding))
    assert read_series(path).rows == CLEAN


@pytest.mark.parametrize(
    ("name", "encoding", "given"),
    [("Año", "cp1252", None), ("Год", "cp1251", "cp1251"), ("漁獲した年度", "cp932", None)],
)
def test_columns_are_named_by_option(path, name, encoding, given):
    path.write_bytes(f"{name},time,effort,catch,Landed\n2000,9,1,5,7\n".encode(encoding))
    series = read_series(path, columns={"year": name, "catch": "landed"}, encoding=given)
    assert (series.times[0], series.catch[0]) == (2000, 7)


@pytest.mark.parametrize(("decimal", "catch"), [("point", 1234), ("comma", 1.234)])
def test_an_option_settles_the_decimal_mark(path, decimal, catch):
    path.write_text("year;effort;catch\n2000;1;1,234\n")
    assert read_series(path, decimal=decimal).catch[0] == catch


def test_an_inferred_thousands_mark_is_announced(path):
    path.write_text("year;effort;catch\n2000;0,5;1.234\n")
    with pytest.warns(InputWarning, match="read '1.234' as 1234.* since line 2 has '0,5'"):
        assert read_series(path).catch[0] == 1234


@pytest.mark.parametrize("cell", ["NA", "n/a", "-1", "-1.0", "-9", "-99", "-999.9", "-9999.00"])
def test_sentinels_are_missing(path, cell):
    path.write_bytes(HEADER + f"2000,1,{cell}\n".encode())
    assert read_series(path)[0].outputs == (None,)


def test_unknown_efforts_take_a_range_and_survive_writing(path):
    path.write_text("year,effort,effort_min,effort_max,catch\n1,2,,,5\n2,,1,3,5\n4,NA,,,5\n")
    series, notes = read_noting(path, effort_range=(0, "4.5"))
    assert [row.inputs[0] for row in series] == [Range(2), Range(1, 3), *[Range(0, "4.5")] * 2]
    assert series[2].outputs == (None,)
    assert "no row for 3" in notes
    assert "within 0 to 4.5 in 3, 4" in notes
    write_series(series, path)
    assert read_series(path).rows == series.rows


def test_the_model_decides_on_effort_and_surveys(path, pytestconfig):
    examples = pytestconfig.rootpath / "examples"
    path.write_text("year,catch_1,Survey IBTS Q1 gam 2,survey_x,survey ship\n1,5,6,7,A\n3,5,6,7,B")
    series, notes = read_noting(path, model=load_model(examples / "north-sea-cod.toml"))
    assert series.column_names == ["catch_1", "survey_ibts_q1_gam_2"]
    assert [row.inputs for row in series] == [()] * 3
    assert "left out the survey x" in notes
    with pytest.raises(InputError, match=r"'effort' is missing.*effort_range="):
        read_noting(path, model=load_model(examples / "model.toml"))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: b" " * (MAX_FILE_BYTES + 1), "limit of 20 MB"),
        (lambda: HEADER + b"1,1,1\n" * 101_000, "limit of 100000"),
        (lambda: HEADER + b"1,1,1\n1000000000,1,1\n", "limit is 100000 steps"),
        (lambda: b"year,effort,catch" + b",x" * 2000, "limit is 2000"),
    ],
)
def test_limits(path, make, message):
    path.write_bytes(make())
    with pytest.raises(InputError, match=message):
        read_series(path, effort_range=(0, 1))
