import pytest

import intervalobs as iob
from intervalobs import Range

SERIES = {
    "stock": iob.Series(
        [1, 2, 3],
        [Range("1.234", "2.345"), None, 15],
        columns={"survey_a": [Range(0, "1/3"), None, Range(0.1, 0.7)]},
    ),
    "negative": iob.Series(inputs=[1, 2, 3], outputs=[Range("-9", "-1"), -1, "-99.0"]),
    "several": iob.Series(
        inputs=[[-1, Range(-2, "0.125")], [0, "1/3"]],
        outputs=[[Range("-0.1", 5), None], ["2.50", Range(1e-9, 1e20)]],
    ),
    "no input": iob.Series(outputs=[[1, Range(2, 3)]]),
}


def read(tmp_path, text):
    (tmp_path / "series.csv").write_text(text)
    return iob.read_series(tmp_path / "series.csv")


@pytest.mark.parametrize("suffix", ["csv", "tsv", "xlsx"])
@pytest.mark.parametrize("name", SERIES)
def test_a_series_is_read_back_whole(tmp_path, name, suffix):
    iob.write_series(SERIES[name], tmp_path / f"series.{suffix}")
    assert iob.read_series(tmp_path / f"series.{suffix}").rows == SERIES[name].rows


def test_a_range_is_not_a_rounding(tmp_path):
    rounded, ranged = read(tmp_path, "year,effort,catch\n1,1,5±1\n2,1,4 to 6\n")
    assert rounded.outputs != ranged.outputs
    assert ranged.outputs[0].limits(with_rounding=False) == (4, 6)


def test_the_ends_show_the_decimal_mark(tmp_path):
    (row,) = read(tmp_path, "year;effort;catch\n1;1;0,5 to 1,250\n")
    assert row.outputs[0].range == Range("0.5", "1.25")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year;effort;catch\n1;1;1,234 to 2,345\n", "ambiguous"),
        ("year,effort,catch\n1,1,6 to 4\n", "catch: min 6 is above max 4"),
        ("year,effort,catch\n1,1,-1 to 4\n", "negative"),
        ("year,effort,catch,weight_1\n1,1,5,1 to 2\n", "only a catch or a survey"),
        ("time,output_1,output_3\n1,1,2\n", "head them output_1, output_2"),
        ("time,input,output\n1,,2\n", "input is missing"),
    ],
)
def test_a_doubtful_table_is_refused(tmp_path, text, message):
    with pytest.raises(iob.InputError, match=message):
        read(tmp_path, text)
