"""Where pieces of work run: here, in threads, in processes, or on a Dask cluster.

A pool holds one cargo, such as an engine, and calls `function(cargo, *job)` for each job. Results
come back in the jobs' order, so they do not depend on the pool.
"""

import itertools
import os
import pickle
import signal
import tempfile
import threading
import time
import uuid
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor
from functools import lru_cache
from typing import IO, Any

_WORTH_PROCESSES = 3.0  # seconds of work; starting processes takes about one
_IDLE = 120  # seconds for which processes wait for the next call


class WorkerError(RuntimeError):
    """A worker process died."""


def usable_cores() -> int:
    if not hasattr(os, "sched_getaffinity"):
        return os.cpu_count() or 1
    cores = len(os.sched_getaffinity(0))
    try:
        with open("/sys/fs/cgroup/cpu.max") as file:  # a container's share
            quota, period = map(int, file.read().split())
        return max(1, min(cores, -(-quota // period)))
    except (OSError, ValueError):
        return cores


class Pool:
    """Runs everything in the calling thread."""

    def __init__(self, cargo: Any):
        self.cargo = cargo

    def map(self, function: Callable[..., Any], jobs: list[tuple[Any, ...]]) -> Iterator[Any]:
        return (function(self.cargo, *job) for job in jobs)

    def close(self, failed: bool = False) -> None:
        """Leave no work running."""


class Threads(Pool):
    def __init__(self, cargo: Any, workers: int):
        super().__init__(cargo)
        self.workers, self.executor = workers, ThreadPoolExecutor(workers)

    def map(self, function: Callable[..., Any], jobs: list[tuple[Any, ...]]) -> Iterator[Any]:
        if len(jobs) < 2:
            return super().map(function, jobs)
        futures = (self.executor.submit(function, self.cargo, *job) for job in jobs)
        return _in_order(futures, 2 * self.workers)

    def close(self, failed: bool = False) -> None:
        self.cargo.stop()
        self.executor.shutdown(cancel_futures=True)


class Processes(Pool):
    """loky's processes: never forked, which can hang OpenMP, and in need of no `__main__` guard.

    Unless `eager`, they start only once the work has shown itself to be long. They outlive the
    pool, so the cargo reaches them through a private file, which each reads once.
    """

    def __init__(self, cargo: Any, workers: int, eager: bool):
        super().__init__(cargo)
        self.workers, self.eager, self.spent = workers, eager, 0.0
        self.executor: Any = None
        self.parcel: IO[bytes] | None = None

    def map(self, function: Callable[..., Any], jobs: list[tuple[Any, ...]]) -> Iterator[Any]:
        left = deque(jobs)
        while left and (not self.eager or len(jobs) == 1):
            began = time.perf_counter()
            result = function(self.cargo, *left.popleft())
            taken = time.perf_counter() - began
            self.spent += taken
            self.eager |= self.spent + taken * len(left) > _WORTH_PROCESSES
            yield result
        if not left:
            return
        import loky

        self.executor = loky.get_reusable_executor(
            self.workers,
            timeout=_IDLE,
            initializer=_follow,
            initargs=(os.getpid(),),
            env={"OMP_NUM_THREADS": "1"},
        )
        if self.parcel is None:
            self.parcel = tempfile.NamedTemporaryFile(prefix="bim_gt-")  # noqa: SIM115
            pickle.dump(self.cargo, self.parcel, pickle.HIGHEST_PROTOCOL)
            self.parcel.flush()
        try:
            futures = (self.executor.submit(_call, self.parcel.name, function, job) for job in left)
            yield from _in_order(futures, 2 * self.workers)
        except BrokenExecutor as error:
            raise WorkerError(
                "a worker process died, perhaps for lack of memory; try fewer workers"
            ) from error

    def close(self, failed: bool = False) -> None:
        if failed and self.executor is not None:
            self.executor.shutdown(kill_workers=True)
        if self.parcel is not None:
            self.parcel.close()


class Cluster(Pool):
    """The cargo travels as a worker plugin: once to each worker, and to any that joins later."""

    def __init__(self, cargo: Any, client: Any):
        super().__init__(cargo)
        self.client, self.name = client, ""

    def map(self, function: Callable[..., Any], jobs: list[tuple[Any, ...]]) -> Iterator[Any]:
        from .cluster import Cargo, aligned, call

        if not self.name:
            self.name = f"bim_gt-{uuid.uuid4().hex}"
            self.client.register_plugin(Cargo(self.cargo), name=self.name)
        futures = (self.client.submit(call, self.name, function, job, pure=False) for job in jobs)
        window = 4 * max(1, sum(self.client.nthreads().values()))
        return (aligned(result) for result in _in_order(futures, window))

    def close(self, failed: bool = False) -> None:
        if self.name:
            self.client.unregister_worker_plugin(self.name)


def _in_order(futures: Iterable[Any], window: int) -> Iterator[Any]:
    """Results in order, with at most `window` pieces under way or waiting in memory."""
    futures = iter(futures)
    pending: deque[Any] = deque()
    try:
        pending.extend(itertools.islice(futures, window))
        while pending:
            result = pending[0].result()
            pending.popleft()
            pending.extend(itertools.islice(futures, 1))
            yield result
    finally:
        for future in pending:
            future.cancel()


def _call(parcel: str, function: Callable[..., Any], job: tuple[Any, ...]) -> Any:
    return function(_unpacked(parcel), *job)


@lru_cache(1)
def _unpacked(parcel: str) -> Any:
    with open(parcel, "rb") as file:
        return pickle.load(file)


def _follow(parent: int) -> None:
    """A worker leaves Ctrl-C to its parent, and ends should that be killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
