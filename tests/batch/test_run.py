import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import intervalobs as iob
from intervalobs.batch import process_executor
from intervalobs.batch.work import run_job
from intervalobs.cli.app import run


class InProcess:
    def __init__(self, interrupt_after=None):
        self.ran, self.interrupt_after = [], interrupt_after

    def run(self, jobs):
        for job in jobs:
            if len(self.ran) == self.interrupt_after:
                raise KeyboardInterrupt
            self.ran.append(job.name)
            yield job, run_job(job)


def names_run(jobs):
    executor = InProcess()
    iob.run_batch(jobs, "out", executor=executor)
    return executor.ran


def test_local_processes_equal_the_single_commands(write_jobs, capsys):
    Path("huge.csv").write_text("year,effort,catch\n2000,1,1e9\n")
    cases = {
        "plain": ("", "estimate", 0),
        "smooth": ("smooth = true\nhorizon = 4", "estimate --smooth --horizon 4", 0),
        "plan": ("effort = [0.5, 0.7]", "forecast --effort 0.5,0.7", 0),
        "advice": ("limit = 6000\nyears = 3", "forecast --limit 6000 --years 3", 0),
        "quota": ("catch = [900, 0]\nbudget = 0", "forecast --catch 900,0 --budget 0", 0),
        "safe-quota": (
            'limit = 6000\nyears = 1\nbudget = 0\nadvise = "catch"',
            "forecast --limit 6000 --years 1 --budget 0 --advise catch",
            0,
        ),
        "unsafe": ("limit = 1e6\nyears = 3", "forecast --limit 1e6 --years 3", 1),
    }
    bad = {"absent": 'model = "no.toml"', "typo": "horizn = 3", "clash": 'series = "huge.csv"'}
    write_jobs(bad | {name: case[0] for name, case in cases.items()})
    assert run(["batch", "jobs.toml", "--output", "out", "--workers", "2"]) == 2
    assert "did you mean 'horizon'" in capsys.readouterr().err
    summary = json.loads(Path("out/summary.json").read_text())
    statuses = [job["status"] for job in summary.values()]
    assert statuses == ["failed", "failed", "inconsistent", *["done"] * 6, "unsafe"]
    for name, (_, line, code) in cases.items():
        assert run([*line.split(), "model.toml", "series.csv", "--output", "one.csv"]) == code
        assert Path("one.csv").read_bytes() == Path("out", name, "bounds.csv").read_bytes()


def test_an_interrupted_batch_resumes_and_redoes_only_what_changed(write_jobs):
    Path("own.csv").write_text(Path("series.csv").read_text())
    jobs = {"a": "horizon = 2", "b": "horizon = 3", "c": 'series = "own.csv"'}
    with pytest.raises(KeyboardInterrupt):
        iob.run_batch(write_jobs(jobs), "out", executor=InProcess(interrupt_after=1))
    assert names_run("jobs.toml") == ["b", "c"]
    assert names_run("jobs.toml") == []
    assert names_run(write_jobs(jobs | {"b": "horizon = 4"})) == ["b"]
    Path("own.csv").write_text(Path("own.csv").read_text().replace("3088", "3089"))
    assert names_run("jobs.toml") == ["c"]
    Path("out/a/bounds.csv").write_text("edited")
    Path("out/b/job.json").write_text("[")
    assert names_run("jobs.toml") == ["a", "b"]


def test_results_of_a_job_that_now_fails_are_set_aside(write_jobs):
    names_run(write_jobs({"a": ""}))
    Path("model.toml").write_text("format = 1")
    outcome = iob.run_batch("jobs.toml", "out", executor=InProcess())["a"]
    assert outcome.message.startswith("model.toml: kind is missing")
    assert not Path("out/a/bounds.csv").exists()
    assert Path("out/a/outdated-bounds.csv").exists()


def files_left():
    return {path.relative_to("out").as_posix() for path in Path("out").rglob("*.*")}


def test_an_interrupted_batch_leaves_nothing_outdated_under_a_current_name(write_jobs):
    jobs = {"same": "horizon = 2", "changed": "horizon = 2", "dropped": "horizon = 2"}
    names_run(write_jobs(jobs))
    write_jobs({"same": "horizon = 2", "changed": "horizon = 3"})
    with pytest.raises(KeyboardInterrupt):
        iob.run_batch("jobs.toml", "out", executor=InProcess(interrupt_after=0))
    current = {name for name in files_left() if "outdated-" not in name}
    assert current == {"same/bounds.csv", "same/results.json", "same/job.json"}
    assert len(files_left()) == 10
    assert names_run("jobs.toml") == ["changed"]
    assert {name.split("/")[0] for name in files_left() if "outdated-" in name} == {"dropped"}


def test_another_lists_results_are_left_alone(write_jobs):
    names_run(Path(write_jobs({"first": "horizon = 2"})).rename("other.toml"))
    names_run(write_jobs({"second": "horizon = 2"}))
    assert names_run("other.toml") == []


def test_a_bug_in_a_job_has_the_exit_code_of_an_internal_error(write_jobs, monkeypatch):
    monkeypatch.setattr("intervalobs.batch.work.estimate", lambda *_: 1 / 0)
    monkeypatch.setattr("intervalobs.batch.run.ProcessExecutor", lambda _: InProcess())
    assert run(["batch", write_jobs({"a": ""}), "--output", "out"]) == 3


