import json
import multiprocessing
import os
import pickle
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest
from distributed import Client

from restarea.optimize import solve
from restarea.scenarios import InputError, load
from restarea.sim import Simulator
from restarea.study import replay, sweep, workers

pytestmark = pytest.mark.slow


def test_a_worker_that_dies_takes_only_its_own_task_with_it():
    def job(number):
        return os._exit(1) if number == 2 else 10 // number

    with workers.start(2, None) as pool:
        results = dict(pool.finish(job, [1, 2, 0, 5, 10]))
    assert [type(results.pop(n)) for n in (1, 2)] == [workers.WorkerError, ZeroDivisionError]
    assert results == {0: 10, 3: 2, 4: 1}


def test_a_worker_that_is_killed_while_it_replies_is_replaced(tmp_path):
    def job(size):
        if not (tmp_path / "tried").exists():
            (tmp_path / "tried").touch()
            sys.modules["restarea.optimize.child"]._send = lambda pipe, message: (
                pipe.write(pickle.dumps(message)[: size // 2]),
                os._exit(1),
            )
        return bytes(size)

    with workers.start(2, None) as pool:
        assert [len(each) for each in pool.map(job, [1_000_000])] == [1_000_000]


def test_a_daemon_process_can_solve():
    """A Dask worker is one."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.apply(solve, [load("small")]).status == "optimal"


def test_a_script_needs_no_main_guard_where_processes_are_spawned(tmp_path):
    (tmp_path / "script.py").write_text(
        "import multiprocessing\n"
        "from restarea.scenarios import load\n"
        "from restarea.study import sweep\n"
        "multiprocessing.set_start_method('spawn')\n"
        "found = sweep(load('small'), {'sites.capacity': [3, 4]}, plan_only=True, workers=2)\n"
        "print(*found.table['status'])\n"
    )
    assert (
        subprocess.check_output([sys.executable, tmp_path / "script.py"], text=True)
        == "optimal optimal\n"
    )


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two workers on loopback. Yields its address and their processes."""
    file, quiet = tmp_path / "scheduler.json", {"stderr": subprocess.DEVNULL, "cwd": tmp_path}
    dask, local = (
        [sys.executable, "-m", "dask"],
        [
            "--host",
            "127.0.0.1",
            "--no-dashboard",
            "--dashboard-address",
            "127.0.0.1:0",
            "--scheduler-file",
            file,
        ],
    )
    processes = [subprocess.Popen([*dask, "scheduler", "--port", "0", *local], **quiet)]
    processes += [
        subprocess.Popen([*dask, "worker", "--no-nanny", "--nthreads", "1", *local], **quiet)
        for _ in range(2)
    ]
    try:
        while (
            not (file.exists() and file.read_text().endswith("}")) and processes[0].poll() is None
        ):
            time.sleep(0.05)
        yield json.loads(file.read_text())["address"], processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_that_loses_a_worker_gives_the_same_results_as_a_local_run(cluster, tmp_path):
    address, (_, *nodes) = cluster
    victim, calls = nodes[0].pid, tmp_path / "calls"

    def delays(rng, legs):
        if os.getpid() == victim:
            with calls.open("a") as log:
                log.write("x")
            if calls.stat().st_size > 2030:  # past the reserve's 2,000 days, in its second block
                os.kill(victim, 9)
        return rng.exponential(0.1 * legs["minutes"])

    with Client(address) as client:
        client.wait_for_workers(2, timeout=60)
    scenario = load("small", {"sim.days": 300, "sim.fresh_trips": False})
    plan = solve(scenario)
    remote, local = (
        replay(scenario, plan, delays=delays, driver=lambda offer: offer.in_hand_min, **on).tables()
        for on in ({"scheduler": address}, {"workers": 1})
    )
    assert nodes[0].wait(5) == -9
    for name, table in local.items():
        pd.testing.assert_frame_equal(remote[name], table, check_exact=True)
    cells = [
        sweep(scenario, {"trips.seed": [1, 2]}, plan_only=True, **on).table
        for on in ({"scheduler": address}, {})
    ]
    pd.testing.assert_frame_equal(*(table.drop(columns="seconds") for table in cells))


@pytest.mark.parametrize(("lost", "cause"), [([0], "was lost"), ([1, 2], "lost all its workers")])
def test_a_cluster_that_is_lost_ends_the_wait(cluster, monkeypatch, lost, cause):
    address, processes = cluster
    with Client(address) as client:
        client.wait_for_workers(2, timeout=60)
    victims = [processes[number].pid for number in lost]

    def job(_):
        for victim in sorted(victims, key=os.getpid().__eq__):  # its own worker last
            os.kill(victim, 9)
        time.sleep(30)

    with pytest.raises(workers.WorkerError, match=cause), workers.start(None, address) as pool:
        monkeypatch.setattr("restarea.study.cluster._CONNECT_S", 0.5)
        list(pool.map(job, [0]))


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch, tmp_path):
    monkeypatch.setattr("restarea.study.cluster._CONNECT_S", 0.3)
    with socket.socket() as own:
        own.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="No Dask scheduler answers"):
            workers.start(None, f"tcp://127.0.0.1:{own.getsockname()[1]}")


def test_workers_that_pause_or_have_other_code_end_the_command(cluster, monkeypatch):
    def pause(dask_worker):
        from distributed.core import Status

        dask_worker.memory_manager.memory_pause_fraction = 1e-9
        dask_worker.status = Status.paused

    address, _ = cluster
    monkeypatch.setattr("restarea.study.cluster.code_fingerprint", lambda: "0.0.1")
    with pytest.raises(InputError, match="has another restarea"):
        workers.start(None, address)
    monkeypatch.undo()
    with Client(address) as client:
        client.wait_for_workers(2, timeout=60)
        with (
            pytest.raises(workers.WorkerError, match="paused"),
            workers.start(None, address) as pool,
        ):
            client.run(pause)
            monkeypatch.setattr("restarea.study.cluster._CONNECT_S", 0.5)
            list(pool.map(abs, [0]))


def test_the_threads_of_a_worker_share_no_days():
    simulator = pickle.dumps(Simulator(load("small")))
    with ThreadPoolExecutor(1) as other:
        theirs = other.submit(pickle.loads, simulator).result()
    assert pickle.loads(simulator) is pickle.loads(simulator) is not theirs
