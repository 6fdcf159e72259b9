"""A failure is one line, with an exit code that cannot be taken for a finding."""

import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import typer

from intervalobs.reports.terminal.console import show, show_paragraph

ESTIMATE = "estimate model.toml series.csv --horizon 2"

needs_full_device = pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")


def run_process(line, set_up="pass", **streams):
    code = f"import sys; {set_up}; from intervalobs.cli import main; main()"
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    return subprocess.run([sys.executable, "-c", code, *line.split()], text=True, **streams)


@pytest.mark.parametrize(
    ("error", "code", "message"),
    [
        (ZeroDivisionError("a\nb"), 3, "internal error"),
        (EOFError(), 3, "internal error"),
        (typer.Abort(), 3, "internal error"),
        (SystemExit(1), 3, "internal error"),
        (MemoryError(), 3, "out of memory"),
        (ImportError("no llvmlite"), 3, "no llvmlite"),
        (OSError(28, "No space left on device"), 2, "No space left"),
    ],
)
def test_no_exception_passes_for_a_finding(cli, monkeypatch, error, code, message):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr("intervalobs.estimation.estimator.estimate", fail)
    monkeypatch.setattr("intervalobs.cli.progress.tell", lambda _: None)
    outcome = cli(ESTIMATE)
    assert (outcome.code, len(outcome.err.splitlines())) == (code, 1)
    assert message in outcome.err
    monkeypatch.setenv("INTERVALOBS_TRACEBACK", "1")
    assert "Traceback" in cli(ESTIMATE).err


@pytest.mark.parametrize("library", ["typer", "numpy"])
def test_a_broken_installation(library):
    ended = run_process(ESTIMATE, f"sys.modules[{library!r}] = None")
    assert (ended.returncode, len(ended.stderr.splitlines())) == (3, 1)
    assert library in ended.stderr


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="the guard needs glibc")
@pytest.mark.parametrize(("ending", "code"), [("ctypes.CDLL(None).exit(1)", 3), ("1", 1)])
def test_a_native_library_that_exits_does_not_pass_for_a_finding(ending, code):
    set_up = f"import ctypes, intervalobs.cli.app as app; app.dispatch = lambda _: {ending}"
    assert run_process("", set_up).returncode == code


@pytest.mark.parametrize(
    ("command", "option"),
    [
        ("simulate", "--interval 1e30"),
        ("observe", "--weight 1e308 --observer kalman-like"),
        ("observe", f"--budget {10**30}"),
        ("certify", f"--horizon {10**12}"),
    ],
)
def test_a_huge_option_is_refused(cli, pytestconfig, command, option):
    shutil.copy(pytestconfig.rootpath / "examples/guiro-2008.toml", "model.toml")
    code, out, err = cli(f"{command} model.toml {option}")
    assert (code, out) == (2, "")
    assert option.split()[0].removeprefix("--") in err


@needs_full_device
@pytest.mark.parametrize("line", ["--version", "--help"])
def test_standard_output_that_is_full_or_closed(line):
    reader, writer = os.pipe()
    os.close(reader)
    with Path("/dev/full").open("w") as full, os.fdopen(writer, "w") as closed:
        ended = run_process(line, stdout=full)
        assert (ended.returncode, len(ended.stderr.splitlines())) == (2, 1)
        assert run_process(line, stdout=full, stderr=full).returncode == 2
        ended = run_process(line, stdout=closed)
        assert (ended.returncode, len(ended.stderr)) == (0, 0)


def test_files_are_written_although_standard_output_is_lost(cli, monkeypatch, read_rows):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", None)
        code, _, err = cli(f"{ESTIMATE} --output b.csv")
    assert code == 2
    assert "standard output cannot be written" in err
    assert read_rows("b.csv")[-1]["time"] == "2024"


@needs_full_device
@pytest.mark.parametrize("name", ["b.csv", "b.json", "b.xlsx"])
def test_a_full_disk(cli, name):
    Path(name).symlink_to("/dev/full")
    code, _, err = cli(f"{ESTIMATE} --output {name}")
    assert code == 2
    assert err.splitlines()[-1].startswith(f"error: {name}: cannot be written (No space")


@pytest.mark.parametrize("rows", [20, 5000])
def test_a_workbook_whose_temporary_files_do_not_fit(rows):
    pytest.importorskip("resource")
    code = (
        "import resource; from intervalobs.files.tables.workbook_writer import format_workbook\n"
        "from intervalobs.cli.failures import exit_code_of\n"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))\n"
        f"print(exit_code_of(lambda: format_workbook(dict.fromkeys('ab', [[1, 'x']] * {rows}))))"
    )
    ended = subprocess.run([sys.executable, "-B", "-c", code], capture_output=True, text=True)
    assert (ended.stdout, len(ended.stderr.splitlines())) == ("2\n", 1)
    assert "temporary folder" in ended.stderr


def test_too_many_rows_for_a_workbook_are_refused_before_the_work(cli, monkeypatch):
    monkeypatch.setattr("intervalobs.files.tables.workbook_writer._MOST_ROWS", 50)
    for line in (f"{ESTIMATE} --output b.xlsx", "simulate model.toml --truth b.xlsx"):
        code, out, err = cli(line)
        assert (code, out) == (2, "")
        assert "b.xlsx: a sheet holds at most 50 rows" in err


def test_an_old_figure_is_not_left_beside_new_bounds(cli, monkeypatch, read_rows):
    for name in ("b.csv", "b.png"):
        Path(name).write_text("old")
    monkeypatch.setattr("intervalobs.cli.destinations.plot_bounds", lambda *_, **__: 1 / 0)
    assert cli(f"{ESTIMATE} --output b.csv --plot b.png").code == 3
    assert read_rows("b.csv")
    assert not Path("b.png").exists()
    assert Path("outdated-b.png").read_text() == "old"


@needs_full_device
def test_one_full_disk_does_not_lose_the_other_files(cli, read_rows):
    assert cli("simulate model.toml --output /dev/full --truth t.csv").code == 2
    assert read_rows("t.csv")


def test_no_text_acts_on_the_terminal(capsys):
    show("a\x1b[2J\nb\r\u202e")
    show_paragraph("é\n\x07")
    assert capsys.readouterr().out == "a\\x1b[2J\nb\\r\\u202e\né\\n\\x07\n"
