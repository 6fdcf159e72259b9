"""The examples and the docs' own snippets run."""

import re
import runpy
import shutil
from pathlib import Path

import pytest

from intervalobs import load_model, read_series

ROOT = Path(__file__).parents[1]


def snippets(page, language):
    text = (ROOT / page).read_text(encoding="utf-8")
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def test_figure_1_closes_in_on_the_truth(tmp_path, capsys):
    runpy.run_path(str(ROOT / "examples/figure_1.py"))["main"](str(tmp_path / "figure.png"))
    widths = re.findall(r"truth inside: True; .*: (\S+)", capsys.readouterr().out)
    assert [float(width) < 1e-6 for width in widths] == [True, True]
    assert (tmp_path / "figure.png").read_bytes().startswith(b"\x89PNG")


def test_readme_library_example(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(snippets("README.md", "python")[0], names)
    result = names["result"]
    assert result.times[-1] == 2024
    assert 0 < result["spawning"].lo[-1] < result["spawning"].hi[-1] < result["spawning"].hi[0] / 2
    assert Path("bounds.png").exists()


def test_documented_files_load(tmp_path):
    (tmp_path / "model.toml").write_text(snippets("docs/files.md", "toml")[0])
    (tmp_path / "series.csv").write_text(snippets("docs/files.md", "csv")[0])
    assert load_model(tmp_path / "model.toml").ages == 3
    for text, size in zip(snippets("docs/files.md", "toml")[1:], (3, 2), strict=True):
        (tmp_path / "model.toml").write_text(text)
        assert load_model(tmp_path / "model.toml").size == size
    assert read_series(tmp_path / "series.csv").times.tolist() == [2020, 2021, 2022]


def test_ci_ends_with_the_readme_test_command():
    (command,) = (text for text in snippets("README.md", "sh") if "pytest" in text)
    assert (ROOT / ".ci/run").read_text().endswith(command)


@pytest.mark.parametrize(
    ("name", "quantity", "widest"), [("schaefer", "growth", 0.1), ("pendulum", "speed", 0.4)]
)
def test_own_model_examples_hold_the_truth(name, quantity, widest, tmp_path):
    result, truth = runpy.run_path(str(ROOT / "examples" / f"{name}.py"))["main"](
        tmp_path / "f.png"
    )
    assert all(truth.quantities.get(key, "0.4") in result[key] for key in result.quantities)
    assert result[quantity][-1].width < widest


@pytest.mark.parametrize("page", ["library.md", "own-models.md", "observers.md", "certificates.md"])
def test_library_pages_run(page, capsys, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    exec("\n".join(snippets(f"docs/{page}", "python")), {})
    assert capsys.readouterr().out
