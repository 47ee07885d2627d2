"""Starting the browser application on loopback, as a user does, and sending it requests."""

import html
import http.client
import re
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote, urlsplit

PATIENCE = 120  # seconds after which a test gives up, however busy the machine is
TIES = "source,target\nana,bo\nana,cy\nana,di\nbo,cy\ned,flo\n"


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


class Reply(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    text: str

    def field(self, name: str) -> str:
        """Return the value of a hidden field of the page."""
        return re.search(rf'name="{name}" value="(\w+)"', self.text)[1]


class Client:
    """An HTTP client that has opened a server's link. A header given as None is left out."""

    def __init__(self, server: Server, origin: str | None = None):
        self.address = urlsplit(origin or server.origin).netloc
        self.cookie = None
        self.welcome = self.get("/?" + urlsplit(server.link).query)
        self.cookie = self.welcome.headers["Set-Cookie"].partition(";")[0]
        self.form_token = self.get("/").field("form_token")

    def send(self, method: str, path: str, body: bytes | None, headers: dict) -> Reply:
        headers = {k: v for k, v in {"Cookie": self.cookie, **headers}.items() if v is not None}
        with closing(http.client.HTTPConnection(self.address, timeout=PATIENCE)) as connection:
            connection.request(method, quote(path, safe="/%?="), body, headers)
            reply = connection.getresponse()
            text = html.unescape(reply.read().decode(errors="replace"))
            return Reply(reply.status, reply.headers, text)

    def get(self, path: str, headers: dict | None = None) -> Reply:
        return self.send("GET", path, None, headers or {})

    def post(self, path: str, files: dict | None = None, headers: dict | None = None, **fields):
        """Send a form, with `files` from their names to their text."""
        fields = {"form_token": self.form_token, **fields}
        parts = [(f'name="{name}"', text) for name, text in fields.items() if text is not None]
        for name, text in (files or {}).items():
            parts.append((f"name=\"files\"; filename*=UTF-8''{quote(name, safe='')}", text))
        body = "".join(
            f"--part\r\nContent-Disposition: form-data; {head}\r\n\r\n{text}\r\n"
            for head, text in parts
        )
        kind = {"Content-Type": "multipart/form-data; boundary=part"}
        return self.send("POST", path, f"{body}--part--\r\n".encode(), kind | (headers or {}))

    def settled(self, name: str, page: str) -> Reply:
        """Return a campaign's page once its job has ended."""
        path = f"/campaigns/{name}/{page}"
        wait_until(lambda: "<progress" not in self.get(path).text)
        return self.get(path)

    def submit(self, name: str, page: str, **fields) -> Reply:
        """Load a campaign's page, and send its form."""
        revision = self.settled(name, page).field("revision")
        return self.post(f"/campaigns/{name}/{page}", revision=revision, **fields)


def wait_until(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.03)


def saved(folder: Path, name: str, lines: str) -> Path:
    """Write a campaign's folder by hand, with these lines in its file and `TIES` in ties.csv."""
    (folder / name).mkdir(parents=True)
    (folder / name / "ties.csv").write_text(TIES)
    (folder / name / "campaign.toml").write_text(lines + "\n")
    return folder / name
