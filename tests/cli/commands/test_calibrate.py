import shutil
from pathlib import Path

import pytest

import intervalobs as iob

CALIBRATE = "calibrate s/numbers.csv s/fishing-mortality.csv s/biology.csv"
OUTPUTS = "--output m.toml --series-output e.csv"


def test_the_files_written_carry_their_caution_and_can_be_estimated(cli):
    cli("tutorial s")
    code, out, _ = cli(f"{CALIBRATE} --series s/catches.csv --fit-until 2014 {OUTPUTS}")
    comments = " ".join(Path("m.toml").read_text().replace("#", "").split())
    for text in (out, comments):
        assert "bounds fitted to the past can fail" in text
        assert "later years, 2015 to 2019" in text
    assert (code, cli("estimate m.toml e.csv --horizon 2").code) == (0, 0)


def test_statistical_writes_sds_and_checks_them_on_later_years(cli):
    cli("tutorial s")
    options = "--series s/catches.csv --statistical --fit-until 2014"
    code, out, _ = cli(f"{CALIBRATE} {options} {OUTPUTS}")
    comments = Path("m.toml").read_text().replace("#", "")
    for text in (" ".join(out.split()), " ".join(comments.split())):
        assert "only as good as these standard deviations" in text
        assert "within 1.96 standard deviations" in text
    assert (code, iob.load_model("m.toml").is_random) == (0, True)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("numbers", "2001,", "2000,", "numbers.csv: line 3"),
        ("numbers", "8000", "many", "age_1"),
        ("numbers", "8000", "0", "age 1 in 2000 is 0"),
        ("numbers", "age_2", "age_5", "numbers.csv: the ages"),
        ("fishing-mortality", "2000,", "2020,", "fishing-mortality.csv"),
        ("fishing-mortality", "2005,", "2025,", "no row for 2005"),
        ("biology", "maturity", "colour", "fecundity"),
        ("biology", "0.4", "40", "maturity"),
        ("biology", "4,0.2,2.8,1\n", "", "biology.csv"),
    ],
)
def test_a_fault_is_named_and_nothing_is_written(cli, name, old, new, message):
    cli("tutorial s")
    path = Path("s", f"{name}.csv")
    path.write_text(path.read_text().replace(old, new, 1))
    code, out, err = cli(f"{CALIBRATE} {OUTPUTS}")
    assert (code, out, len(err.splitlines())) == (2, "", 1)
    assert message in err
    assert not {"m.toml", "e.csv"} & {path.name for path in Path().iterdir()}


def test_the_tutorial_keeps_edited_files(cli):
    assert cli("tutorial s").code == cli("tutorial s").code == 0
    Path("s/biology.csv").write_text("mine")
    assert cli("tutorial s").code == 2
    assert Path("s/biology.csv").read_text() == "mine"


def assert_spawning_holds(path, published):
    result = iob.read_results(path)
    bounds = result.bounds[: len(published), result.quantities.index("spawning")]
    assert all(low <= value <= high for (low, high), value in zip(bounds, published, strict=True))


def test_the_yearly_biology_of_the_series_is_fitted(cli, reference_data):
    shutil.copytree(reference_data / "assessor-inputs/calibrate-yearly-biology", "a")
    code, _, err = cli("calibrate a/n.csv a/f.csv a/bio.csv --series a/stock --output m.toml")
    assert (code, "its own fecundity, weight by year" in err) == (0, True)
    assert cli("estimate m.toml a/stock --horizon 3 --smooth --output r.json").code == 0
    assert_spawning_holds("r.json", [2000, 2184, 2069, 1895, 1688, 1462])


@pytest.mark.parametrize(
    ("fishing", "biology", "series"), [("fatage", "", "t"), ("fatage-na", "t", "t/catage.csv")]
)
def test_taf_tables(cli, reference_data, fishing, biology, series):
    shutil.copytree(reference_data / "assessor-inputs/taf-tables", "t")
    tables = f"t/natage.csv t/{fishing}.csv {biology}"
    assert cli(f"calibrate {tables} --series {series} --output m.toml").code == 0
    assert cli(f"estimate m.toml {series} --horizon 2 --output r.json").code == 0
    assert_spawning_holds("r.json", [2000, 2184, 2069, 1895, 1688, 1462, 1471])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (f"{CALIBRATE} --mean-fishing-ages 2", "as in 2,4"),
        (f"{CALIBRATE} --mean-fishing-ages 2,9", "mean_fishing_ages"),
        (f"{CALIBRATE} --survey-kind eggs=spawning", "no total index 'eggs'"),
        (CALIBRATE.removesuffix(" s/biology.csv"), "natural mortality is missing"),
    ],
)
def test_a_bad_argument_is_named(cli, arguments, message):
    cli("tutorial s")
    code, _, err = cli(f"{arguments} --output m.toml")
    assert (code, message in err) == (2, True)
