"""Who may read the board, and who may write through it."""

from hmac import compare_digest
from ipaddress import ip_address
from typing import Literal
from urllib.parse import urlsplit

from aiohttp import web

PROXY_HEADERS = ("Forwarded", "X-Forwarded-For", "X-Forwarded-Host", "X-Real-IP")

Writing = Literal["open", "token", "closed"]


class HttpRejection(Exception):
    """An HTTP request that is not carried out. The text is for its sender."""

    def __init__(self, status: int, reason: str) -> None:
        super().__init__(reason)
        self.status = status


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


class Access:
    def __init__(self, bind: str, token: str | None) -> None:
        self._local, self._token = is_loopback(bind), token

    def writing(self, request: web.Request) -> Writing:
        if self._token:
            return "token"
        return "open" if self._local and not any(name in request.headers for name in PROXY_HEADERS) else "closed"

    def check_host(self, request: web.Request) -> None:
        """A foreign page can point its own name at 127.0.0.1, and is then of the same origin as the board."""
        if self._local and not is_loopback(_split(f"//{request.host}")[0]):
            raise HttpRejection(403, "This board listens on loopback, and answers only as localhost or 127.0.0.1.")

    def check_write(self, request: web.Request) -> None:
        if _is_cross_origin(request):
            raise HttpRejection(403, "A page from another origin may not write to the board.")
        if self.writing(request) == "closed":
            raise HttpRejection(
                403, "This board is read-only: off loopback, writing needs WARDFLOW_BOARD_TOKEN to be set."
            )
        scheme, _, given = request.headers.get("Authorization", "").partition(" ")
        if self._token and not (scheme.lower() == "bearer" and compare_digest(_bytes(given), _bytes(self._token))):
            raise HttpRejection(401, "The board's token is missing or wrong.")
        # No browser sends this type to another origin without asking first, and the board never says yes.
        if request.content_type != "application/json":
            raise HttpRejection(415, "Send JSON, with the header Content-Type: application/json.")


def _bytes(token: str) -> bytes:
    return token.strip().encode(errors="surrogateescape")


def _split(url: str) -> tuple[str, str]:
    """The host, without and with its port."""
    try:
        parts = urlsplit(url)
    except ValueError:
        return "", ""
    return parts.hostname or "", parts.netloc.lower()


def _is_cross_origin(request: web.Request) -> bool:
    """The browser's own verdict holds behind a proxy that rewrites Host; over plain HTTP it sends only Origin."""
    if (verdict := request.headers.get("Sec-Fetch-Site")) is not None:
        return verdict != "same-origin"
    return "Origin" in request.headers and _split(request.headers["Origin"])[1] != request.host.lower()
