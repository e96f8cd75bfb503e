"""The journal, and clusters that fail."""

import time
from functools import partial

import pytest

import auction
from bench.execution import parallel
from bench.execution.journal import Journal


def test_a_journal_leaves_another_file_alone(tmp_path):
    (tmp_path / "notes").write_text("mine\n")
    for _ in range(2):  # a refusal must not keep the lock
        with pytest.raises(auction.InputError, match="not JSON"):
            Journal(tmp_path / "notes", "compare")
    assert (tmp_path / "notes").read_text() == "mine\n"


def test_a_journal_has_one_writer_at_a_time(tmp_path):
    with Journal(tmp_path / "new", "compare") as journal:
        journal.add({"key": "a"})
        with pytest.raises(auction.InputError, match="another run"):
            Journal(tmp_path / "new", "compare")
    with Journal(tmp_path / "new", "compare") as journal:
        assert list(journal.records) == ["a"]


@pytest.fixture
def cluster():
    """One Dask worker, in this process."""
    distributed = pytest.importorskip("distributed")
    options = {
        "host": "127.0.0.1",
        "protocol": "tcp://",
        "dashboard_address": "127.0.0.1:0",
        "silence_logs": 50,
    }
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=1, processes=False, scheduler_kwargs={"dashboard": False}, **options
    ) as cluster:
        yield cluster


def slow_record(seconds):
    time.sleep(seconds)
    yield {"seconds": seconds}


def test_a_cluster_that_lost_every_worker_ends_the_run(cluster, monkeypatch):
    monkeypatch.setattr(parallel, "WORKERLESS_SECONDS", 0.5)
    tasks = [partial(slow_record, 0), *[partial(slow_record, 0.5)] * 100]
    records = parallel.Workers(scheduler=cluster.scheduler_address).run(tasks, len(tasks), "waiting")
    assert "seconds" in next(records)
    cluster.scale(0)
    with pytest.raises(auction.AuctionError, match=r"no worker for 0\.5 s"):
        list(records)


def test_a_tls_address_without_certificates_says_what_to_set(cluster):
    with pytest.raises(auction.InputError, match=r"distributed\.comm\.tls\.ca-file"):
        list(
            parallel.Workers(scheduler=cluster.scheduler_address.replace("tcp:", "tls:")).run(
                [], 0, "waiting"
            )
        )
