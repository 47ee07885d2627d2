"""Starting the browser application on loopback, as a user does."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

PATIENCE = 120  # seconds after which a test gives up, however busy the machine is


@dataclass(frozen=True)
class Server:
    """A running application. Opening `link` signs in, and its campaigns are in `folder`."""

    process: subprocess.Popen
    link: str
    folder: Path

    @property
    def origin(self) -> str:
        return f"http://{urlsplit(self.link).netloc}"


def command(folder: Path, *flags: str) -> list[str]:
    """Return the command that serves a folder on a free port."""
    program = [sys.executable, "-m", "bim_gt"]
    return [*program, "app", str(folder), "--port", "0", "--no-browser", *flags]


@contextmanager
def running(folder: Path, *flags: str, **popen) -> Iterator[Server]:
    """Serve a folder until the block ends. Keyword arguments go to `subprocess.Popen`."""
    with subprocess.Popen(
        command(folder, *flags), stdout=subprocess.PIPE, text=True, **popen
    ) as process:
        try:
            link = process.stdout.readline().strip()
            assert "/?token=" in link, f"the application printed {link!r}, not its link"
            yield Server(process, link, folder)
        finally:
            process.terminate()
            try:
                process.wait(PATIENCE)
            finally:
                process.kill()
