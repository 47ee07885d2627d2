"""The campaigns on disk. Each is a folder with a campaign file, its inputs and its results.

Every path that a page or a campaign file can name is made or checked here.
"""

import fcntl
import hashlib
import json
import os
import re
import shutil
import tempfile
import threading
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import count
from pathlib import Path
from typing import IO, Any

from ..common.errors import InputError, printable, quoted
from ..common.files import replacing, write_text
from ..request.campaign import Campaign
from ..request.commands import COMMANDS
from ..request.sources import is_dataset
from ..request.toml_values import as_written

CAMPAIGN_FILE = "campaign.toml"
RESULTS = "results"
_DRAFT = ".bim_gt-draft-"  # the prefix of a folder whose content is not complete
_VIEW_FORMAT = 1  # of the files that keep what a page shows; any other is made anew
_LONGEST_STEM = 50  # characters, so that a name fits the 255 bytes that file systems allow
_DIGESTS_KEPT = 1024  # of files; any other file is hashed again when a page needs it
_writing = threading.RLock()


class Conflict(InputError):
    """The error raised when a campaign has changed since the page that changes it was loaded."""


def _plain(text: str) -> str:
    """Keep the letters, marks and digits of any script, and a little punctuation."""
    kept = (c if unicodedata.category(c)[0] in "LMN" or c in " .()-" else "_" for c in text)
    return "".join(kept).strip(" .-")


def safe_name(text: str) -> str:
    """Return a name for a file that has no meaning as a path, a flag or a scenario."""
    stem, suffix = os.path.splitext(_plain(re.split(r"[/\\]", text)[-1]))
    return (stem[:_LONGEST_STEM] or "untitled") + suffix[: len(".graphml")].rstrip()


def _typed(name: str, value: Any) -> Any:
    """Return an option's value if any command takes one of its type, and else raise the refusal."""
    refusal = InputError(f"{quoted(name)} is not an option")
    for option in (each.options[name] for each in COMMANDS.values() if name in each.options):
        try:
            written = as_written(option, value)
        except InputError as error:
            refusal = InputError(f"{CAMPAIGN_FILE}: {error}")
        else:  # a lone number, as in group = 3, stands for a list
            return value if isinstance(value, str) or not isinstance(written, list) else written
    raise refusal


def _unused(folder: Path, stem: str, suffix: str = "") -> Path:
    """Return the path of that name in the folder, numbered if it is taken."""
    names = (f"{stem} ({number}){suffix}" if number > 1 else stem + suffix for number in count(1))
    return next(folder / each for each in names if not os.path.lexists(folder / each))


@dataclass(frozen=True)
class Folder:
    """One campaign's folder. The paths in its `Campaign` are relative to it."""

    path: Path

    @property
    def name(self) -> str:
        return self.path.name

    def read(self) -> Campaign:
        """Read the campaign file, refusing one that reaches outside the application's folder."""
        return self.checked(Campaign.read(self._inside(self.path / CAMPAIGN_FILE)))

    def checked(self, campaign: Campaign) -> Campaign:
        """Return a campaign with relative paths, if the application may run it."""
        if "scheduler" in campaign.options:
            raise InputError("a campaign in the application cannot name a scheduler; remove it")
        network = campaign.options.get("network")
        if not isinstance(network, str) or is_dataset(network):
            raise InputError("the campaign's network must be a file in its folder")
        options = {name: _typed(name, v) for name, v in campaign.options.items() if v is not None}
        return replace(campaign, options=options).with_paths(self._relative)

    def _inside(self, path: Path) -> Path:
        if "\0" in str(path) or not Path(os.path.realpath(path)).is_relative_to(self.path.parent):
            raise InputError(
                f"{quoted(path.name)} is outside the application's folder; copy it into the "
                f"campaign's folder, and change its path in {CAMPAIGN_FILE}"
            )
        return path

    def _relative(self, name: str) -> str:
        relative = os.path.relpath(self.path / name, self.path)
        self._inside(self.path / relative)
        if relative != relative.strip():  # a scenario drops the spaces, and names another file
            raise InputError(f"the path {quoted(relative)} starts or ends with a space; rename it")
        # The readers take ~ for the home folder, - for standard input, and download a dataset.
        return f"./{relative}" if relative[0] in "~-" or is_dataset(relative) else relative

    def revision(self, campaign: Campaign) -> str:
        """Return a digest of the campaign and of the content of every file that it names."""
        hashed = campaign.with_paths(lambda name: _digest(self.path / name))
        parts = [hashed.options, hashed.reading, hashed.plan, hashed.learned]
        return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()

    def write(self, campaign: Campaign, revision: str | None) -> None:
        """Replace the campaign file, unless it has changed since it had this revision."""
        with _writing:
            if revision is not None:
                self.check_unchanged(revision)
            absolute = self.checked(campaign).with_paths(lambda name: str(self.path / name))
            absolute.write(self._inside(self.path / CAMPAIGN_FILE))

    def check_unchanged(self, revision: str) -> None:
        """Raise a `Conflict` if the campaign no longer has this revision."""
        if self.revision(self.read()) != revision:
            raise Conflict(
                "This campaign was changed in another tab or by another program, so nothing was "
                "saved. Open it again to see what it holds now."
            )

    def files(self) -> list[str]:
        """Return the names of the files beside the campaign file."""
        paths = (path for path in self.path.iterdir() if path.is_file() and not path.is_symlink())
        names = (path.name for path in paths if path.suffix not in (".toml", ".html"))
        usable = (name for name in names if not name.startswith(".") and name == name.strip())
        return sorted(map(self._relative, usable))

    def add_file(self, name: str, content: IO[bytes]) -> str:
        """Store an upload without replacing any other file, and return the name that it got."""
        stem, suffix = os.path.splitext(safe_name(name))
        with _writing:
            path = _unused(self.path, stem, suffix or ".txt")
            path.touch()
        with replacing(path) as file:
            shutil.copyfileobj(content, file)
        return path.name

    def result(self, name: str) -> Path:
        """Return the path of a file among the results."""
        return self._inside(self.path / RESULTS / safe_name(name))

    def view(self, page: str) -> dict[str, Any] | None:
        """Return what was last computed for a page, or None if none can be read."""
        try:
            stored = json.loads(self.result(f"{page}.view").read_bytes())
        except (OSError, ValueError):
            return None
        return stored if isinstance(stored, dict) and stored.get("format") == _VIEW_FORMAT else None

    def draft(self) -> tempfile.TemporaryDirectory[str]:
        """Return a temporary folder in which results are written before `commit` moves them."""
        return tempfile.TemporaryDirectory(prefix=_DRAFT, dir=self.path.parent)

    def commit(
        self, page: str, draft: Path, view: dict[str, Any], campaign: Campaign, revision: str
    ) -> None:
        """Store a step's files, its campaign and its view, unless the campaign has changed.

        The old view is deleted first and the new one written last, so no page mixes two results.
        """
        with _writing:
            self.check_unchanged(revision)
            target = self.result(f"{page}.view")
            target.parent.mkdir(exist_ok=True)
            target.unlink(missing_ok=True)
            for path in draft.iterdir():
                path.replace(self.result(path.name))
            if campaign != self.read():
                self.write(campaign, None)
            stamp = {"format": _VIEW_FORMAT, "revision": self.revision(self.read())}
            write_text(target, json.dumps(view | stamp, default=str))


