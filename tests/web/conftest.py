"""A real browser on a real server. `SCREENSHOTS` names a folder to keep each state in."""

import pytest
from browsing import Tab, launched
from served import served


@pytest.fixture(scope="module")
def browser():
    with launched() as running:
        yield running


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with served(tmp_path_factory.mktemp("page")) as running:
        yield running


@pytest.fixture
def tab(browser, server, here):
    """No script may fail, and nothing may be loaded from elsewhere."""
    faults = []
    with browser.new_context(viewport={"width": 1100, "height": 900}) as context:
        context.on("weberror", lambda error: faults.append(error.error))
        context.on("console", lambda message: "Content Security" in message.text and faults.append(message.text))
        context.on("request", lambda request: "//127.0.0.1:" in request.url or faults.append(request.url))
        yield Tab(context, server.address, here)
    assert faults == []
