"""The same work on one core, after a kill, and on a Dask cluster."""

import json
import pickle
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
import pytest
from helpers import copy_stock, edit_settings

import stockbook
from stockbook.inputs import Folder
from stockbook.runtime import parallel


def wait_for(condition, seconds=240):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@contextmanager
def started(*arguments, **options):
    process = subprocess.Popen([sys.executable, "-m", *map(str, arguments)], **options)
    try:
        yield process
    finally:
        process.kill()
        process.wait()


@pytest.fixture(scope="module")
def squid(tmp_path_factory):
    """A grid of 63 candidates, and its table when fitted on one core."""
    folder = copy_stock("flying-squid-simulated", tmp_path_factory.mktemp("grid") / "squid")
    edit_settings(folder, assumptions={"shift_windows": [[1989, 1991], [2014, 2015]]})
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("STOCKBOOK_JOBS", "1")
        stockbook.load(folder).select(folder.parent / "serial")
    return folder, pd.read_csv(folder.parent / "serial/models.csv")


def saved(out):
    return (
        len((out / "progress.jsonl").read_bytes().splitlines())
        if (out / "progress.jsonl").exists()
        else 0
    )


@pytest.mark.slow
def test_select_resumes_after_a_kill(cli, squid, tmp_path):
    with started("stockbook", "select", squid[0], "--out", tmp_path, stderr=subprocess.DEVNULL):
        wait_for(lambda: saved(tmp_path) >= 3)
    assert not (tmp_path / "models.csv").exists()
    result = cli("select", squid[0], "--out", tmp_path)
    assert "already saved" in result.err and "left" in result.err
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "models.csv"), squid[1])


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """Two workers on loopback, in folders of their own. The test that kills one comes last."""
    tmp_path = tmp_path_factory.mktemp("cluster")
    quiet, file = {"stderr": subprocess.DEVNULL}, tmp_path / "scheduler.json"
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    worker = ["dask", "worker", "--scheduler-file", file, "--nthreads", 1, "--no-nanny", *local]
    for name in "ab":
        (tmp_path / name).mkdir()
    with (
        started("dask", "scheduler", "--port", 0, "--scheduler-file", file, *local, **quiet),
        started(*worker, cwd=tmp_path / "a", **quiet) as first,
        started(*worker, cwd=tmp_path / "b", **quiet),
    ):
        from distributed import Client

        with Client(scheduler_file=file, set_as_default=False) as client:
            client.wait_for_workers(2, 120)
            yield json.loads(file.read_text())["address"], first, client


@pytest.mark.slow
def test_a_report_runs_on_a_worker_that_cannot_see_the_book(cluster, tmp_path, monkeypatch):
    from stockbook.publish.notebooks import execute
    from stockbook.publish.plan import plan
    from stockbook.runtime.parallel import as_finished
    from stockbook.runtime.parallel import cluster as on_cluster

    book = stockbook.init(tmp_path / "book")
    job = plan(book, stockbook.load(book / "data/sand-lance"))[0].job(remote=True)
    book.rename(tmp_path / "elsewhere")
    with on_cluster(cluster[0]):
        [(_, executed)] = as_finished(execute, [job])
    assert "3 of 23 seasons" in executed.card["headline"]


@pytest.mark.slow
def test_a_closed_loop_is_the_same_on_one_core_on_two_on_dask_and_after_a_kill(
    cli, cluster, tmp_path, monkeypatch
):
    folder = copy_stock("age-structured-simulated", tmp_path / "stock")
    keys = stockbook.load(folder).settings.assumptions | {"msy_statistic": "deterministic"}
    edit_settings(folder, assumptions=keys, scenarios={})
    (folder / "rules.py").write_text("def flat(spawners, points, beta):\n    return beta")
    own = "{equations: {harvest_rule: 'rules.py:flat'}}"
    (folder / "evaluation.yml").write_text(f"procedures: {{Own: {own}}}")
    command = "evaluate", folder, "--runs", 600, "--years", 4, "--out"
    with started("stockbook", *command, tmp_path / "killed", stderr=subprocess.DEVNULL):
        wait_for(lambda: saved(tmp_path / "killed") >= 2)
    assert "already saved" in cli(*command, tmp_path / "killed").err
    assert cli(*command, tmp_path / "dask", "--scheduler", cluster[0]).code == 0
    for jobs in "12":
        monkeypatch.setenv("STOCKBOOK_JOBS", jobs)
        assert cli(*command, tmp_path / jobs).code == 0
    for name in ("performance.csv", "trajectories.csv"):
        ways = ("1", "2", "dask", "killed")
        assert len({(tmp_path / way / name).read_bytes() for way in ways}) == 1


@pytest.mark.slow
def test_a_cluster_gives_the_serial_results_though_a_worker_is_killed(squid, cluster, tmp_path):
    (address, victim, client), out = cluster, tmp_path / "out"
    with started("stockbook", "select", squid[0], "--out", out, "--scheduler", address) as select:
        wait_for(lambda: saved(out) >= 5)
        assert all(client.processing().values())  # both workers hold tasks
        victim.kill()
        assert saved(out) < len(squid[1])
        assert select.wait(300) == 0
    assert saved(out) == len(squid[1]) == 63
    pd.testing.assert_frame_equal(pd.read_csv(out / "models.csv"), squid[1])


def test_a_path_travels_without_the_class_of_its_system():
    packed = parallel._pack({"folder": Folder(Path("data", "ズワイガニ"))})
    assert type(Path()).__name__.encode() not in packed
    assert pickle.loads(packed)["folder"].path == Path("data/ズワイガニ")


@pytest.mark.slow
def test_a_scheduler_without_a_worker_says_so(monkeypatch, caplog):
    from distributed import LocalCluster

    monkeypatch.setattr(parallel, "WORKER_WAIT", 1)
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=0, **local) as empty,
        parallel.cluster(empty.scheduler_address),
        pytest.raises(stockbook.FitError, match="there is no worker"),
    ):
        parallel.run_all(abs, [-1])
    assert "has no worker; waiting" in caplog.text
