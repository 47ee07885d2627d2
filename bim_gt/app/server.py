"""Starting the application: Flask makes the pages, and waitress serves them."""

import logging
import re
import socket
import threading
import webbrowser
from collections.abc import Callable
from contextlib import closing
from typing import Any

import waitress
from flask import Flask

from ..common.errors import InputError, printable, quoted
from ..tables.labels.lists import FORMULA
from . import pages
from .guards import Guards
from .jobs import Jobs
from .store import Store

_THREADS = 8  # requests served at once; none does long work
_LONGEST_FIELD = 8_000_000  # bytes of one form's text, such as a pasted list of cases
_MOST_FIELDS = 100_000  # of one form, which has a tick for each hire
_PORTS_TRIED = 20  # from the default one upwards
DEFAULT_PORT = 8642


def create_app(store: Store, jobs: Jobs, guards: Guards, upload_limit: int) -> Flask:
    """Return the WSGI application for the campaigns in a store."""
    app = Flask(__package__)
    app.config.update(MAX_CONTENT_LENGTH=upload_limit, MAX_FORM_MEMORY_SIZE=_LONGEST_FIELD)
    app.config.update(MAX_FORM_PARTS=_MOST_FIELDS)
    app.extensions.update(store=store, jobs=jobs)
    app.jinja_env.filters["printable"] = printable
    app.jinja_env.globals.update(
        form_token=guards.form_token, upload_limit=upload_limit, formula=FORMULA.pattern
    )
    guards.install(app)
    app.register_blueprint(pages.blueprint)

    @app.errorhandler(OSError)
    def refuse(error: OSError) -> Any:
        reason = error.strerror or "not every file could be copied"
        return app.handle_user_exception(InputError(f"The folder cannot be used: {reason}."))

    return app


def serve(
    folder: str,
    host: str,
    port: int | None,
    url: str | None,
    upload_limit: int,
    opens_browser: bool,
    say: Callable[[str], None],
) -> None:
    """Serve the campaigns in a folder until the process is interrupted.

    `url` is the address of a proxy through which users reach the server, and `say` prints a line.
    """
    if not host.strip():  # which a socket takes for every address
        raise InputError("--host is empty; give an address, such as 127.0.0.1")
    url = url and _origin(url)
    store = Store(folder)
    guards = Guards(host, url)
    with store.claimed(), closing(_listening(host, port)) as listener, closing(Jobs()) as jobs:
        server = waitress.create_server(
            create_app(store, jobs, guards, upload_limit),
            sockets=[listener],
            threads=_THREADS,
            max_request_body_size=upload_limit,
        )
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        name = socket.gethostname() if host in ("0.0.0.0", "::") else host
        name = f"[{name}]" if ":" in name else name
        address = f"http://{name}:{listener.getsockname()[1]}"
        link = f"{url or address}/?token={guards.token}"
        say(link)
        if url:
            say(f"The proxy must forward to {address}")
        say(f"Campaigns are kept in {printable(store.root)}. Ctrl-C stops the application.")
        if not guards.is_local:
            say("Warning: this server does not encrypt its traffic; put it behind a TLS proxy.")
        if opens_browser:
            threading.Thread(target=webbrowser.open, args=(link,), daemon=True).start()
        server.run()


def _origin(url: str) -> str:
    """Return a proxy's address as a browser writes it in the Origin header."""
    origin = url.rstrip("/").lower()
    if not re.fullmatch(r"https?://([\w.-]+|\[[\da-f]*:[\da-f:]+\])(:\d+)?", origin):
        raise InputError(
            f"--url {quoted(url)} must be like https://plans.example.org, with no path"
        )
    return origin.removesuffix(":443" if origin.startswith("https:") else ":80")


def _listening(host: str, port: int | None) -> socket.socket:
    """Return a socket on the port, or by default on the first free one from the usual."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    ports = range(DEFAULT_PORT, DEFAULT_PORT + _PORTS_TRIED) if port is None else [port]
    for each in ports:
        try:
            return socket.create_server((host, each), family=family)
        except (OSError, OverflowError) as error:
            reason = printable(getattr(error, "strerror", None) or error)
    raise InputError(f"cannot listen on {printable(host)}, port {ports[0]}: {reason}")
