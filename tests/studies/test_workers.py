"""A seed gives the same figures on any workers, through a worker's death and through an interruption."""

import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest

import lifecast as lc
from lifecast.studies import execution
from lifecast.studies.chunk import run_chunk


def figures(**options):
    found = lc.study(
        lc.TypeI(20, 1.8),
        family="pareto",
        parameters={"shape": 2, "scale": 1},
        predict=lc.FutureSample(20, 1),
        replications=3500,
        **{"seed": 1} | options,
    )
    return [table.to_csv() for table in (found.predictions, found.estimates, found.tests, found.unanswered)]


@pytest.fixture(scope="module")
def expected():
    return figures()


@pytest.fixture
def killed(tmp_path, monkeypatch):
    """The first worker to take up the third chunk is killed, and leaves this file."""
    marker = tmp_path / "killed"

    def deadly(chunk):
        if chunk.number == 2 and not marker.exists():
            marker.touch()
            psutil.Process().kill()
        return run_chunk(chunk)

    monkeypatch.setattr(execution, "run_chunk", deadly)
    return marker


def test_local_processes_lose_nothing_when_one_is_killed(expected, killed):
    assert figures(workers=2) == expected
    assert killed.exists()


@pytest.mark.filterwarnings("ignore")  # Dask's own, about its sockets and the killed worker
def test_a_cluster_loses_nothing_when_a_worker_is_killed(expected, killed):
    from distributed import Client, LocalCluster

    options = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster, Client(cluster) as client:
        assert figures(workers=client) == expected
    assert killed.exists()


def test_an_interrupted_study_resumes_with_only_what_is_left(expected, tmp_path, monkeypatch):
    started = []

    def interrupted_once(chunk):
        started.append(chunk.number)
        if len(started) == 3:
            raise KeyboardInterrupt
        return run_chunk(chunk)

    monkeypatch.setattr(execution, "run_chunk", interrupted_once)
    with pytest.raises(KeyboardInterrupt):
        figures(checkpoint=tmp_path)
    assert figures(checkpoint=tmp_path) == expected
    assert started == [0, 1, 2, 2, 3]
    next(tmp_path.glob("*.npz")).write_bytes(b"cut off")
    assert figures(checkpoint=tmp_path) == expected
    assert len(started) == 6


def test_a_changed_study_reuses_nothing(expected, tmp_path):
    assert figures(checkpoint=tmp_path, level=0.9) != expected
    assert figures(checkpoint=tmp_path) == expected


def test_workers_end_with_a_command_that_is_terminated(tmp_path):
    plan = tmp_path / "plan.toml"
    plan.write_text(
        'scheme = {kind = "type-ii", n = 20, failures = 10}\nfamily = "weibull"\n'
        "parameters = {shape = 2, scale = 1}\nreplications = 1000000\n"
    )
    with subprocess.Popen(
        [sys.executable, "-m", "lifecast", "study", plan, "--workers", "2"], stderr=subprocess.DEVNULL
    ) as command:
        while not list(tmp_path.glob("*.checkpoint/*.npz")) and command.poll() is None:
            time.sleep(0.2)
        workers = psutil.Process(command.pid).children()
        command.terminate()

    def is_alive(worker):
        with suppress(psutil.NoSuchProcess):
            return worker.status() != psutil.STATUS_ZOMBIE

    deadline = time.monotonic() + 60
    while (alive := list(filter(is_alive, workers))) and time.monotonic() < deadline:
        time.sleep(0.2)
    for worker in alive:
        worker.kill()
    assert (len(workers) >= 2, alive) == (True, [])
