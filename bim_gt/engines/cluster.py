"""The part of a Dask pool that runs on the workers."""

from collections.abc import Callable
from typing import Any

import numpy as np
from distributed import WorkerPlugin, get_worker


class SharedObjectPlugin(WorkerPlugin):
    """A Dask plugin that keeps a pool's shared object on a worker, and stops it when removed."""

    def __init__(self, content: Any):
        self.content = content

    def teardown(self, worker: Any) -> None:
        self.content.stop()


def call(name: str, function: Callable[..., Any], job: tuple[Any, ...]) -> Any:
    """Run one job on a worker, with the shared object that the named plugin holds."""
    return function(get_worker().plugins[name].content, *aligned(job))


def aligned(value: Any) -> Any:
    """Return the value with every array in it aligned in memory, as the C++ code requires.

    Dask hands over arrays as views of its messages, which may begin at any byte.
    """
    if isinstance(value, np.ndarray):
        return np.require(value, requirements="A")
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)(map(aligned, value))
    return value
