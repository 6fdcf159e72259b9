from fractions import Fraction

import pytest

from intervalobs import InputError, Range, load_model

MODEL = """\
format = 1
kind = "age-structured"
fecundity = [5, 5, "8/3"]
catchability = [0.24, 0.36, 0.42]
mortality = 0.2
[recruitment]
law = "beverton-holt"
alpha = 1
beta = 0.0002
[prior]
upper = [5000, 2200, 950]
[deviations]
catch = { min = 0.95, max = 1.05 }
survival = { min = [0.8, 0.9], max = 1.1 }
"""


@pytest.fixture
def path(tmp_path):
    return tmp_path / "model.toml"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig"])
def test_numbers_are_exact(path, encoding):
    path.write_text(MODEL, encoding=encoding)
    model = load_model(path)
    assert model.by_age["mortality"] == (Range(Fraction(1, 5)),) * 3
    assert model.by_age["fecundity"][2] == Range(Fraction(8, 3))
    assert model.prior[1] == Range(0, 2200)
    assert model.deviations["survival"] == (Range("0.8", "1.1"), Range("0.9", "1.1"))


@pytest.mark.parametrize(
    ("mortality", "names"),
    [
        ("{ min = 0.1, max = 0.3 }", ["mortality"]),
        ("[0.2, { min = 0.1, max = 0.3 }, 0.2]", ["mortality_2"]),
        ("{ min = [0.1, 0.3, 0.1], max = 0.3 }", ["mortality_1", "mortality_3"]),
    ],
)
def test_ranges_are_unknown_constants(path, mortality, names):
    path.write_text(MODEL.replace("mortality = 0.2", f"mortality = {mortality}"))
    assert load_model(path).unknowns == dict.fromkeys(names, Range("0.1", "0.3"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "format = 2", "format 2 is newer .* upgrade"),
        ("format = 1", "format = true", "write format = 1"),
        ("format = 1", "", "format is missing"),
        ('"age-structured"', "[1]", 'write kind = "age-structured"'),
        ("mortality", "mortalty", "unknown key 'mortalty'; did you mean 'mortality'"),
        ("alpha", "alfa", "recruitment: unknown key 'alfa'; did you mean 'alpha'"),
        ("min = 0.95", "mn = 0.95", "deviations.catch: unknown key 'mn'; did you mean 'min'"),
        ("beta = 0.0002", "", "recruitment.beta is missing"),
        ("= 0.2\n", "= { min = 0.2 }\n", "mortality.max is missing"),
        ("= 0.2\n", "= -0.2\n", "mortality: -0.2 is negative"),
        ("= 0.2\n", "= nan\n", "mortality: NaN"),
        ("= 0.2\n", "= 1/5\n", "not valid TOML.* line 5"),
        ("= 0.2\n", "= 1e99999999999999999999\n", "too long"),
        ("= 0.2\n", "= [0.2, 0.2]\n", "mortality has 2 values but needs 3"),
        ("= 0.2\n", "= 0.2\nplus_group = 'no'\n", "plus_group: write true or false"),
        ("0.36", "true", r"catchability\[2\]: write one number"),
        ("alpha = 1", "alpha = [1, 2]", "recruitment.alpha: write one number"),
        ("min = 0.95", "min = 2", "deviations.catch: min 2 is above max 1.05"),
        ("{ min = 0.95, max = 1.05 }", "0.05", "deviations.catch: write a table .* min, max"),
    ],
)
def test_faults_name_the_file_and_the_key(path, old, new, message):
    path.write_text(MODEL.replace(old, new))
    with pytest.raises(InputError, match=f"model.toml: .*{message}"):
        load_model(path)


RICHER = """format = 1  # Größe
kind = "age-structured"
fecundity = [0, 2]
fishing_mortality = { min = 0.1, max = [0.5, 1] }
recruitment = { law = "beverton-holt", alpha = 1, beta = 0.1 }
[surveys.Spring]
catchability = [0.1, 0]
timing = 0.25
deviation = { min = 0.5, max = 2 }
[yearly.mortality]
2000 = [0.3, 0.2]
2005 = 0.4
"""


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_surveys_and_yearly_biology_load_from_windows_files(tmp_path, encoding):
    (tmp_path / "m.toml").write_bytes(RICHER.replace("\n", "\xa0\r\n").encode(encoding))
    model = load_model(tmp_path / "m.toml")
    assert model.fishing_mortality == (Range("0.1", "0.5"), Range("0.1", 1))
    assert model.surveys["spring"].timing == Range("0.25")
    assert model.yearly["mortality"].at(2004) == (Range("0.3"), Range("0.2"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("timing", "timng", "surveys.Spring: unknown key 'timng'; did you mean 'timing'"),
        ("deviation =", "# ", "surveys.Spring.deviation is missing"),
        ("yearly.mortality", "yearly.mortalty", "did you mean 'mortality'"),
        ("0.4", "true", "yearly.mortality.2005: write one number"),
        ("2005", "later", "yearly.mortality: 'later' is not a number"),
        ("fishing_mortality", "# ", "catchability is missing"),
    ],
)
def test_faults_in_surveys_and_yearly_biology_name_the_key(tmp_path, old, new, message):
    (tmp_path / "m.toml").write_text(RICHER.replace(old, new), encoding="utf-8")
    with pytest.raises(InputError, match=message):
        load_model(tmp_path / "m.toml")
