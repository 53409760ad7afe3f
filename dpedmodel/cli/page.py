"""`serve`."""

from typing import Annotated

from typer import Option


def serve(
    port: Annotated[
        int | None, Option(metavar="N", min=0, max=65535, help="By default 8642, or any free one; 0 is any.")
    ] = None,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Open a page on this machine, to drop a table or an instance on."""
    from dpedmodel.web import server

    server.serve(port, open_browser=not no_browser)
