from fractions import Fraction

import numpy as np
import pytest

from intervalobs import InputError, read_series, write_series
from intervalobs.data.series import Reading


def table(values, code=2, years="2000 2001", ages="1 2", layout=1):
    return f"Invented\n1 {code}\n{years}\n{ages}\n{layout}\n{values}\n"


A, B, BOTH = "10.5 0\n30 -1", "1.25 0\n0 4", "11.75 0\n30 50"


@pytest.fixture
def read(tmp_path):
    def read(files):
        for name, text in files.items():
            (tmp_path / name).write_text(text)
        notes = []
        return read_series(tmp_path, notify=notes.append), "\n".join(notes)

    return read


@pytest.mark.parametrize(
    "names",
    [
        ("cn_A.dat", "cn_B.dat"),
        ("cn1.dat", "cn2.dat"),
        ("cod-canum-trawl.txt", "cod-canum-gillnet.txt"),
        ("fleet1_cn.dat", "fleet2_cn.dat"),
        ("cn.dat", "cn_00001.dat"),
        ("ln.dat", "dn.dat"),
        ("cn_landings.dat", "cn_discards.dat"),
    ],
)
def test_parts_are_summed_exactly_with_their_roundings(read, names):
    series, notes = read(dict(zip(names, (table(A), table(B)), strict=True)))
    # A sum of zeros is missing, and so is one with a missing part.
    assert [row.columns for row in series] == [
        {"catch_1": Reading(Fraction("11.75"), Fraction("0.055"))},
        {"catch_1": Reading(30, 1)},
    ]
    assert "the catch is the sum of" in notes
    assert "read 2 cells of the catch at age as missing" in notes


@pytest.mark.parametrize("landings", ["a.txt", "canum.txt", "x-LANUM.txt"])
def test_landings_and_discards_by_their_codes(read, landings):
    files = {landings: table("30 1\n1 1"), "b.txt": table("10 0\n1 0", 22)}
    files |= {"c.txt": table("2 3\n2 3", 3), "d.txt": table("1 0\n1 NA", 23)}
    series, _ = read(files)
    assert series.column("catch_1").tolist() == [40, 2]
    assert series.column("catch_weight_1").tolist() == [1.75, 1.5]
    assert series.column("catch_weight_2").tolist() == [3, 3]


@pytest.mark.parametrize(
    "files",
    [
        {"cn.dat": table(BOTH), "cn_A.dat": table(A), "cn_B.dat": table(B)},
        {"cn_total.dat": table(BOTH), "cn_A.dat": table(A), "cn_B.dat": table(B)},
        {"cn.dat": table(BOTH), "cn_old.dat": table(A)},
        {"cn.dat": table(BOTH), "lf.dat": table("1", layout=3), "dn.dat": table(B, 22)},
        {"canum.txt": table(BOTH, 25), "lanum.txt": table(A), "disnum.txt": table(B, 22)},
        {"canum.txt": table("NA", 25, layout=2, ages="1 1"), "lanum.txt": table(BOTH)},
        {"a.txt": table(BOTH), "b.txt": table(A), "index.txt": "Cod\n1\na.txt\n"},
    ],
)
def test_nothing_is_added_to_a_total(read, files):
    series, notes = read(files)
    assert series.column("catch_1").tolist() == [11.75, 30]
    assert "the catch is the sum" not in notes


@pytest.mark.parametrize(
    "files",
    [
        {"cn_old.dat": table(A), "cn_new.dat": table(B)},
        {"cn_2019.dat": table(A), "cn_2020.dat": table(B)},
        {"cn_v1.dat": table(A), "cn_v2.dat": table(B)},
        {"cod-cn.dat": table(A), "haddock-cn.dat": table(B)},
        {"cn_A.dat": table("1 2\n3 4"), "cn_B.dat": table("1 2\n3 5")},
    ],
)
def test_files_that_may_be_versions_are_not_summed(read, files):
    with pytest.raises(InputError, match="could each hold the catch, so they are not summed"):
        read(files)


@pytest.mark.parametrize("label", ["", "_all"])
def test_a_total_for_the_years_before_the_split(read, label):
    early, late = {"years": "1999 1999"}, {"years": "2000 2000"}
    files = {f"cn{label}.dat": table("7 8", **early), f"cw{label}.dat": table("5 5", 3, **early)}
    files |= {"cn_A.dat": table("1 2", **late), "cw_A.dat": table("4 4", 3, **late)}
    files |= {"cn_B.dat": table("3 4", **late), "cw_B.dat": table("8 8", 3, **late)}
    series, notes = read(files)
    assert [row.columns["catch_1"] for row in series] == [(7, 0.5), (4, 1)]
    assert series.column("catch_weight_1").tolist() == [5, 7]
    assert "lacks" not in notes


def test_a_fleet_with_fewer_years_or_ages(read):
    short = table("7", years="2001 2001", ages="1 1")
    series, notes = read({"cn_A.dat": table("1 2\n3 4"), "cn_B.dat": short})
    assert [{k: v.value for k, v in row.columns.items()} for row in series] == [
        {},
        {"catch_1": 10, "catch_2": 4},
    ]
    assert "cn_B.dat lacks 2000" in notes
    assert "cn_B.dat lacks age 2" in notes


def test_one_fleets_weights_do_not_stand_for_all(read):
    series, notes = read({"cn_A.dat": table(A), "cn_B.dat": table(B), "cw_A.dat": table(A, 3)})
    assert "catch_weight_1" not in series.headings
    assert "no weights for cn_B.dat" in notes


def test_herring_fleets_add_up(reference_data, tmp_path):
    folder = reference_data / "stocks/more-folders/herring-fleets"
    numbers, weights = (
        np.array([np.loadtxt(folder / f"{kind}_{fleet}.dat", skiprows=5) for fleet in "ABCD"])
        for kind in ("cn", "cw")
    )
    series = read_series(folder, notify=[].append)
    for place in range(10):
        total, mass = numbers[..., place].sum(0), (numbers * weights)[..., place].sum(0)
        assert series.column(f"catch_{place + 1}") == pytest.approx(total)
        assert series.column(f"catch_weight_{place + 1}") == pytest.approx(mass / total)
    write_series(series, tmp_path / "series.csv")
    assert read_series(tmp_path / "series.csv").rows == series.rows


def test_a_fleet_that_may_be_the_total_is_refused(read):
    tables = {"cn_A.dat": "50 5\n50 5", "cn_B.dat": "30 3\n30 3", "cn_C.dat": "20 2\n20 2"}
    with pytest.raises(InputError, match=r"cn_A\.dat is about the sum.*cn_total.*cn_00001"):
        read({name: table(text) for name, text in tables.items()})


def test_numbered_fleets_are_summed_whatever_their_shares(read):
    tables = enumerate(["50 5\n50 5", "30 3\n30 3", "20 2\n20 2"], 1)
    series, _ = read({f"cn_0000{k}.dat": table(text) for k, text in tables})
    assert series.column("catch_1").tolist() == [100, 100]
