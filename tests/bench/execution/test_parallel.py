"""Clusters that fail."""

import time
from functools import partial

import pytest

import auction
from bench.execution import parallel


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
