"""Against a real scheduler and worker processes, all on 127.0.0.1."""

import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest

import intervalobs as iob
from intervalobs.batch.dask_executor import DaskExecutor
from intervalobs.batch.job_file import read_jobs
from intervalobs.batch.work import run_job

distributed = pytest.importorskip("distributed")

PRIVATE = "127.0.0.1:0"


@pytest.fixture
def cluster():
    with distributed.LocalCluster(
        n_workers=0,
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": PRIVATE},
    ) as cluster:
        yield cluster


@pytest.fixture
def workers(cluster, tmp_path_factory):
    """Two workers by name, in a folder that holds none of the inputs."""
    command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
    command += f"--host 127.0.0.1 --no-dashboard --dashboard-address {PRIVATE}".split()
    command += ["--no-nanny", "--nthreads", "1", "--name"]
    folder = tmp_path_factory.mktemp("workers")
    processes = {name: subprocess.Popen([*command, name], cwd=folder) for name in ("one", "two")}
    try:
        cluster.wait_for_workers(2, timeout=120)
        yield processes
    finally:
        for process in processes.values():
            process.kill()
            process.wait()


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGSTOP")
def test_a_killed_worker_changes_no_result(write_jobs, cluster, workers):
    jobs = {f"advice-{k}": f"limit = {3000 + 200 * k}\nyears = 2" for k in range(6)}
    write_jobs({"bad": "horizon = 0"} | jobs)
    # Frozen, it keeps the jobs that it is given until it is killed, however quick they are.
    workers["two"].send_signal(signal.SIGSTOP)
    held = []

    def kill_a_busy_worker(name, outcome):
        if outcome.status == "done" and not held:
            (state,) = (w for w in list(cluster.scheduler.workers.values()) if w.name == "two")
            held.append(len(state.processing))
            workers["two"].kill()

    address = cluster.scheduler_address
    outcomes = iob.run_batch("jobs.toml", "out", scheduler=address, on_outcome=kill_a_busy_worker)
    assert held[0] > 0
    assert workers["two"].wait() == -signal.SIGKILL
    assert outcomes["bad"].status == "failed"
    for name, job in read_jobs("jobs.toml").jobs.items():
        serial = run_job(job)
        assert outcomes[name] == serial
        assert all(Path("out", name, f).read_bytes() == data for f, data in serial.files.items())


def test_a_cluster_without_workers_is_given_up(write_jobs, cluster):
    executor = DaskExecutor(cluster.scheduler_address, patience=1)
    outcome = iob.run_batch(write_jobs({"a": ""}), "out", executor=executor)["a"]
    assert "no workers" in outcome.message


def test_a_scheduler_that_does_not_answer(write_jobs):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        executor = DaskExecutor(f"tcp://127.0.0.1:{deaf.getsockname()[1]}", patience=0.2)
        with pytest.raises(iob.InputError, match="no Dask scheduler answers"):
            iob.run_batch(write_jobs({"a": ""}), "out", executor=executor)
