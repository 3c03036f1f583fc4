"""A real Dask scheduler with two workers, on loopback."""

import subprocess
import sys
import time
from contextlib import ExitStack
from types import SimpleNamespace

import distributed
import pytest
from servers import free_ports
from support import COMMAND, WEIMAR, mrk_text, run

DASK = [sys.executable, "-m", "dask"]
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
RECORDS = (WEIMAR.read_text("utf-8") + "\n" + mrk_text("100 1 $aZweiter Name", "100 1 $aA")).encode() * 100


@pytest.fixture
def cluster(tmp_path):
    address = f"tcp://127.0.0.1:{free_ports(1)[0]}"
    with ExitStack() as stack:

        def start(*arguments):
            process = subprocess.Popen(
                [*DASK, *arguments, *LOOPBACK], cwd=tmp_path, stderr=subprocess.DEVNULL
            )
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        scheduler = start("scheduler", "--port", address.rpartition(":")[2])
        workers = [start("worker", address, "--no-nanny", "--nthreads", threads) for threads in "12"]
        client = stack.enter_context(distributed.Client(address, timeout=120))
        client.wait_for_workers(2, timeout=120)
        yield SimpleNamespace(address=address, scheduler=scheduler, workers=workers, client=client)


def interrupted(cluster, victim, output):
    """Kills a process while batches are on the cluster, and more input is still to come."""
    command = [*COMMAND, "convert", "-", "-o", output, "--scheduler", cluster.address]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdin.write(RECORDS * 4)
        process.stdin.flush()
        while not cluster.client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks):
            time.sleep(0.01)
        cluster.client.close()
        victim.kill()
        said = process.communicate(RECORDS)[1].decode()
    return process.returncode, said


def test_output_and_findings_equal_a_local_run(cluster, tmp_path):
    for command in (["convert"], ["convert", "--validate"], ["validate"]):
        local = run(*command, "-", "--report", tmp_path / "local.csv", stdin=RECORDS)
        remote = run(
            *command, "-", "--report", tmp_path / "remote.csv", "--scheduler", cluster.address, stdin=RECORDS
        )
        assert (remote.returncode, remote.stdout) == (local.returncode, local.stdout)
        assert (tmp_path / "remote.csv").read_text() == (tmp_path / "local.csv").read_text()
    assert all(cluster.client.run(lambda dask_worker: dask_worker.state.executed_count).values())


def test_a_killed_worker_changes_no_byte(cluster, tmp_path):
    status, said = interrupted(cluster, cluster.workers[1], tmp_path / "remote.ttl.gz")
    assert status == run("convert", "-", "-o", tmp_path / "local.ttl.gz", stdin=RECORDS * 5).returncode, said
    assert (tmp_path / "remote.ttl.gz").read_bytes() == (tmp_path / "local.ttl.gz").read_bytes()


def test_a_lost_scheduler_is_an_error_and_leaves_no_file(cluster, tmp_path):
    status, said = interrupted(cluster, cluster.scheduler, tmp_path / "remote.ttl")
    assert status == 2
    assert "the cluster has failed" in said
    assert "Traceback" not in said
    assert not (tmp_path / "remote.ttl").exists()
