"""Starting the server, on this machine's loopback address alone."""

from __future__ import annotations

import asyncio
import contextlib
import errno
import os
import socket
import threading
import webbrowser

import uvicorn

from dpedmodel.model.errors import InputError
from dpedmodel.web.routes import application
from dpedmodel.web.store import Store

LOOPBACK = "127.0.0.1"
USUAL_PORT = 8642


def serve(port: int | None, open_browser: bool) -> None:
    """Until Ctrl-C. With no `port`, the usual one or else any that is free."""
    with _listen(port) as listener, contextlib.closing(Store()) as store:
        port = listener.getsockname()[1]
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or each small answer waits 40 ms
        print(
            address := f"http://{LOOPBACK}:{port}/",
            "Open that address in a browser. Ctrl-C stops the page.",
            sep="\n",
            flush=True,
        )
        if open_browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        config = uvicorn.Config(
            application(store, port), log_level="error", lifespan="off", ws="none", proxy_headers=False,
            server_header=False, timeout_graceful_shutdown=1,
        )  # fmt: skip
        # The usual loop of Windows prints a traceback whenever a browser drops a connection.
        with contextlib.suppress(KeyboardInterrupt), asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
            runner.run(uvicorn.Server(config).serve([listener]))


def _listen(port: int | None) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return _listen(0)
        cause = "another program uses it" if error.errno == errno.EADDRINUSE else os.strerror(error.errno or 0)
        raise InputError(f"cannot listen on port {port}: {cause}; give another --port, or 0 for any") from None
