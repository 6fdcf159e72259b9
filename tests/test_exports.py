import re
from pathlib import Path

import pytest

import intervalobs as iob


def test_the_docs_end_with_exactly_the_exported_names():
    page = (Path(__file__).parents[1] / "docs/library.md").read_text(encoding="utf-8")
    table = page.rpartition("\n## All names\n")[2]
    cells = "".join(re.findall(r"^\|.*?\|(.*?)\|", table, re.MULTILINE))
    assert sorted(re.findall(r"`(\w+)`", cells)) == sorted(iob.__all__)


@pytest.mark.parametrize(
    "name",
    ["write_model", "write_report", "write_results", "write_series", "plot_bounds", "plot_run"],
)
def test_writing_the_wrong_thing_says_what_is_wanted(name, tmp_path):
    with pytest.raises(iob.InputError, match=r"give the result of|must be a Series"):
        getattr(iob, name)(iob.Interval(1, 2), tmp_path / "file")
    assert not list(tmp_path.iterdir())
