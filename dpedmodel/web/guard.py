"""Who gets in: only this page, under its own address, with a body of a known and bounded length."""

from __future__ import annotations

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

UPLOADS = "/api/files"
MAX_UPLOAD_BYTES = 50 * 2**20
MAX_REQUEST_BYTES = 2**20
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Guard:
    """A site that points its own name at this machine fails on `Host`, and one that calls it from afar on `Origin`."""

    def __init__(self, app: ASGIApp, port: int) -> None:
        self._app = app
        self._hosts = {
            name + suffix for name in ("127.0.0.1", "localhost") for suffix in (f":{port}", *[""] * (port == 80))
        }

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_our_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        refusal = self._refusal(scope["path"], Headers(scope=scope))
        app = self._app if refusal is None else JSONResponse({"error": refusal[1]}, refusal[0], {"Connection": "close"})
        await app(scope, receive, with_our_headers)

    def _refusal(self, path: str, headers: Headers) -> tuple[int, str] | None:
        host = headers.get("host", "").lower()
        if host not in self._hosts or len(headers.getlist("host")) > 1:
            return 403, "this page answers only at the address that `dpedmodel serve` printed"
        from_elsewhere = path != "/" and headers.get("sec-fetch-site") in ("cross-site", "same-site")
        if from_elsewhere or any(origin != f"http://{host}" for origin in headers.getlist("origin")):
            return 403, "another site may not use this page"
        if "transfer-encoding" in headers:
            return 411, "a request must state its length"
        most = MAX_UPLOAD_BYTES if path == UPLOADS else MAX_REQUEST_BYTES
        if int(headers.get("content-length", 0)) > most:
            return 413, f"the page takes at most {most // 2**20} MB; the command line takes larger files"
        return None
