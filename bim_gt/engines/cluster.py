"""The part of a Dask pool that lives on the workers."""

from collections.abc import Callable
from typing import Any

import numpy as np
from distributed import WorkerPlugin, get_worker


class Cargo(WorkerPlugin):
    def __init__(self, content: Any):
        self.content = content

    def teardown(self, worker: Any) -> None:
        self.content.stop()


def call(name: str, function: Callable[..., Any], job: tuple[Any, ...]) -> Any:
    return function(get_worker().plugins[name].content, *aligned(job))


def aligned(value: Any) -> Any:
    """Dask hands over arrays as views of its messages, at any byte; C++ needs them aligned."""
    if isinstance(value, np.ndarray):
        return np.require(value, requirements="A")
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)(map(aligned, value))
    return value
