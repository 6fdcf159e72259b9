import pytest

from intervalobs import InputError, Range
from intervalobs.files.lowestoft.layouts import file_code, parse_age_table, parse_fleets

SURVEY = "2000 2001\n1 1 0.25 0.5\n1 2\n2 4 6\n1 5 -7\n"


def values(parsed):
    return {year: [v and v.value for v in row] for year, row in parsed.values.items()}


@pytest.mark.parametrize(
    "text",
    [
        "T\nrevised in March\n2000 2001\n1 2\n1\n10 20\n10 20\n",
        "T\ncontinued\n1 2\n2000 2001\n1 2\n1\n10 20\n10 20\n",
        "T\n2019 revision\n2000 2001\n1 2\n1\n10 20\n10 20\n",
        "T\n\n2000 2001\n1 2\n1\n10 20\n10 20\n",
        "\n# no codes\n2000 2001\n1 2\n1\n10 20\n10 20\n",
        "T\n\n1 2\n2000 2001\n1 2\n1\n10 20\n10 20\n",
        "T\n1 2\n2000 2001\n1 2\n1\n10 20 99\n1D1 2e+01 99\n7 7 7\n",
        "T\n1 2\n2000 2001\n1 2\n1\n2000 10 20\n2001 10 20\n",
        "T,,\n1,2,\n2000,2001,\n1,2,\n1,,\n10,20,\n10,20,\n",
        "T\n1 2\n2000 2001\n1 2\n2\n10\n20\n",
    ],
)
def test_tables_as_people_write_them(text):
    assert values(parse_age_table(text, [].append)) == {2000: [10, 20], 2001: [10, 20]}


def test_a_second_sex_is_not_dropped():
    with pytest.raises(InputError, match="sex code is 2"):
        parse_age_table("T\n2 2\n2000 2000\n1 2\n1\n1 2\n3 4\n", [].append)


@pytest.mark.parametrize(
    "text",
    [
        "T\nfree text\nTrawl\n" + SURVEY,
        "T\n\nTrawl\n" + SURVEY,
        "T\n101\n# Trawl\n" + SURVEY,
        "T\n101\nTrawl\n" + SURVEY + "1 8 9\n",
        "T\n101\nTrawl\n" + SURVEY + "The gear changed in 2001.\n",
    ],
)
def test_surveys_as_people_write_them(text):
    (fleet,) = parse_fleets(text, [].append)
    assert values(fleet) == {2000: [2, 3], 2001: [5, None]}
    assert (fleet.title.lstrip("# "), fleet.period) == ("Trawl", Range("0.25", "0.5"))


def test_surveys_beyond_the_stated_count_are_read():
    text = f"T\n101\nA\n{SURVEY}B\n{SURVEY}"
    assert file_code(text) == "surveys"
    assert [fleet.title for fleet in parse_fleets(text, [].append)] == ["A", "B"]


def test_years_are_not_taken_for_efforts():
    with pytest.raises(InputError, match="holds the years"):
        parse_fleets("T\n101\nA\n2000 2001\n1 1 0 0\n1 1\n2000 5\n2001 6\n", [].append)
