"""Write output files atomically, so that each is either complete or left as it was."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, TypeAlias

from .errors import InputError, printable

PathLike: TypeAlias = str | os.PathLike[str]


def check_writable(path: PathLike, inputs: Iterable[PathLike] = ()) -> None:
    """Refuse a path that cannot be written or is one of the inputs, before any work is done."""
    target = _target(path)
    for source in map(os.path.expanduser, inputs):
        if os.path.exists(target) and os.path.exists(source) and target.samefile(source):
            raise InputError(f"{printable(path)} is an input of this run; write to another file")
    with _temporary_file(path, target):
        pass


@contextmanager
def replacing(path: PathLike) -> Iterator[BinaryIO]:
    """Open a temporary file that replaces `path` only if the block ends without an error."""
    target = _target(path)
    with _temporary_file(path, target) as temporary:
        with temporary.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)


def write_text(path: PathLike, text: str, encoding: str = "utf-8") -> None:
    """Write text to a file atomically."""
    with replacing(path) as file:
        file.write(text.encode(encoding))


def _target(path: PathLike) -> Path:
    """Resolve `~` and links, and refuse an existing path that is not a writable file."""
    target = Path(os.path.realpath(os.path.expanduser(path)))
    if os.path.exists(target) and not (target.is_file() and os.access(target, os.W_OK)):
        raise InputError(f"cannot write {printable(path)}: it is a folder, a device or read-only")
    return target


@contextmanager
def _temporary_file(path: PathLike, target: Path) -> Iterator[Path]:
    """Create a temporary file beside the target, remove it afterwards, and reword OS errors."""
    temporary = target.with_name(f".bim_gt.{secrets.token_hex(8)}")
    try:
        try:
            temporary.touch(exist_ok=False)
            yield temporary
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {printable(path)}: {error.strerror or error}") from None
