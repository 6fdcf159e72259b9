from fractions import Fraction

import numpy as np
import pytest

from intervalobs import AgeStructuredModel, InputError, Range, read_series
from intervalobs.files.lowestoft.series import read_lowestoft


def table(values, layout=1, code=2, years="2000 2001", ages="0 1"):
    return f"An invented stock\r\n1 {code}\r\n {years}\r\n {ages}\t\r\n{layout}\r\n{values}\r\n"


FILES = {
    "cn.dat": table("10.5 -1\n\n0 40 # revised"),
    "nm.dat": table("0.2", 3),
    "mo.dat": table("0.1 1", 2),
    "sw.dat": table("2\n3", 5),
    "pf.dat": table("0", 3),
    "survey.dat": "Surveys\n102\nBeam trawl 2\n2000 2002\n1 1 0.5 0.75\n1 2\n4 10 9\n0 5 9\n1 7 9\n"
    "Eggs\n2000 2001\n1 1 0 0\n-1 -1\n1 -1\n1 80\n",
}


@pytest.fixture
def read(tmp_path):
    def read(changes=(), **options):
        for name, text in (FILES | dict(changes)).items():
            if text is not None:
                (tmp_path / name).write_bytes(text.encode())
        notes = []
        return read_lowestoft(tmp_path, **options, notify=notes.append), "\n".join(notes)

    return read


def stock(ages=2, **keys):
    law = {"law": "beverton-holt", "alpha": 1, "beta": 1}
    return AgeStructuredModel([1] * ages, mortality=1, recruitment=law, **keys)


def test_every_layout_and_the_surveys(read):
    series, notes = read()
    first, second = ({k: v.value for k, v in row.columns.items()} for row in series)
    expected = {"catch_1": "10.5", "survey_beam_trawl2_2": "2.5", "weight_1": 2, "weight_2": 2}
    expected |= {"mortality_1": "0.2", "mortality_2": "0.2", "fecundity_1": "0.2", "fecundity_2": 2}
    expected |= {"survey_beam_trawl2_3": "2.25"}
    assert first == {name: Fraction(value) for name, value in expected.items()}
    assert (second["catch_2"], second["survey_eggs"], second["fecundity_2"]) == (40, 80, 3)
    assert "catch_1" not in second
    assert "survey_beam_trawl2_2" not in second
    assert "read 2 cells of the catch at age as missing" in notes
    assert series.closing.time == 2002
    assert series.closing.columns["survey_beam_trawl2_2"].value == 7
    assert series.description.timings == {"beam_trawl2": Range("0.5", "0.75"), "eggs": Range(0)}
    assert series.by_true_age().column("catch_0")[0] == 10.5
    assert series.title == "An invented stock"


def test_other_names_are_known_by_their_codes(read):
    files = {"cn.dat": None, "a.txt": table("1 2", 2, code=25), "b.txt": table("3 4", 2, code=2)}
    series, notes = read(files)
    assert series.column("catch_2").tolist() == [2, 2]
    assert "did not use b.txt" in notes


def test_the_model_chooses_surveys_and_may_need_an_effort(read):
    survey = {"catchability": 1, "deviation": (1, 2), "timing": "0.5"}
    model = stock(catchability=1, surveys={"eggs": survey})
    with pytest.raises(InputError, match=r"no effort.*effort_range=.*fishing_mortality"):
        read(model=model)
    series, notes = read(model=model, effort_range=(1, 2))
    assert series[0].inputs == (Range(1, 2),)
    assert [name for name in series.column_names if "survey" in name] == ["survey_eggs"]
    assert "add [surveys.beam_trawl2]" in notes
    assert "timing of 0.5" in notes
    with pytest.raises(InputError, match=r"catch ends at age 1.*the model has 3 ages"):
        read(model=stock(3, fishing_mortality=(0, 1)))


def test_shares_before_spawning_are_kept_unless_all_are_zero(read):
    assert not [name for name in read()[0].headings if "spawning" in name]
    series, _ = read({"pm.dat": table("0.25", 3)})
    assert series.column("spawning_mortality_2").tolist() == [0.25, 0.25]
    assert series.column("spawning_fishing_2").tolist() == [0, 0]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("cn.dat", None, "no Lowestoft file of catch numbers"),
        ("cn.dat", table("1 2"), "cn.dat: the file ends where row 2 of 2"),
        ("cn.dat", table("0 1\n3 4\n5 6"), "cn.dat: line 6: these are the ages"),
        ("cn.dat", table("1 2\n3"), "line 7: there are 1 values"),
        ("cn.dat", table("1 2\n3 4 000"), "line 7: there are more values"),
        ("cn.dat", table("1 2\n3 4,5"), "line 7: '4,5' has a comma"),
        ("pf.dat", table("67", 3), "pf.dat: a share before spawning is 67"),
        ("cn.dat", table("1", 4), "data-format code is 4"),
        ("cn.dat", table("1\n2", 5), "no catch by age"),
        ("cn.dat", table("1", 3, years="0 999999999"), "1 to 100000 years"),
        ("cn.dat", table("1", 3, ages="1 101"), "1 to 100 ages"),
        ("canum.txt", table("1 2", 2), "canum.txt, cn.dat could each"),
        ("nm.dat", table("1 -1\n1 -1"), "nm.dat: age 1 has no value"),
        ("nm.dat", table("1 1", 2, ages="1 2"), "nm.dat: the ages are 1 to 2"),
        ("mo.dat", table("10 100", 2), "mo.dat: a maturity is 100"),
        ("survey.dat", "S\n101\nA\n2000 2001\n1 1 0 1\n0 0\n1 5\n", "survey 'A': the file ends"),
    ],
)
def test_faults_name_the_file(read, name, text, message):
    with pytest.raises(InputError, match=message):
        read({name: text})


def test_cod_is_read_as_its_files_say(reference_data):
    folder = reference_data / "stocks/north-sea-cod/lowestoft"
    series = read_series(folder, notify=[].append)
    assert series.times.tolist() == list(range(1963, 2015))
    catch, maturity, weight = (
        np.loadtxt(folder / f"{name}.dat", skiprows=5)[:52] for name in ("cn", "mo", "sw")
    )
    assert series.column("catch_6").tolist() == catch[:, 5].tolist()
    assert series.column("fecundity_2") == pytest.approx((maturity * weight)[:, 1])
    assert np.isfinite(series.column("survey_ibts_q3_gam_4")).sum() == 23
