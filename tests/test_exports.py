import re
import subprocess
import sys
from pathlib import Path

import pytest

import intervalobs as iob
from intervalobs import _exports


def test_the_docs_end_with_exactly_the_exported_names():
    page = (Path(__file__).parents[1] / "docs/library.md").read_text(encoding="utf-8")
    table = page.rpartition("\n## All names\n")[2]
    cells = "".join(re.findall(r"^\|.*?\|(.*?)\|", table, re.MULTILINE))
    assert sorted(re.findall(r"`(\w+)`", cells)) == sorted(iob.__all__)


def test_type_checkers_and_programs_see_the_same_names():
    assert dir(iob) == iob.__all__ == sorted(_exports.__all__)
    assert all(getattr(iob, name) is getattr(_exports, name) for name in iob.__all__)
    assert not hasattr(iob, "no_such_name")


LAZY = """
import sys
import intervalobs as iob
dir(iob), iob.InputError, iob.Interval, iob.exp
print("numba" in sys.modules)
print(*sorted({name.split(".")[1] for name in sys.modules if name.startswith("intervalobs.")}))
iob.estimate
print(sys.modules["intervalobs.estimation.result"].Estimate._to_html.__name__)
"""


def test_a_name_imports_only_what_it_needs():
    run = subprocess.run([sys.executable, "-c", LAZY], capture_output=True, text=True)
    expected = ["False", "arithmetic compilation errors", "notebook_html"]
    assert run.stdout.splitlines() == expected, run.stderr


@pytest.mark.parametrize(
    "name",
    ["write_model", "write_report", "write_results", "write_series", "plot_bounds", "plot_run"],
)
def test_writing_the_wrong_thing_says_what_is_wanted(name, tmp_path):
    with pytest.raises(iob.InputError, match=r"give the result of|must be a Series"):
        getattr(iob, name)(iob.Interval(1, 2), tmp_path / "file")
    assert not list(tmp_path.iterdir())