def test_an_escape_in_a_file_name_is_shown_as_text(write_jobs, capsys):
    assert run(["batch", write_jobs({"a": r'model = "\u001b[2J\u009b"'}), "--output", "out"]) == 2
    for text in capsys.readouterr():
        assert r"\x1b[2J\x9b" in text
        assert text.replace("\n", "").isprintable()


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize(("name", "code"), [("SIGTERM", 143), ("SIGHUP", 129), ("SIGKILL", -9)])
def test_workers_end_with_the_batch(write_jobs, name, code):
    worker = (
        "import sys, time, types; from intervalobs.batch import worker\n"
        "def run_job(job): print('working', file=sys.stderr, flush=True); time.sleep(200)\n"
        "sys.modules['intervalobs.batch.work'] = types.SimpleNamespace(run_job=run_job)\n"
        "worker.serve()"
    )
    batch = (
        "import signal, sys; from intervalobs import cli\n"
        "from intervalobs.batch.process_executor import _Worker\n"
        "signal.signal(signal.SIGHUP, signal.SIG_DFL)\n"
        f"_Worker.command = (sys.executable, '-c', {worker!r}); cli.main()"
    )
    command = [sys.executable, "-c", batch, "batch", write_jobs({"a": ""}), "--output", "out"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        assert process.stderr.readline() == "working\n"
        process.send_signal(signal.Signals[name])
        # The worker shares this pipe, which therefore ends only when both have gone.
        assert process.communicate(timeout=100) == (None, "")
    assert process.returncode == code


def test_a_job_that_kills_its_worker_does_not_stop_the_others(write_jobs, monkeypatch):
    mortal = (
        "import os; from intervalobs.batch import work, worker; run = work.run_job\n"
        "work.run_job = lambda job: os._exit(9) if job.name == 'fatal' else run(job)\n"
        "worker.serve()"
    )
    monkeypatch.setattr(process_executor._Worker, "command", (sys.executable, "-c", mortal))
    outcomes = iob.run_batch(write_jobs({"fatal": "", "after": ""}), "out", workers=1)
    assert "worker died" in outcomes["fatal"].message
    assert outcomes["after"].status == "done"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("limit = 5", "years"),
        ("effort = 1\nlimit = 5\nyears = 2", "not both"),
        ("effort = 1\nyears = 2\nsmooth = true", "smooth"),
        ("years = 2", "effort, catch or limit"),
        ("catch = [1]\nlimit = 2", "not both"),
        ('catch = [1]\nadvise = "catch"', "advise belongs"),
        ('horizon = "long"', "horizon"),
        ("read = { colour = 1 }", "colour"),
        ('read = { ignore = ["effort"] }', "read.effort_range = [MIN, MAX]"),
        (f"budget = {10**30}", "give a smaller one"),
        (f"horizon = {10**30}", "give a smaller one"),
        (f"outliers = {10**30}", "give a smaller one"),
        (f"tolerance = {10**400}", "tolerance"),
        ("tolerance = 1e400", "tolerance"),
        ("model = 3", "not a path"),
    ],
)
def test_a_bad_option_fails_its_job(write_jobs, options, message):
    outcome = iob.run_batch(write_jobs({"a": options}), "out", executor=InProcess())["a"]
    assert outcome.status == "failed"
    assert message in outcome.message


@pytest.mark.parametrize("names", [["../up"], ["/root"], [".."], [""], ["a/b"], ["a", "A"]])
def test_names_stay_within_the_output_folder(write_jobs, names):
    with pytest.raises(iob.InputError, match=r"jobs.toml: job\[\d\].name"):
        iob.run_batch(write_jobs(dict.fromkeys(names, "")), "out")
    assert not Path("out").exists()


def test_an_input_is_never_overwritten(write_jobs):
    Path("a").mkdir()
    Path("series.csv").rename("a/bounds.csv")
    with pytest.raises(iob.InputError, match="also an input"):
        iob.run_batch(write_jobs({"a": 'series = "a/bounds.csv"'}), ".")


def test_a_missing_extra_is_named(write_jobs, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(iob.InputError, match=r"\[dask\]"):
        iob.run_batch(write_jobs({"a": ""}), "out", scheduler="unused")


def test_a_job_puts_its_limit_on_the_quantity_that_it_names(write_jobs):
    Path("model.toml").write_text(
        'format = 1\nkind = "two-zone"\ngrowth = [1, 1]\ncapacity = [10, 10]\n'
        "migration = [0, 0]\ncatchability = 1\neffort = 0\n"
        "[prior]\nlower = 10\nupper = 10\n"
    )
    Path("series.csv").write_text("time,effort,catch\n0,0,\n")
    aim = "limit = 15\nyears = 1\nbudget = 0\n"
    jobs = {
        "zone": aim + 'quantity = "fished"',
        "unknown": aim + 'quantity = "spawning"',
        "quota": aim + 'quantity = "fished"\nadvise = "catch"',
        "no-limit": 'quantity = "fished"',
    }
    iob.run_batch(write_jobs(jobs), "out", executor=InProcess())
    summary = json.loads(Path("out/summary.json").read_text())
    # The total is 20, so only a limit on one zone is out of reach.
    assert [job["status"] for job in summary.values()] == ["unsafe", *["failed"] * 3]
    assert "proved unable to keep fished at or above 15" in summary["zone"]["message"]
    assert "can be only on total" in summary["unknown"]["message"]
    for name in ("quota", "no-limit"):
        assert "quantity belongs to a safe effort" in summary[name]["message"]
