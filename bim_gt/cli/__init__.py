"""The `bim-gt` command: parse, call, print."""

import sys
from typing import Any

import pyarrow

from ..dialect import command_line
from ..engines.pools import WorkerError
from ..errors import InputError, printable
from .display import remark


class _NoPandas:
    def find_spec(self, name: str, *_: object) -> None:
        if name == "pandas":
            raise ImportError(name)


def _keep_pandas_out() -> None:
    """pyarrow looks for pandas once, and importing it would add half to the start-up time."""
    finder: Any = _NoPandas()
    sys.meta_path.insert(0, finder)
    try:
        pyarrow.array([])
    finally:
        sys.meta_path.remove(finder)


def main() -> None:
    from .commands import app

    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    _keep_pandas_out()
    try:
        with command_line():
            app(prog_name="bim-gt")
    except (InputError, WorkerError) as error:
        remark(f"error: {printable(error)}")
        sys.exit(2 if isinstance(error, InputError) else 1)
    except MemoryError:
        sys.exit("error: out of memory; try a lower --memory-limit or fewer --workers")
    except KeyboardInterrupt:
        sys.exit(130)
