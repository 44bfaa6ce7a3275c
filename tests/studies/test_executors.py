import json
import os
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import psutil
import pytest

import vscopf
from vscopf._cli.main import main
from vscopf._parallel.revisions import Revision
from vscopf._parallel.runner import Runner, Study

PATIENCE = 120  # seconds; only a hang gets this far


def wait_for_items(path, count):
    deadline = time.monotonic() + PATIENCE
    while not path.exists() or path.read_bytes().count(b"\n") <= count:
        assert time.monotonic() < deadline
        time.sleep(0.005)


def run(start, items, workers):
    study = Study("test", vscopf.load_case("case9"), {}, Revision(1, 1), start)
    return Runner(study, None, workers, None, False).run({str(item): item for item in items})


def test_threads_give_the_serial_outages():
    serial, threaded = (vscopf.contingency("case57", workers=n).to_json() for n in (1, 2))
    assert threaded == serial


def test_small_work_stays_in_this_process():
    records = run(lambda host: lambda item: {"status": "done", "pid": os.getpid()}, range(9), None)
    assert {record["pid"] for record in records} == {os.getpid()}


def test_an_item_that_raises_or_kills_its_process_loses_no_other():
    def work(item):
        if item == 0:
            os._exit(1)
        return {
            "status": "done",
            "value": 6 // (item - 1),
            "threads": os.environ["OMP_NUM_THREADS"],
        }

    died, raised, *others = run(lambda host: work, range(3), workers=2)
    assert "died" in died["message"]
    assert "ZeroDivisionError" in raised["message"]
    assert [(record["value"], record["threads"]) for record in others] == [(6, "1")]


@pytest.mark.skipif(os.name == "nt", reason="has no signal masks")
def test_ctrl_c_cannot_reach_a_worker_that_is_still_starting():
    def work(item):
        return {"status": "done", "held": signal.SIGINT in signal.pthread_sigmask(0, ())}

    assert all(record["held"] for record in run(lambda host: work, range(4), workers=2))


def test_processes_start_from_a_script_with_no_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import vscopf\nprint(vscopf.sweep('case9', points=4, workers=2).to_json())\n"
    )
    done = subprocess.run(
        [sys.executable, script], capture_output=True, check=True, timeout=PATIENCE
    )
    serial = vscopf.sweep("case9", points=4, workers=1)
    np.testing.assert_allclose(json.loads(done.stdout)["points"]["cost"], serial.points.cost, 1e-5)


@pytest.mark.skipif(os.name == "nt", reason="sends SIGINT")
def test_ctrl_c_ends_the_workers_and_keeps_what_was_finished(tmp_path):
    loads, resume = tmp_path / "loads.csv", tmp_path / "resume.jsonl"
    loads.write_text("hour,scale\n" + "".join(f"{k},{1 - k / 1e4}\n" for k in range(2000)))
    command = ["scenarios", "case14", loads, "--workers", "2", "--resume", resume]
    with subprocess.Popen(
        [sys.executable, "-m", "vscopf", *command],
        stderr=subprocess.PIPE,
        # A background job inherits an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as job:
        try:
            wait_for_items(resume, 2)
            children = psutil.Process(job.pid).children()
        finally:
            job.send_signal(signal.SIGINT)
        assert b"Traceback" not in job.communicate(timeout=PATIENCE)[1]
    assert job.returncode == 130
    assert len(children) >= 2
    for child in psutil.wait_procs(children, timeout=0.5)[1]:
        assert child.status() == psutil.STATUS_ZOMBIE
    saved = [json.loads(line)["record"] for line in resume.read_text().splitlines()[1:]]
    assert 2 <= len(saved) < 2000
    assert {record["status"] for record in saved} == {"optimal"}


def test_workers_end_when_their_parent_is_killed(tmp_path):
    loads, resume = tmp_path / "loads.csv", tmp_path / "resume.jsonl"
    loads.write_text("hour,scale\n" + "".join(f"{k},{1 - k / 1e4}\n" for k in range(2000)))
    command = ["scenarios", "case9", loads, "--workers", "2", "--resume", resume]
    with subprocess.Popen([sys.executable, "-m", "vscopf", *command]) as job:
        try:
            wait_for_items(resume, 2)
            children = psutil.Process(job.pid).children()
        finally:
            job.kill()
    assert len(children) >= 2
    deadline = time.monotonic() + PATIENCE
    while (alive := list(filter(is_alive, children))) and time.monotonic() < deadline:
        time.sleep(0.05)
    for child in alive:
        child.kill()
    assert alive == []


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_a_lost_scheduler_is_named():
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": None, "protocol": "tcp"}
    cluster = distributed.LocalCluster(n_workers=0, **local)
    with cluster, distributed.Client(cluster.scheduler_address, timeout=1) as client:

        def close_once_there_is_work():
            deadline = time.monotonic() + PATIENCE
            while len(cluster.scheduler.tasks) < 2 and time.monotonic() < deadline:
                time.sleep(0.01)
            cluster.close()

        closer = threading.Thread(target=close_once_there_is_work)
        closer.start()
        executor = client.get_executor()
        during = vscopf.scenarios("case9", [0.9, 1], executor=executor)
        closer.join()
    after = vscopf.scenarios("case9", [0.9, 1], executor=executor)
    for study in (during, after):
        assert study.scenarios.status == ("failed", "failed")
        assert "scheduler was lost" in study.summary()


def test_a_dask_cluster_that_loses_a_worker_gives_the_serial_results(tmp_path, capsys):
    distributed = pytest.importorskip("distributed")
    loads, resume = {k: 0.8 + k / 50 for k in range(12)}, tmp_path / "resume.jsonl"
    cluster = distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with cluster, distributed.Client(cluster) as client:
        victim = psutil.Process(next(iter(client.run(os.getpid).values())))
        saved_at_kill = []

        def kill():
            wait_for_items(resume, 2)
            victim.kill()
            saved_at_kill.append(resume.read_bytes().count(b"\n") - 1)

        killer = threading.Thread(target=kill)
        killer.start()
        study = vscopf.scenarios("case14", loads, executor=client.get_executor(), resume=resume)
        killer.join()
        address = cluster.scheduler_address
        assert main(["contingency", "case30", "--scheduler", address, "--json", "-"]) == 0
        swept = vscopf.sweep("case9", points=4, executor=client.get_executor())

    assert saved_at_kill[0] < len(loads)
    serial = vscopf.scenarios("case14", loads, workers=1)
    assert study.scenarios.status == serial.scenarios.status
    np.testing.assert_allclose(study.pg_mw, serial.pg_mw, atol=1e-6, equal_nan=False)
    assert capsys.readouterr().out == vscopf.contingency("case30", workers=1).to_json()
    costs = vscopf.sweep("case9", points=4).points.cost
    np.testing.assert_allclose(swept.points.cost, costs, 1e-5, equal_nan=False)
