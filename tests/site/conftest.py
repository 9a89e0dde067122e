"""The whole site is built once, and served from a sub-path. Run with `pytest --site tests/site`."""

import contextlib
import io
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import browser
import pytest

from sae_teach.course._cli import main


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    out, said = tmp_path_factory.mktemp("www") / "my course", io.StringIO()
    with contextlib.redirect_stderr(said):
        options = ["--repository", "https://github.com/owner/name", "--language", "es"]
        assert main(["site", str(out), *options]) == 0
    assert said.getvalue() == "Writing the pages.\nEscribiendo las páginas.\n"  # and no warning
    return out


@pytest.fixture(scope="session")
def address(site):
    class Quiet(SimpleHTTPRequestHandler):
        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=site.parent)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/my%20course/"
        server.shutdown()


@pytest.fixture(scope="session")
def chromium():
    with browser.new_page() as page:
        yield page.context.browser


@pytest.fixture
def page(chromium, site, address):
    """Any request that leaves the site, or fails, or any error in a script, fails the test."""
    page, faults, ours = chromium.new_page(), [], (address, site.as_uri(), "data:", "blob:")
    page.set_default_timeout(browser.PATIENCE)
    page.route(
        lambda url: not url.startswith(ours),
        lambda route: (faults.append(route.request.url), route.abort()),
    )
    page.on("response", lambda reply: reply.status >= 400 and faults.append(reply.url))
    page.on("pageerror", lambda error: faults.append(str(error)))
    yield page
    page.close()
    assert [each for each in faults if not each.endswith("favicon.ico")] == []
