"""Run tasks here, in several processes, or on a Dask cluster."""

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
from contextlib import AbstractContextManager, closing, nullcontext
from dataclasses import dataclass
from typing import Any

from ...auction import AuctionError, InputError
from ...auction.inputs.parameters import require_number
from ...baselines import UnavailableError
from .journal import Record

Task = Callable[[], Iterator[Record]]
Advance = Callable[[Any], Any]  # counts a finished item, and returns it
Progress = Callable[[int, str], AbstractContextManager[Advance]]  # from a total and a label
CONNECT_SECONDS = 10
WORKERLESS_SECONDS = 30  # time for a first worker to join, or for a lost one to be replaced
LOOK_EVERY = 0.2  # seconds
TLS_ADVICE = (
    "; for TLS, set distributed.comm.tls.ca-file, .client.cert and .client.key in Dask's configuration"
)


@dataclass(frozen=True)
class Workers:
    """Where tasks run, and how their progress is shown. A task stays on one worker."""

    jobs: int = 1
    scheduler: str | None = None
    progress: Progress = lambda total, label: nullcontext(lambda item: item)

    def __post_init__(self) -> None:
        require_number("jobs", self.jobs, 1, 1024, whole=True)
        if self.scheduler and self.jobs > 1:
            raise InputError("pass either --jobs or --scheduler")

    def run(self, tasks: Sequence[Task], total: int, label: str) -> Iterator[Record]:
        """The ``total`` records of all tasks, as they are made here or as each task ends elsewhere."""
        if self.scheduler:
            records = _on_cluster(tasks, self.scheduler)
        elif self.jobs > 1:
            records = _in_processes(tasks, self.jobs)
        else:
            records = (record for task in tasks for record in task())
        with self.progress(total, label) as advance, closing(records):
            yield from map(advance, records)


def _finish(task: Task) -> list[Record]:
    return list(task())


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end when it does, even if it is killed."""

    def watch(parent: Any) -> None:
        parent.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, args=[multiprocessing.parent_process()], daemon=True).start()


def _in_processes(tasks: Sequence[Task], jobs: int) -> Generator[Record, None, None]:
    others = set(multiprocessing.active_children())
    with ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _follow_parent) as pool:
        try:
            for future in as_completed([pool.submit(_finish, task) for task in tasks]):
                yield from future.result()
        except BaseException as error:
            for worker in set(multiprocessing.active_children()) - others:
                worker.kill()
            if isinstance(error, BrokenExecutor):
                raise AuctionError("a worker process died; run the command again to resume") from None
            raise


def _on_cluster(tasks: Sequence[Task], address: str) -> Generator[Record, None, None]:
    try:
        import distributed
    except ImportError:
        raise UnavailableError("--scheduler needs Dask: pip install '.[cluster]'") from None
    try:
        client: Any = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except Exception as error:  # Dask has many, for bad addresses, missing certificates and silence
        advice = TLS_ADVICE if address.startswith(("tls://", "wss://")) else ""
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}{advice}") from None
    with client:
        try:
            yield from _gather(client, [client.submit(_finish, task, pure=False) for task in tasks])
        except AuctionError:
            raise
        except Exception as error:  # and as many for lost schedulers, lost workers and missing packages
            raise AuctionError(
                f"the cluster failed ({type(error).__name__}: {error}); run the command again to resume"
            ) from None


def _gather(client: Any, futures: list[Any]) -> Iterator[Record]:
    """Dask itself would wait for ever for a new worker."""
    last_worker_seen = time.monotonic()
    while futures:
        if client.nthreads():
            last_worker_seen = time.monotonic()
        elif time.monotonic() - last_worker_seen > WORKERLESS_SECONDS:
            raise AuctionError(
                f"the cluster has had no worker for {WORKERLESS_SECONDS:g} s: "
                "start one, and run the command again to resume"
            )
        time.sleep(LOOK_EVERY)
        for future in [future for future in futures if future.done()]:
            records = _result(future)
            if records is not None:
                futures.remove(future)
                yield from records


def _result(future: Any) -> list[Record] | None:
    """None if the result was lost with its worker. Dask then makes it again."""
    try:
        return future.result(CONNECT_SECONDS)
    except TimeoutError:
        if future.status == "error":
            raise
        return None
