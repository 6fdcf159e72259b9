import pytest

from intervalobs import InputError
from intervalobs.files.results.published import read_published

NUMBERS = "Year,0,1,2+\n2000,900,500,70.5\n2001,800,NA,60\n"
SPAWNING = "year,spawning,lower,upper\n2000,12,10,15\n2001,13,,\n"


def folder(tmp_path, files):
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    return tmp_path


def test_a_folder_is_read_by_true_age_and_what_is_left_out_is_told(tmp_path):
    files = {"numbers.csv": NUMBERS, "spawning.csv": SPAWNING, "weights.csv": NUMBERS}
    files["fishing-mortality.csv"] = "Year;age_1;age_0;mean\n2000;0,25;0,1;9\n"
    notes = []
    found = read_published(folder(tmp_path, files), notes.append)
    assert found.numbers == {0: {2000: 900, 2001: 800}, 1: {2000: 500}, 2: {2000: 70.5, 2001: 60}}
    assert list(found.fishing.items()) == [(0, {2000: 0.1}), (1, {2000: 0.25})]
    assert found.spawning == {
        "spawning": {2000: 12, 2001: 13},
        "lower": {2000: 10},
        "upper": {2000: 15},
    }
    assert "weights.csv" in " ".join(notes)
    assert "column 'mean'" in " ".join(notes)
    alone = read_published([tmp_path / "spawning.csv"])
    assert (alone.spawning, alone.numbers) == (found.spawning, {})


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({}, "name the tables"),
        ({"numbers.csv": NUMBERS, "n.csv": NUMBERS}, "both hold numbers"),
        ({"numbers.csv": NUMBERS.replace("2+", "3")}, "the ages are 0, 1, 3"),
        ({"numbers.csv": NUMBERS.replace("2001", "2000")}, "line 3: age 0 in 2000 comes twice"),
        ({"numbers.csv": NUMBERS.replace("Year", "when")}, "'year' or 'age' is missing"),
        ({"numbers.csv": NUMBERS.replace("70.5", "many")}, "line 2"),
        ({"spawning.csv": SPAWNING.replace("lower", "cv")}, "both lower and upper"),
        ({"spawning.csv": SPAWNING.replace("15", "11")}, "2000 is outside its interval"),
    ],
)
def test_a_doubtful_table_is_refused(tmp_path, files, message):
    with pytest.raises(InputError, match=message):
        read_published(folder(tmp_path, files), lambda _: None)


@pytest.mark.parametrize(
    "text",
    [
        '"","2","3+"\n"2000",9,1.5\n"2002",NA,7\n',
        '"";"2";"3"\r\n"2000";9;1,5\r\n"2002";NA;7\r\n',
        '"2" "3"\n"2000" 9 1.5\n"2002" NA 7\n',
        "X2\tX3\n2000\t9\t1.5\n2002\tNA\t7\n",
    ],
)
def test_a_matrix_from_r(tmp_path, text):
    found = read_published(folder(tmp_path, {"n.txt": text}), [].append)
    assert found.numbers == {2: {2000: 9}, 3: {2000: 1.5, 2002: 7}}
