"""A real Dask scheduler and two worker processes, all on loopback."""

import importlib
import json
import socket
import subprocess
import sys
import time
from unittest.mock import Mock

import attrs
import pytest

import jamnet
from jamnet.sweeps.store import Store
from jamnet.workers import cluster, cluster_worker, software
from jamnet.workers.job import Job
from tests.conftest import environment
from tests.jamnet.attacks.test_general_attack import PAIR
from tests.jamnet.sweeps.conftest import SMALL
from tests.jamnet.sweeps.test_agents import reaches_workers
from tests.jamnet.sweeps.test_attacks import attacks_travel
from tests.jamnet.sweeps.test_running import WEDGED, rows_in
from tests.jamnet.sweeps.test_studies import study_travels
from tests.jamnet.workers.conftest import made, modules  # noqa: F401 (fixtures)

distributed = pytest.importorskip("distributed")


@pytest.fixture
def dask_cluster(tmp_path_factory):
    tmp_path = tmp_path_factory.mktemp("elsewhere")  # so that the workers have none of our files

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
            yield address, client, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.usefixtures("made", "modules")
def test_a_cluster_gives_the_local_rows_come_what_may(dask_cluster, cli, monkeypatch, write):
    """One story, since a cluster takes seconds to start."""
    address, client, (scheduler, *workers) = dask_cluster
    strategy = write(
        "home/mine.py", "async def brief(radio):\n    await radio.jam(radio.links, 0.01)"
    )
    scenario = attrs.evolve(SMALL, jammer=["pwm", f"{strategy}:brief"])
    strategy.unlink()  # as on a machine that never had it
    arguments = {"seeds": 30, "engine": "trio"}
    local = jamnet.sweep(scenario, **arguments, out="local")
    add = Store.add

    def add_and_kill(store, *row):
        add(store, *row)
        if len(store.rows) == 2:
            workers[0].kill()

    with monkeypatch.context() as patch:
        patch.setattr(Store, "add", add_and_kill)
        assert jamnet.sweep(scenario, **arguments, out="dask", cluster=address).rows == local.rows
    assert rows_in("dask") == rows_in("local")
    reaches_workers(write, cluster=client)
    study_travels(cluster=client)
    attacks_travel(write, cluster=client)
    found = jamnet.attack(PAIR, maximize=lambda r: r.spread, tries=20, cluster=address)
    assert (
        found.jamming == jamnet.attack(PAIR, maximize="spread", tries=20, workers=1).jamming != []
    )
    options = {"seeds": 1, "engine": "trio", "cluster": client}

    stubborn = attrs.evolve(SMALL, jammer=f"{write('wedged.py', WEDGED)}:stubborn")
    rows = jamnet.sweep(stubborn, vary={"wedged": [1, 0]}, **options).rows
    assert ["catches trio.Cancelled" in (row["error"] or "") for row in rows] == [True, False]

    write(
        "late.py",
        "async def late(radio):\n    import how\n    await radio.jam(radio.links, how.LONG)",
    )
    write("how.py", "LONG = 0")
    pair = jamnet.Scenario(graph=[(0, 1)], x0=[0, 1], eps=0.1, jammer="late.py:late")
    for seconds in (0.1, 0.25):
        importlib.import_module("how").LONG = seconds
        rows = jamnet.sweep(pair, **options | {"seeds": 4}).rows
        assert {row["t_star"] for row in rows} == {seconds + 15 / 32}

    with monkeypatch.context() as patch:
        patch.setattr(software, "_release", lambda: "9.9")
        with pytest.raises(jamnet.InputError, match=r"has jamnet .* \(here 9.9\)"):
            jamnet.sweep(SMALL, **options)

    with monkeypatch.context() as patch:  # the connection breaks just as a row is fetched
        patch.setattr(
            distributed.Future, "result", Mock(side_effect=distributed.comm.CommClosedError)
        )
        with pytest.raises(jamnet.InputError, match="scheduler went away"):
            jamnet.sweep(SMALL, **options)

    monkeypatch.setattr(Store, "add", lambda *row: (add(*row), scheduler.kill()))
    flags = "sweep --nodes 6 --eps 0.1 --seeds 999 --engine trio --out cut --cluster"
    done = cli(*flags.split(), address)
    assert done.err == "error: the Dask scheduler went away; the same command goes on from here\n"
    assert {row["stop"] for row in rows_in("cut")} == {"converged"}


def test_a_worker_that_joins_late_checks_its_own_jamnet():
    with pytest.raises(ImportError, match=r"has jamnet .* \(here 9.9\)"):
        cluster_worker.attempt(Job(str, b""), "9.9")


def test_a_scheduler_that_does_not_answer_is_one_message(cli, monkeypatch):
    monkeypatch.setattr(cluster, "_TIMEOUT", 0.5)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        done = cli("sweep", "--cluster", f"tcp://127.0.0.1:{closed.getsockname()[1]}")
    assert done.status == 2
    assert "no Dask scheduler answers" in done.err
