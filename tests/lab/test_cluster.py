"""A real Dask scheduler and two workers on loopback, one of which is killed midway."""

import contextlib
import json
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from distributed import Client
from support import ON_WINDOWS, wait_until

import dpedmodel as dm

pytestmark = pytest.mark.skipif(ON_WINDOWS, reason="Dask's scheduler does not start under Wine")


@pytest.fixture
def cluster(here):
    with contextlib.ExitStack() as stack:

        def start(*words):
            command = [sys.executable, "-m", "dask", *words, "--host", "127.0.0.1", "--no-dashboard"]
            process = stack.enter_context(subprocess.Popen([*command, "--dashboard-address", "127.0.0.1:0"]))
            stack.callback(process.kill)
            return process

        start("scheduler", "--port", "0", "--scheduler-file", "s.json")
        wait_until(lambda: Path("s.json").exists() and Path("s.json").read_text().endswith("}"))
        address = json.loads(Path("s.json").read_text())["address"]
        workers = [start("worker", address, "--nthreads", "1", "--no-nanny", "--local-directory", here) for _ in "12"]
        with Client(address) as client:
            client.wait_for_workers(2, timeout=60)
        yield address, lambda done, total: workers[0].kill() if 3 * done >= total else None


@pytest.mark.slow
def test_crosscheck(cluster):
    address, kill = cluster
    report = dm.crosscheck(
        "dp", 300, families="plain", oracles=["sat"], time_limit=60, scheduler=address, progress=kill
    )
    assert (report.passed, report.cases) == (True, 300)
    assert report.tallies == dm.crosscheck("dp", 300, families="plain", oracles=["sat"], time_limit=60).tallies


@pytest.mark.slow
def test_compare(cluster):
    address, kill = cluster
    suite = {str(seed): dm.generate("planted", seed, n=8) for seed in range(9)}
    found = dm.compare(suite, "out", ["brute"], scheduler=address, progress=kill)
    assert [record.status for record in found.records] == ["feasible"] * 9
    assert len(Path("out/runs.jsonl").read_text().splitlines()) == 9


def test_a_cluster_that_lost_every_worker_is_reported(cluster, monkeypatch):
    address, _ = cluster
    monkeypatch.setattr("dpedmodel.lab.pool._WORKER_SECONDS", 1)

    def kill_all(done, total):
        """Only when their tasks are done, so that results are lost which were finished but not fetched."""
        with Client(address, set_as_default=False) as client:
            wait_until(lambda: not any(client.processing().values()))
        for child in psutil.Process().children():
            if "worker" in child.cmdline():
                child.kill()

    with pytest.warns(dm.InputWarning, match="has no worker"), pytest.raises(dm.InputError, match="got no worker"):
        dm.crosscheck("dp", 3000, families="plain", oracles=["brute"], scheduler=address, progress=kill_all)
