"""Pools that run jobs in the calling thread, in threads, in processes, or on a Dask cluster.

A pool holds one shared object, such as an engine, and calls `function(shared, *job)` for each job.
Results come back in the jobs' order, so they do not depend on the pool.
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

_MIN_SECONDS_FOR_PROCESSES = 3.0  # less work does not repay the second that they take to start
_IDLE_SECONDS = 120  # processes wait this long for another call, holding their memory


class WorkerError(RuntimeError):
    """The error raised when a worker process dies, most often for lack of memory.

    It is a `RuntimeError`. The same call with fewer ``workers`` gives the same result, and needs
    less memory.

    Examples
    --------
    >>> import bim_gt as bim
    >>> network = bim.Network.from_edges([("a", "b")], probability=1)
    >>> try:
    ...     spread = bim.estimate_spread(network, ["a"])
    ... except bim.WorkerError:
    ...     spread = bim.estimate_spread(network, ["a"], workers=1)
    >>> spread.mean
    2.0
    """


def usable_cores() -> int:
    """Return the number of cores that this process may use, within any container's quota."""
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
    """The base of all pools, which runs every job in the calling thread."""

    def __init__(self, shared: Any):
        self.shared = shared

    def map(self, function: Callable[..., Any], jobs: list[tuple[Any, ...]]) -> Iterator[Any]:
        """Return an iterator over `function(shared, *job)` for each job, in order."""
        return (function(self.shared, *job) for job in jobs)

    def close(self, failed: bool = False) -> None:
        """Stop all work. `failed` says that an error or interrupt ended the call."""


class Threads(Pool):
    """A pool of threads, for an engine that releases the GIL."""

    def __init__(self, shared: Any, workers: int):
        super().__init__(shared)
        self.workers = workers
        self.executor = ThreadPoolExecutor(workers)

    def map(self, function: Callable[..., Any], jobs: list[tuple[Any, ...]]) -> Iterator[Any]:
        if len(jobs) < 2:
            return super().map(function, jobs)
        futures = (self.executor.submit(function, self.shared, *job) for job in jobs)
        return _in_order(futures, 2 * self.workers)

    def close(self, failed: bool = False) -> None:
        self.shared.stop()
        self.executor.shutdown(cancel_futures=True)


class Processes(Pool):
    """A pool of loky's processes, which need no `__main__` guard.

    They are spawned, because a fork can hang OpenMP. Unless `eager`, they start only once the jobs
    have proved slow enough to repay it. They outlive the pool, so the shared object reaches them
    through a private temporary file, which each reads once.
    """

    def __init__(self, shared: Any, workers: int, eager: bool):
        super().__init__(shared)
        self.workers = workers
        self.eager = eager
        self.spent = 0.0  # seconds of work done in the calling thread
        self.executor: Any = None
        self.shared_file: IO[bytes] | None = None

    def map(self, function: Callable[..., Any], jobs: list[tuple[Any, ...]]) -> Iterator[Any]:
        left = deque(jobs)
        while left and (not self.eager or len(jobs) == 1):
            began = time.perf_counter()
            result = function(self.shared, *left.popleft())
            taken = time.perf_counter() - began
            self.spent += taken
            self.eager |= self.spent + taken * len(left) > _MIN_SECONDS_FOR_PROCESSES
            yield result
        if not left:
            return
        import loky

        self.executor = loky.get_reusable_executor(
            self.workers,
            timeout=_IDLE_SECONDS,
            initializer=_tie_to_parent,
            initargs=(os.getpid(),),
            env={"OMP_NUM_THREADS": "1"},
        )
        if self.shared_file is None:
            self.shared_file = tempfile.NamedTemporaryFile(prefix="bim_gt-")  # noqa: SIM115
            pickle.dump(self.shared, self.shared_file, pickle.HIGHEST_PROTOCOL)
            self.shared_file.flush()
        try:
            futures = (
                self.executor.submit(_call, self.shared_file.name, function, job) for job in left
            )
            yield from _in_order(futures, 2 * self.workers)
        except BrokenExecutor as error:
            raise WorkerError(
                "a worker process died, perhaps for lack of memory; try fewer workers"
            ) from error

    def close(self, failed: bool = False) -> None:
        if failed and self.executor is not None:
            self.executor.shutdown(kill_workers=True)
        if self.shared_file is not None:
            self.shared_file.close()


class Cluster(Pool):
    """A pool on a Dask cluster.

    The shared object travels as a worker plugin: once to each worker, and to any that joins later.
    """

    def __init__(self, shared: Any, client: Any):
        super().__init__(shared)
        self.client = client
        self.name = ""  # of the plugin, once it is registered

    def map(self, function: Callable[..., Any], jobs: list[tuple[Any, ...]]) -> Iterator[Any]:
        from .cluster import SharedObjectPlugin, aligned, call

        if not self.name:
            self.name = f"bim_gt-{uuid.uuid4().hex}"
            self.client.register_plugin(SharedObjectPlugin(self.shared), name=self.name)
        futures = (self.client.submit(call, self.name, function, job, pure=False) for job in jobs)
        window = 4 * max(1, sum(self.client.nthreads().values()))
        return (aligned(result) for result in _in_order(futures, window))

    def close(self, failed: bool = False) -> None:
        if self.name:
            self.client.unregister_worker_plugin(self.name)


def _in_order(futures: Iterable[Any], window: int) -> Iterator[Any]:
    """Yield the futures' results in order, with at most `window` running or waiting in memory."""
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


def _call(path: str, function: Callable[..., Any], job: tuple[Any, ...]) -> Any:
    """Run one job in a worker process, with the shared object that is pickled at this path."""
    return function(_load_shared(path), *job)


@lru_cache(1)
def _load_shared(path: str) -> Any:
    """Load the shared object, once for each worker process."""
    with open(path, "rb") as file:
        return pickle.load(file)


def _tie_to_parent(parent: int) -> None:
    """Make a worker process ignore Ctrl-C, which its parent handles, and exit if that dies."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
