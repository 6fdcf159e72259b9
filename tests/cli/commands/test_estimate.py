import hashlib
import html
import re
import shlex
from pathlib import Path

import pytest

from intervalobs.files.results.saved import read_results
from tests.histories import assert_holds_published_numbers


def test_a_foreign_file_gives_the_same_bounds_and_a_report_that_repeats_them(cli):
    text = Path("series.csv").read_text().replace(",", ";").replace(".", ",")
    Path("fänge.txt").write_text(text.replace("catch", "Fang t"), encoding="utf-16")
    assert cli("estimate model.toml series.csv --budget 0 --output clean.csv").code == 0
    options = "--column 'catch=Fang t' --decimal comma --budget 0 --output b.csv --report r.html"
    assert cli(f"estimate model.toml fänge.txt {options}").code == 0
    page = html.unescape(Path("r.html").read_text(encoding="utf-8"))
    assert hashlib.sha256(Path("fänge.txt").read_bytes()).hexdigest() in page
    Path("b.csv").unlink()
    assert cli(re.search("<pre>intervalobs (.*)</pre>", page)[1]).code == 0
    assert Path("b.csv").read_text() == Path("clean.csv").read_text()


def test_a_wrong_catch_is_named_and_the_truth_is_held_in_hindsight(cli, read_rows):
    cli("simulate model.toml --steps 7 --first-time 2000 --output series.csv --truth truth.csv")
    text = Path("series.csv").read_text()
    wrong = re.sub(r"(?m)^(2004,1,)(.*)", lambda m: f"{m[1]}{10 * float(m[2])}", text)
    Path("series.csv").write_text(wrong)
    line = "estimate model.toml series.csv --horizon 4 --budget 20 --smooth --output b.csv"
    code, out, err = cli(line)
    assert code == 1
    assert "only data from before" in out
    assert "would have to exceed" in err
    code, out, _ = cli(f"{line} --outliers 1")
    assert code == 0
    assert "uses all the data" in out
    assert "catch at time 2004 is proved wrong" in out
    for row, true in zip(read_rows("b.csv"), read_rows("truth.csv"), strict=True):
        assert float(row["lower"]) <= float(true["value"]) <= float(row["upper"])


def test_a_published_assessment_is_shown_hashed_and_never_overwritten(cli):
    Path("ssb.csv").write_text("year,ssb\n2015,1e30\n")
    line = "estimate model.toml series.csv --budget 0 --horizon 1 --published ssb.csv"
    assert "add --report or --plot" in cli(line).err
    assert "also an input" in cli(f"{line} --plot p.svg --output ssb.csv").err
    assert cli(f"{line} --report r.html").code == 0
    page = Path("r.html").read_text(encoding="utf-8")
    assert "<td>Spawning stock</td><td>0 of 1</td>" in page
    assert page.count(hashlib.sha256(Path("ssb.csv").read_bytes()).hexdigest()) == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--column catch", "--column is 'catch'"),
        ("--column fang=catch", "'fang' is not a column of a series"),
        ("--column catch=Fang", "there is no column 'Fang'"),
        ("--effort-range 2,1", "--effort-range: min 2 is above max 1"),
        ("--effort-range 2", "give two numbers"),
        ("--encoding klingon", "encoding 'klingon' is unknown"),
        ("--separator ab", "separator 'ab' is unknown"),
        ("--sheet one", "not a workbook"),
        ("--outliers 3 --horizon 3", "lengthen the horizon"),
        ("--smooth --method least-squares", "needs the method bounded-error"),
        ("--output b.xls", "cannot write this table as .xls"),
        ("--output b.csv --report r.pdf", "end the name in .html"),
        ("--report model.toml", "also an input"),
    ],
)
def test_bad_options_are_one_line_and_write_nothing(cli, options, message):
    code, out, err = cli(f"estimate model.toml series.csv {options}")
    assert (code, out, len(err.splitlines())) == (2, "", 1)
    assert message in err
    assert len(list(Path().iterdir())) == 2


def test_cod_runs_from_its_lowestoft_files(cli, reference_data, pytestconfig):
    folder = reference_data / "stocks/north-sea-cod"
    files = [str(pytestconfig.rootpath / "examples/north-sea-cod.toml"), str(folder / "lowestoft")]
    assert cli(f"estimate {shlex.join(files)} --horizon 3 --budget 20 --output r.json").code == 0
    result = read_results("r.json")
    assert result.times.tolist() == list(range(1963, 2016))
    assert_holds_published_numbers(result, folder)
