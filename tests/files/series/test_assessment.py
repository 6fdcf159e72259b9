from fractions import Fraction

import pytest

import intervalobs as iob

NUMBERS = [[900, 400, 300], [1100, 610, 370]]
WIDE = "2001,900,400,300\n2002,1100,610,370\n"
FISHING = "Year,0,1,2+\n2001,0.1,0.2,0.3\n2002,0.1,0.2,0.4\n"
LONG = "".join(
    f"{2001 + k},{age},{number}\n"
    for k, row in enumerate(NUMBERS)
    for age, number in zip(("0", "1", "2+"), row, strict=True)
)
HALF = Fraction(1, 2)


@pytest.fixture
def read(tmp_path):
    def run(numbers="Year,0,1,2+\n" + WIDE, fishing=FISHING, biology=None, notes=None):
        paths = [tmp_path / "n.csv", tmp_path / "f.csv", tmp_path / "bio.csv"]
        for path, text in zip(paths, (numbers, fishing, biology), strict=True):
            if isinstance(text, dict):
                path.mkdir()
                for name, content in text.items():
                    (path / name).write_text(content)
            elif text is not None:
                path.write_text(text)
        notify = pytest.fail if notes is None else notes.append
        return iob.read_assessment(*paths[: 2 if biology is None else 3], notify=notify)

    return run


@pytest.mark.parametrize(
    "numbers",
    [
        "year,age_0,age_1,age_2\n" + WIDE,
        "Year,X0,X1,X2.\n" + WIDE,
        "Year,0.0,1.00E+00,2.0\n" + WIDE,
        "Year,0,1,2plus\n" + WIDE,
        "Year,0,1,+gp\n" + WIDE,
        "Year,2+,0,1\n2002,370,1100,610\n2001,300,900,400\n",
        "Year,Age,Value\n" + LONG,
        "year,age,n\n" + LONG,
        "Age,2001,2002\n0,900,1100\n1,400,610\n+gp,300,370\n",
        "Invented stock\n1 12\n2001 2002\n0 2\n1\n900 400 300\n1100 610 370\n",
        "Year,0,1,2+\n2000,NA,NA,NA\n" + WIDE,
    ],
)
def test_every_layout_gives_the_same_numbers(read, numbers):
    assessment = read(numbers)
    assert (assessment.true_ages, assessment.years) == (range(3), range(2001, 2003))
    assert assessment.numbers == list(map(tuple, NUMBERS))


def test_numbers_may_run_a_year_longer_and_fishing_may_have_gaps(read):
    assessment = read(
        "Year,0,1,2+\n" + WIDE + "2003,0,700,500\n",
        "Year,1,2+\n2001,NA,0.5\n2002,0.5,0.5\n2003,NA,NA\n",
    )
    assert assessment.closing_numbers == (None, 700, 500)
    assert assessment.fishing_mortality == [(None, None, HALF), (None, HALF, HALF)]


@pytest.mark.parametrize(
    "biology",
    [
        "year,age,m,maturity,weight\n2001,0,1,0,1\n2001,1,1,0.5,2\n2001,2,1,1,3\n"
        "2002,0,1,0,1\n2002,1,1,0.5,4\n2002,2,1,1,5\n",
        "year,maturity_0,maturity_1,maturity_2,weight_0,weight_1,weight_2+\n"
        "2001,0,0.5,1,1,2,3\n2002,0,0.5,1,1,4,5\n",
        {
            "maturity.csv": "Year,0,1,2+\n2001,0,0.5,1\n",
            "wstock.csv": "Year,0,1,2+\n2001,1,2,3\n2002,1,4,5\n",
        },
        {
            "mo.dat": "Maturity\n1 6\n2001 2002\n0 2\n2\n0 0.5 1\n",
            "sw.dat": "Weight\n1 4\n2001 2002\n0 2\n1\n1 2 3\n1 4 5\n",
        },
    ],
)
def test_biology_by_year(read, biology):
    yearly = read(biology=biology).yearly
    assert yearly["fecundity"] == {2001: (0, 1, 3), 2002: (0, 2, 5)}
    assert yearly["weight"][2002] == (1, 4, 5)


def test_spawning_shares_and_a_column_that_is_not_used(read):
    notes = []
    biology = "age,mortality,fecundity,pf,length\n0,1,0,0.5,9\n1,1,1,0.5,20\n2+,1,2,0.5,31\n"
    assert read(biology=biology, notes=notes).spawning_time == {"fishing": (HALF,) * 3}
    assert "length" in notes[0]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"numbers": "Year,1,2,3+\n" + WIDE}, "ages are 0 to 2 but .* has 1 to 3"),
        ({"numbers": "Year,Age,Value\n" + LONG + "2001,1,5\n"}, "age 1 in 2001 comes twice"),
        ({"numbers": "Year,0,1,2\n2001,9,NA,3\n2002,1,2,3\n"}, "age 1 in 2001 is missing"),
        ({"biology": "age,mortality\n1,1\n2,1\n3,1\n"}, "ages are 1 to 3 but the stock has 0 to 2"),
        ({"biology": "age,mortality\n0,1\n1,NA\n2,1\n"}, "mortality at age 1 is missing"),
        ({"biology": FISHING}, "say what the values are"),
    ],
)
def test_what_could_be_misread_is_refused(read, files, message):
    with pytest.raises(iob.InputError, match=message):
        read(**files)