def _digest(path: Path) -> str:
    with suppress(OSError):
        if path.is_file():  # reading a named pipe would never end
            status = path.stat()
            return _digest_of_version(path, status.st_size, status.st_mtime_ns)
    return f"missing {printable(path.name)}"


@lru_cache(maxsize=_DIGESTS_KEPT)
def _digest_of_version(path: Path, size: int, modified: int) -> str:
    """Hash a file. Its size and time are arguments so that a changed file misses the cache."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


class Store:
    """The application's folder, which holds a folder for each campaign."""

    def __init__(self, root: str):
        self.root = Path(os.path.realpath(os.path.expanduser(root)))
        try:
            self.root.mkdir(parents=True, exist_ok=True)
            os.listdir(self.root)
        except OSError as error:
            raise InputError(f"cannot use the folder {printable(root)}: {error.strerror}") from None

    @contextmanager
    def claimed(self) -> Iterator[None]:
        """Keep other applications out of the folder, and remove what a killed one left unfinished.

        The system releases the lock however the process ends.
        """
        descriptor = os.open(self.root, os.O_RDONLY)
        try:
            self._lock_and_clean(descriptor)
            yield
        finally:
            os.close(descriptor)

    def _lock_and_clean(self, descriptor: int) -> None:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(
                f"another bim-gt app is using {printable(self.root)}; open the link that it "
                "printed, stop it, or name another folder"
            ) from None
        except OSError:  # a file system without locks, where a draft may still be in use
            return
        for path in self.root.glob(f"{_DRAFT}*"):
            shutil.rmtree(path, ignore_errors=True)

    def folders(self) -> dict[str, Folder]:
        """Return the campaigns by name, the one changed last coming first."""
        changed = {}
        for file in self.root.glob(f"[!.]*/{CAMPAIGN_FILE}"):
            with suppress(OSError, UnicodeError):  # deleted just now, or no link can name it
                file.parent.name.encode()
                if file.is_file() and not file.parent.is_symlink():
                    changed[file.parent] = file.stat().st_mtime
        return {path.name: Folder(path) for path in sorted(changed, key=lambda p: -changed[p])}

    def draft(self) -> Folder:
        """Return an empty folder that is not listed until it is published."""
        return Folder(Path(tempfile.mkdtemp(prefix=_DRAFT, dir=self.root)))

    def publish(self, draft: Folder, name: str) -> Folder:
        """Give a complete folder its name, numbered if that is taken."""
        with _writing:
            path = _unused(self.root, _plain(name)[:_LONGEST_STEM].strip() or "untitled")
            draft.path.rename(path)
        return Folder(path)

    def copy(self, folder: Folder) -> Folder:
        """Copy a campaign with its inputs and results."""
        draft = self.draft()
        try:
            with _writing:
                shutil.copytree(folder.path, draft.path, symlinks=True, dirs_exist_ok=True)
        except OSError:
            shutil.rmtree(draft.path, ignore_errors=True)
            raise
        return self.publish(draft, f"{folder.name} copy")

    def delete(self, folder: Folder) -> None:
        """Delete a folder. It first leaves the list, so that no half-deleted campaign is shown."""
        draft = self.draft()
        with _writing:
            folder.path.rename(draft.path / "deleted")
        shutil.rmtree(draft.path)
