"""The checks that every request must pass: its host, its token and where it comes from."""

import hashlib
import hmac
import ipaddress
import secrets
import socket
from dataclasses import dataclass, field
from urllib.parse import urlsplit

from flask import Flask, Response, abort, redirect, request
from werkzeug.wrappers import Response as AnyResponse

_LOOPBACK_NAMES = ("localhost", "127.0.0.1", "::1")
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; connect-src 'self'; "
    "style-src 'self' 'unsafe-inline'; img-src data:; form-action 'self'; base-uri 'none'; "
    "frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "private, no-cache",
}


def _is_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True


def _matches(given: str | None, secret: str) -> bool:
    return hmac.compare_digest((given or "").encode(errors="replace"), secret.encode())


@dataclass(frozen=True)
class Guards:
    """Who may use a server that listens on `host`, and perhaps behind a proxy at `url`."""

    host: str
    url: str | None = None
    token: str = field(default_factory=lambda: secrets.token_hex(24))

    @property
    def is_local(self) -> bool:
        """Whether only this machine can connect."""
        is_address = _is_address(self.host)
        return (
            ipaddress.ip_address(self.host).is_loopback if is_address else self.host == "localhost"
        )

    @property
    def form_token(self) -> str:
        """The value that every form sends back, which another site cannot read."""
        return self._derived("form")

    def _derived(self, purpose: str) -> str:
        return hmac.new(self.token.encode(), purpose.encode(), hashlib.sha256).hexdigest()

    def install(self, app: Flask) -> None:
        """Make the application check every request, and mark every response."""
        app.before_request(self._check)
        app.after_request(self._mark)

    def _check(self) -> AnyResponse | None:
        if not self._knows_host(request.headers.get("Host", "")):
            abort(403, "This server does not answer to that host name.")
        # Browsers send a host's cookies to all its ports, so each port has a cookie of its own.
        cookie = f"bim_gt_{request.environ['SERVER_PORT']}"
        if request.method == "GET" and _matches(request.args.get("token"), self.token):
            response = redirect("/")
            is_secure = bool(self.url and self.url.startswith("https:"))
            session = self._derived("session")
            response.set_cookie(cookie, session, secure=is_secure, httponly=True, samesite="Lax")
            return response
        if not _matches(request.cookies.get(cookie), self._derived("session")):
            abort(403, "Open the link that bim-gt app printed when it started.")
        if request.method not in ("GET", "HEAD") and not self._is_from_own_page():
            abort(403, "This request did not come from the application. Reload the page.")
        return None

    def _knows_host(self, header: str) -> bool:
        """Whether a Host header names this server, and not a site whose name was pointed at it."""
        try:
            parts = urlsplit(f"//{header}")
        except ValueError:
            return False
        name = parts.hostname
        if not name or "@" in header or parts.netloc != header:
            return False
        if name in (*_LOOPBACK_NAMES, self.host.lower(), urlsplit(self.url or "").hostname):
            return True
        return not self.is_local and (_is_address(name) or name == socket.gethostname().lower())

    def _is_from_own_page(self) -> bool:
        own = [f"{scheme}://{request.headers['Host']}" for scheme in ("http", "https")]
        return (
            request.headers.get("Origin", own[0]) in (*own, self.url or own[0])
            and request.headers.get("Sec-Fetch-Site", "none") in ("same-origin", "none")
            and _matches(request.form.get("form_token"), self.form_token)
        )

    @staticmethod
    def _mark(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response
