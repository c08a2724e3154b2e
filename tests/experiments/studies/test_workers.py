"""The same results wherever the work is done, and whatever dies on the way."""

import json
import os
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from functools import partial

import psutil
import pytest
from threadpoolctl import threadpool_info

import experiments
from experiments.errors import LostWorkError
from experiments.runs import cluster, processes
from experiments.runs.workers import Workers
from tests.experiments.studies.sweeps import results_bytes, tiny_sweep, written_at
from tests.experiments.studies.test_sensitivity import fares_only
from tests.needs import ROOT

DASK_OPTIONS = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


def run(folder, **options):
    return experiments.run(folder / "sweep.yaml", folder / "out", report=False, **options)


def wait_for(condition):
    for _ in range(30_000):  # long enough to compile the kernels
        if condition():
            return
        time.sleep(0.01)
    pytest.fail("it never happened")


@pytest.fixture(scope="module")
def on_one_job(tmp_path_factory):
    return results_bytes(run(tiny_sweep(tmp_path_factory.mktemp("one_job")).parent, jobs=1))


@pytest.fixture
def start(tmp_path_factory):
    """Starts Python modules, each in a folder of its own, and ends them after the test."""
    with ExitStack() as stack:

        def started(*arguments, **variables):
            home = tmp_path_factory.mktemp("process")
            settings = os.environ | {"PYTHONPATH": str(ROOT), "TMPDIR": str(home)} | variables
            process = stack.enter_context(subprocess.Popen([sys.executable, "-m", *arguments], cwd=home, env=settings))
            stack.callback(process.kill)
            return process

        yield started


def test_a_killed_sweep_goes_on_from_its_finished_runs_on_two_jobs(tmp_path, start, on_one_job):
    out = tmp_path / "out"
    command = start("experiments", "run", tiny_sweep(tmp_path), "--out", out, "--jobs", "2")
    wait_for(lambda: written_at(out) or command.poll() is not None)
    workers = psutil.Process(command.pid).children()
    command.kill()
    command.wait()
    finished = written_at(out)
    assert 0 < len(finished) < 6 and not (out / "summary.json").exists() and workers
    wait_for(lambda: all(map(_has_ended, workers)))
    assert results_bytes(run(tmp_path, jobs=2)) == on_one_job
    assert finished.items() < written_at(out).items()


def _has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def _threads_used(task, workers):
    if task == "fatal":
        os._exit(1)
    return task, workers.jobs, {library["num_threads"] for library in threadpool_info()}


@pytest.mark.parametrize("forking", [True, False])
def test_a_task_that_kills_its_process_is_lost_alone_and_the_rest_use_one_thread(forking, monkeypatch):
    if not forking:
        monkeypatch.setattr(processes, "_can_fork", lambda: False)
    done = {}
    with pytest.raises(LostWorkError) as lost:
        done.update(Workers(2).map(_threads_used, ["fatal", "b", "c", "d"]))
    assert lost.value.positions == [0]
    assert done == {1: ("b", 1, {1}), 2: ("c", 1, {1}), 3: ("d", 1, {1})}


def start_scheduler(start, contact, **variables):
    scheduler = start("dask", "scheduler", *DASK_OPTIONS, "--port", "0", "--scheduler-file", contact, **variables)
    wait_for(lambda: contact.exists() and contact.read_text().endswith("}"))
    return scheduler, json.loads(contact.read_text())["address"]


def test_a_call_that_kills_its_dask_worker_is_lost_alone(tmp_path, start):
    _, address = start_scheduler(start, tmp_path / "scheduler.json", DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES="0")
    begun = tmp_path / "begun"
    # The sound call is still running, on the worker's other thread, when the fatal one strikes.
    sound = f"import os, time\nif not os.path.exists({str(begun)!r}): os.mkdir({str(begun)!r}); time.sleep(300)"
    fatal = f"import os, time\nwhile not os.path.exists({str(begun)!r}): time.sleep(0.01)\nos._exit(1)"

    def start_a_worker(_told=""):
        start("dask", "worker", address, *DASK_OPTIONS, "--nthreads", "2", "--no-nanny")

    start_a_worker()  # and another on being told that none is left
    with cluster.connect(address) as client:
        client.wait_for_workers(1, timeout=300)
    done = {}
    with pytest.raises(LostWorkError) as lost:
        done.update(cluster.results([partial(exec, sound, {}), partial(exec, fatal, {})], address, start_a_worker))
    assert (done, lost.value.positions) == ({0: None}, [1])


def test_a_cluster_gives_the_same_results_though_a_worker_is_killed(tmp_path, start, on_one_job, monkeypatch):
    scheduler, address = start_scheduler(start, tmp_path / "scheduler.json")
    workers = [start("dask", "worker", address, *DASK_OPTIONS, "--nthreads", "1", "--no-nanny") for _ in range(2)]
    with cluster.connect(address) as client:
        client.wait_for_workers(2, timeout=300)

    def meddle(line):
        (tmp_path / "markets.csv").unlink(missing_ok=True)  # no worker may need it
        if "1/6" in line:
            workers[0].kill()

    tiny_sweep(tmp_path)
    assert results_bytes(run(tmp_path, scheduler=address, progress=meddle)) == on_one_job
    assert workers[0].wait(60)

    tiny_sweep(tmp_path, sweep={"demand_cv": [0.2, 0.25, 0.35]})
    with monkeypatch.context() as patch, pytest.raises(experiments.InputError, match="another version"):
        patch.setattr(cluster, "source_hash", lambda: "an edited copy")
        run(tmp_path, scheduler=address)
    with pytest.raises(experiments.InputError, match="stopped answering"):
        monkeypatch.setattr(cluster, "CONNECT_SECONDS", 1)
        run(tmp_path, scheduler=address, progress=lambda line: "1/3" in line and scheduler.kill())


@pytest.mark.filterwarnings("ignore:.*given timetable breaks")
def test_a_sensitivity_block_runs_on_a_cluster_and_goes_on_from_its_finished_draws(tmp_path, start):
    _, address = start_scheduler(start, tmp_path / "scheduler.json")
    start("dask", "worker", address, *DASK_OPTIONS, "--nthreads", "1", "--no-nanny")
    tree, out, told = fares_only(draws=4), tmp_path / "out", []

    def interrupt(line):
        if "2/4 draws" in line:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        experiments.run(tree, out, scheduler=address, progress=interrupt, report=False)
    finished = {path: path.stat().st_mtime_ns for path in out.glob("draws/*/summary.json")}
    result = experiments.run(tree, out, scheduler=address, progress=told.append, report=False)
    assert len(finished) == 2 and all(path.stat().st_mtime_ns == then for path, then in finished.items())
    assert "2/4 draws" in next(line for line in told if line.startswith("["))
    assert result.summary == experiments.run(tree, tmp_path / "here", jobs=1, report=False).summary


@pytest.mark.parametrize("listening", [False, True])
def test_a_scheduler_that_does_not_answer_is_refused(tmp_path, monkeypatch, listening):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf, pytest.raises(experiments.InputError, match="no Dask scheduler answered"):
        deaf.bind(("127.0.0.1", 0))
        if listening:
            deaf.listen()
        run(tiny_sweep(tmp_path).parent, scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("address", ["", "tcp://127.0.0.1:port", "tpc://127.0.0.1:8786"])
def test_a_malformed_address_is_refused(address):
    with pytest.raises(experiments.InputError, match="tcp://HOST:PORT"):
        cluster.connect(address)


def test_without_dask_the_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(experiments.InputError, match=r"pip install '\.\[dask\]'"):
        run(tiny_sweep(tmp_path).parent, scheduler="never contacted")
