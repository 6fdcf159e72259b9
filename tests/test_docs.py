"""Every command and code block of the README and of each page in docs/ runs, in its page's order.

| block | what is done with it |
|---|---|
| sh | each line runs, and exits 0, or N if it ends in `# exits N` |
| python | runs, with the names of the page's earlier blocks |
| toml, csv | loads; a TOML block that starts with `# NAME.toml` is saved for later commands |
| text | each line was printed by the block before it |
"""

import re
import runpy
import shlex
import shutil
import sys
import tomllib
from pathlib import Path

import pytest

from intervalobs import load_model, read_series
from intervalobs.cli.app import COMMANDS, run
from intervalobs.files.models.age_structured import build

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]

SET_UP = "python3 -m pip install -qU --target .uv uv && .uv/bin/uv run"
BENCHMARKS = "uv run --group benchmarks --group oracle python -m benchmarks"
CLUSTER = "needs a fixed port; tests/batch starts a cluster on a free one"
NOT_RUN = {
    f"{SET_UP} --no-dev intervalobs demo": "installs packages; command-line.md runs the demo",
    f"{SET_UP} pytest -n 2": "is this suite",
    BENCHMARKS: "installs the peers, and takes minutes",
    f"{BENCHMARKS} windows plaice": "installs the peers",
    "uv run python -m benchmarks advice": "takes minutes; tests/benchmarks runs a share of it",
    "uv run python -m benchmarks coverage gaussian_band": "takes minutes; the tests run a share",
    "python examples/kalman_comparison.py": "makes 600 runs; test_examples.py makes 45",
    "intervalobs reproduce papers": "takes half a minute; the long run reproduces all five",
    "dask scheduler --host 127.0.0.1 --no-dashboard &": CLUSTER,
    "dask worker tcp://127.0.0.1:8786 --host 127.0.0.1 --nworkers 2 --nthreads 1 &": CLUSTER,
    "intervalobs batch jobs.toml --output results --scheduler tcp://127.0.0.1:8786": CLUSTER,
}


def blocks(page):
    text = page.read_text(encoding="utf-8")
    return re.findall(r"^ *```(\w*)\n(.*?)^ *```$", text, re.DOTALL | re.MULTILINE)


def commands(block):
    """Each command with its comment."""
    lines = block.replace("\\\n", " ").splitlines()
    parts = (line.partition(" #") for line in lines if line.strip() and not line.startswith("#"))
    return [(command.strip(), comment) for command, _, comment in parts]


def run_command(command, monkeypatch):
    program, *arguments = shlex.split(command)
    if program == "intervalobs":
        return run(arguments)
    if program == "cd":
        monkeypatch.chdir(*arguments)
    elif program == "python":
        monkeypatch.setattr(sys, "argv", arguments)
        runpy.run_path(arguments[0], run_name="__main__")
    else:
        pytest.fail(f"cannot run {command!r}; add it to NOT_RUN with the reason")
    return 0


def load_toml(block):
    named = re.match(r"# ([\w-]+\.toml)\n", block)
    path = Path(named[1] if named else "block.toml")
    path.write_text(block, encoding="utf-8")
    keys = tomllib.loads(block)
    if "kind" in keys:
        load_model(path)
    elif not named:
        # Part of a model file: it must fit the four-age example.
        whole = tomllib.loads(Path(ROOT, "examples/model.toml").read_text(), parse_float=str)
        whole |= tomllib.loads(block, parse_float=str)
        build({key: value for key, value in whole.items() if key not in ("format", "kind")})


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda p: p.name)
def test_page_runs(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, block in blocks(page):
        printed = " ".join("".join(capsys.readouterr()).split())
        if language == "sh":
            for command, comment in commands(block):
                if command in NOT_RUN:
                    continue
                expected = re.search(r"exits (\d)", comment)
                code = run_command(command, monkeypatch)
                assert code == (int(expected[1]) if expected else 0), command
        elif language == "python":
            exec(compile(block, page.name, "exec"), names)
        elif language == "toml":
            load_toml(block)
        elif language == "csv":
            Path("block.csv").write_text(block, encoding="utf-8")
            assert len(read_series("block.csv")) > 0
        else:
            assert language == "text", f"no way to check a block of {language!r}"
            for line in block.splitlines():
                assert " ".join(line.split()) in printed


def test_every_excused_command_is_still_in_the_docs():
    shell = [block for page in PAGES for language, block in blocks(page) if language == "sh"]
    assert set(NOT_RUN) <= {command for block in shell for command, _ in commands(block)}


def test_ci_ends_with_the_readme_test_command():
    (command,) = (block for _, block in blocks(ROOT / "README.md") if "pytest" in block)
    assert (ROOT / ".ci/run").read_text().endswith(command)


@pytest.mark.parametrize("command", [command.__name__ for command in COMMANDS])
def test_every_option_is_documented(command, capsys):
    run([command, "--help"])
    options = set(re.findall(r"^  (--[\w-]+)", capsys.readouterr().out, re.MULTILINE))
    page = (ROOT / "docs/command-line.md").read_text(encoding="utf-8")
    assert f"## {command}\n" in page
    assert options <= set(re.findall(r"--[\w-]+", page))


def test_the_script_draws_exactly_the_figures_that_the_pages_show():
    folder = ROOT / "docs/figures"
    drawn = set(runpy.run_path(folder / "draw.py")["FIGURES"])
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    assert set(re.findall(r"figures/(\w+)\.png\)", text)) == drawn
    assert {figure.stem for figure in folder.glob("*.png")} == drawn


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!http)([\w./-]*)(?:#([\w-]+))?\)", page.read_text(encoding="utf-8"))
    for path, anchor in links:
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
