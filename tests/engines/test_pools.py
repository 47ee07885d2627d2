"""Results do not depend on the pool, and workers stop when they should."""

import os
import signal
import subprocess
import sys
import time

import numpy as np
import psutil
import pytest
from distributed import Client, LocalCluster

import bim_gt as bim
from bim_gt.engines.native import NativeEngine


def answer(network, **settings):
    plan = bim.select(network, 30, deadline=6, runs=600, gap=0.15, rng=5, worth=True, **settings)
    return plan, plan.spread.by_time.tolist(), plan.spread.outcomes.tolist()


def test_one_rng_gives_one_result_whatever_the_workers(engine):
    payoff = np.random.default_rng(0).random(115)
    network = bim.datasets.load("football", cost="5-10", delay="poisson:2", payoff=payoff, rng=1)
    assert answer(network, engine=engine, workers=1) == answer(network, engine=engine, workers=2)


def test_a_script_needs_no_main_guard(file):
    script = """
import bim_gt as bim, psutil
print("top")
network = bim.Network.from_edges([(0, 1)], probability=1)
print(bim.estimate_spread(network, [0], engine="graph-tool", workers=2).mean)
print(sum("LokyProcess" in " ".join(c.cmdline()) for c in psutil.Process().children()))
"""
    done = subprocess.run(
        [sys.executable, file(script, "script.py")], capture_output=True, text=True
    )
    assert done.stdout.split() == ["top", "2.0", "2"], done.stderr


def endless(engine, workers):
    """Start a process whose run would last for hours, and return it once it is under way."""
    script = f"""
import bim_gt as bim
network = bim.datasets.load("email-Enron", probability=0.5)
bim.estimate_spread(network, [0], runs=67, deadline=1, engine={engine!r}, workers={workers})
print("ready", flush=True)
bim.estimate_spread(network, [0, 1], runs=10**7, engine={engine!r}, workers={workers})
"""
    process = psutil.Popen(
        [sys.executable, "-c", script], stdout=subprocess.PIPE, stderr=subprocess.PIPE,
        text=True, start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )  # fmt: skip
    assert process.stdout.readline() == "ready\n"
    time.sleep(1)
    return process


def survivors(children):
    alive = psutil.wait_procs(children, timeout=3)[1]
    return [child for child in alive if child.status() != psutil.STATUS_ZOMBIE]


@pytest.mark.parametrize(("engine", "workers"), [("native", 1), ("native", 2), ("graph-tool", 2)])
def test_ctrl_c_ends_a_run_and_its_workers(engine, workers):
    process = endless(engine, workers)
    children = process.children(recursive=True)
    os.killpg(process.pid, signal.SIGINT)
    assert process.communicate(timeout=15)[1].count("KeyboardInterrupt") == 1
    assert survivors(children) == []


def test_workers_do_not_outlive_a_killed_parent():
    process = endless("graph-tool", 2)
    children = process.children(recursive=True)
    process.kill()
    process.communicate(timeout=15)  # the children hold its pipes open
    assert len(children) >= 2
    assert survivors(children) == []


def test_a_killed_worker_is_an_error_and_not_a_hang():
    process = endless("graph-tool", 2)
    next(c for c in process.children() if "LokyProcess" in " ".join(c.cmdline())).kill()
    assert "WorkerError" in process.communicate(timeout=30)[1]


@pytest.fixture(scope="module")
def client():
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        yield client


def tasks_done(client):
    """Count finished tasks once the workers are idle, as cancelled ones count when they end."""
    give_up = time.monotonic() + 30
    while any(client.run(lambda dask_worker: len(dask_worker.state.tasks)).values()):
        assert time.monotonic() < give_up, "a call left work on the cluster"
        time.sleep(0.02)
    return sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())


def test_a_cluster_gives_the_local_result(client, football, engine):
    before = tasks_done(client)
    assert answer(football, engine=engine, client=client) == answer(football, engine=engine)
    assert tasks_done(client) > before + 10


def test_the_network_is_sent_once_and_removed(client, football, monkeypatch):
    sent, reduce = [], NativeEngine.__reduce__
    monkeypatch.setattr(NativeEngine, "__reduce__", lambda self: sent.append(1) or reduce(self))
    answer(football, client=client)
    assert len(sent) == 1
    assert "bim_gt" not in str(client.run(lambda dask_worker: list(dask_worker.plugins)))


def test_the_cells_of_compare_run_on_a_cluster(client, football):
    question, before = (football, [20, 40], ["ris", "celf", "irie"]), tasks_done(client)
    assert bim.compare(*question, runs=200, rng=0, client=client) == bim.compare(
        *question, runs=200, rng=0
    )
    assert tasks_done(client) == before + 6


def test_the_command_line_reaches_a_scheduler(client):
    command = [sys.executable, "-m", "bim_gt", "select", "karate", "--budget", "2", "--rng", "0"]
    before = tasks_done(client)
    remote = subprocess.check_output([*command, "--scheduler", client.scheduler.address])
    assert remote == subprocess.check_output(command)
    assert tasks_done(client) > before


def test_a_cluster_survives_a_killed_worker(client, football):
    victims = list(client.run(os.getpid).values())[:1]

    def kill_midway(task, done, total):
        if victims and done == 3:
            os.kill(victims.pop(), signal.SIGKILL)

    question = {"network": football, "seeds": football.labels[:5], "runs": 200_000, "rng": 0}
    remote = bim.estimate_spread(**question, client=client, progress=kill_midway)
    assert not victims
    assert remote.outcomes.tolist() == bim.estimate_spread(**question).outcomes.tolist()


def test_linear_threshold_and_a_rival_on_workers_and_on_a_cluster(client, engine):
    network = bim.datasets.load("football", cost="5-10", delay="poisson:2", rng=1)
    settings = {"rule": "linear-threshold", "rival": network.labels[:2], "engine": engine}
    here = answer(network, workers=1, **settings)
    assert (
        here == answer(network, workers=2, **settings) == answer(network, client=client, **settings)
    )
