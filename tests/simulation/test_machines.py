"""Runs on other people's file systems, terminals and clusters."""

import builtins
import errno
import json
import os
import signal
import subprocess
import sys
import threading
import time

import portalocker
import pytest

import cfgcode

OPTIONS = {"code": "golay:24", "ebn0": [1], "errors": None, "frames": 300, "workers": 1}
posix = pytest.mark.skipif(os.name == "nt", reason="uses signals")


def test_a_locked_file_is_read_through_its_own_handle(tmp_path, monkeypatch):
    path, real_open = tmp_path / "run.csv", open
    cfgcode.simulate(**OPTIONS | {"frames": 100}, output=path)

    def as_on_windows(file, *arguments, **options):
        if file in (path, str(path)):
            raise PermissionError(errno.EACCES, "locked")
        return real_open(file, *arguments, **options)

    monkeypatch.setattr(builtins, "open", as_on_windows)
    assert cfgcode.simulate(**OPTIONS, output=path) == cfgcode.simulate(**OPTIONS)


@posix
@pytest.mark.parametrize("number", [errno.ENOLCK, errno.ENOSYS])
def test_a_file_system_without_locks_gets_a_warning(tmp_path, monkeypatch, caplog, number):
    def refuse(*_):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(portalocker.portalocker, "LOCKER", refuse)
    assert cfgcode.simulate(**OPTIONS, output=tmp_path / "run.csv") == cfgcode.read_results(
        tmp_path / "run.csv"
    )
    assert "no locks" in caplog.text


def start(folder, decoder, *options, **settings):
    (folder / "mine.py").write_text(f"import os\ndef decode(llrs):\n    {decoder}\n    return llrs < 0\n")
    command = [
        sys.executable,
        "-m",
        "cfgcode",
        "simulate",
        "parity:4",
        "--ebn0",
        "1",
        "--decoder",
        "mine:decode",
    ]
    env = {name: value for name, value in os.environ.items() if not name.endswith("_THREADS")} | settings
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([*command, *options], cwd=folder, env=env, start_new_session=True, **pipes)


def test_what_a_decoder_prints_reaches_a_pipe_with_colour_forced(tmp_path):
    printed, _ = start(
        tmp_path, "print('mine')", "--frames", "10", "--workers", "1", FORCE_COLOR="1"
    ).communicate()
    assert "mine" in printed.splitlines()


@posix
def test_workers_have_one_blas_thread_and_end_with_a_killed_parent(tmp_path):
    said = "print(os.environ['OPENBLAS_NUM_THREADS'], flush=True); import time; time.sleep(600)"
    run = start(tmp_path, said, "--workers", "2")
    assert run.stdout.read(1) == "1"
    run.kill()
    run.communicate(timeout=60)  # the pipes close only when every worker has gone


@posix
def test_ctrl_c_while_workers_start_prints_no_traceback(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        "import sys, time\n"
        "if any('popen_loky' in each for each in sys.orig_argv):\n"
        "    print('starting', flush=True); time.sleep(2)\n"
    )
    run = start(tmp_path, "pass", "--workers", "2", PYTHONPATH=str(tmp_path))
    assert run.stdout.readline().startswith("starting")
    os.killpg(run.pid, signal.SIGINT)
    assert "Traceback" not in run.communicate(timeout=60)[1]
    assert run.returncode == 130


@pytest.fixture
def cluster(tmp_path):
    from distributed import LocalCluster

    local = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None, "local_directory": tmp_path}
    with LocalCluster(n_workers=1, threads_per_worker=1, **local) as made:
        yield made


def test_a_cluster_that_loses_every_worker_says_so_and_goes_on(cluster, caplog):
    def hire():
        while "no workers" not in caplog.text:
            time.sleep(0.05)
        cluster.scale(1)

    def dismiss(points):
        if points[0].frames == 128:
            cluster.sync(
                cluster.scheduler.retire_workers, list(cluster.scheduler.workers), close_workers=True
            )
            cluster.scale(0)
            threading.Thread(target=hire, daemon=True).start()

    options = OPTIONS | {"frames": 2000}
    done = cfgcode.simulate(**options, scheduler=cluster.scheduler_address, progress=dismiss)
    assert done == cfgcode.simulate(**options)
    assert "no workers" in caplog.text


def test_a_worker_with_another_version_is_refused(cluster):
    def change_version():
        from cfgcode.simulation import cluster

        cluster.source_hash = lambda: "another"

    with cluster.get_client() as client:
        client.run(change_version)
        with pytest.raises(cfgcode.InputError, match="another version"):
            cfgcode.simulate(**OPTIONS, scheduler=client)


@posix
def test_a_dead_scheduler_is_named_and_costs_no_rows(tmp_path):
    dask, quiet = [sys.executable, "-m", "dask"], {"stderr": subprocess.DEVNULL, "cwd": tmp_path}
    local = ["--scheduler-file", "at.json", "--host", "127.0.0.1", "--no-dashboard"]
    scheduler = subprocess.Popen(
        [*dask, "scheduler", "--port", "0", "--dashboard-address", "127.0.0.1:0", *local], **quiet
    )
    worker = subprocess.Popen([*dask, "worker", "--no-nanny", "--nthreads", "1", *local], **quiet)
    try:
        while not (tmp_path / "at.json").exists() or not (tmp_path / "at.json").stat().st_size:
            assert scheduler.poll() is None
            time.sleep(0.05)
        options = OPTIONS | {
            "frames": 10**6,
            "scheduler": json.loads((tmp_path / "at.json").read_text())["address"],
        }
        with pytest.raises(cfgcode.Error, match="scheduler is lost"):
            cfgcode.simulate(**options, output=tmp_path / "run.csv", progress=lambda _: scheduler.kill())
    finally:
        for each in (scheduler, worker):
            each.kill()
            each.wait()
    assert cfgcode.read_results(tmp_path / "run.csv")[0].frames >= 128
