"""A real Dask scheduler and two worker processes, all on loopback."""

import json
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import jamnet
from jamnet.sweeps import cluster
from tests.conftest import environment
from tests.jamnet.test_sweeps import rows_in, wait_for_rows

distributed = pytest.importorskip("distributed")


@pytest.fixture
def dask_cluster(tmp_path):
    def start(*words):
        command = [sys.executable, "-m", "dask", *words, "--host", "127.0.0.1", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", file]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        return subprocess.Popen(command, env=environment(), cwd=tmp_path, **quiet)

    file, processes = tmp_path / "scheduler.json", []
    try:
        processes.append(start("scheduler", "--port", "0"))
        processes += [start("worker", "--no-nanny", "--nthreads", "1") for _ in range(2)]
        deadline = time.monotonic() + 60
        while not (file.exists() and file.read_text().endswith("}")):
            assert time.monotonic() < deadline
            time.sleep(0.1)
        address = json.loads(file.read_text())["address"]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
            yield address, client, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_sweep_survives_a_workers_death_and_gives_the_local_rows(dask_cluster, write):
    address, client, workers = dask_cluster
    strategy = write(
        "home/mine.py", "async def brief(radio):\n    await radio.jam(radio.links, 0.01)"
    )
    scenario = jamnet.Scenario(nodes=10, eps=0.01, jammer=["pwm", f"{strategy}:brief"])
    strategy.unlink()  # as on a machine that never had it
    arguments = {"seeds": 40, "engine": "trio"}
    local = jamnet.sweep(scenario, **arguments, out="local")
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(jamnet.sweep, scenario, **arguments, out="dask", cluster=address)
        wait_for_rows("dask", 4)
        workers[0].kill()
        assert len(rows_in("dask")) < 40
        assert running.result(timeout=120).rows == local.rows
    assert rows_in("dask") == rows_in("local")
    assert jamnet.sweep(scenario, seeds=2, engine="trio", cluster=client).rows == local.rows[:2]


def test_a_scheduler_that_does_not_answer_is_one_message(cli, monkeypatch):
    monkeypatch.setattr(cluster, "_PATIENCE", 0.5)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        done = cli("sweep", "--cluster", f"tcp://127.0.0.1:{closed.getsockname()[1]}")
    assert done.status == 2
    assert "no Dask scheduler answers" in done.err
