"""Drive a real JupyterLab in headless Chromium, for the browser tests and the benchmark."""

import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Locator, Page, expect, sync_playwright

PATIENCE = 120_000  # milliseconds; a limit for a hung test, not a measure of speed
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
_QUIET += ["--disable-gpu"]  # with no graphics card, emulating one takes most of a core
_SETTINGS = """{
  "@jupyterlab/notebook-extension:tracker": {"windowingMode": "none"},
  "@jupyterlab/apputils-extension:notification": {"fetchNews": "false", "checkForUpdates": false}
}"""


def find_chromium() -> str | None:
    names = [os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, names)), None)


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def private_settings(scratch: Path) -> dict[str, str]:
    """An environment in which Jupyter neither reads nor changes the user's own settings."""
    (scratch / "config/labconfig").mkdir(parents=True, exist_ok=True)
    (scratch / "config/labconfig/default_setting_overrides.json").write_text(_SETTINGS)
    folders = {f"JUPYTER_{kind.upper()}_DIR": kind for kind in ("config", "data", "runtime")}
    path = str(Path(sys.executable).parent) + os.pathsep + os.environ["PATH"]
    return os.environ | {key: str(scratch / kind) for key, kind in folders.items()} | {"PATH": path}


def wait_for(port: int, alive: Callable[[], bool] = lambda: True) -> bool:
    deadline = time.monotonic() + PATIENCE / 1000
    while alive() and time.monotonic() < deadline:
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return True
        time.sleep(0.2)
    return False


@contextmanager
def serving(command: list[str], port: int, scratch: Path, **variables: str) -> Iterator[None]:
    """Run a server on the loopback address for the length of the block."""
    log, environment = scratch / "server.log", private_settings(scratch) | variables
    with log.open("w") as out:
        server = subprocess.Popen(command, cwd=scratch, env=environment, stdout=out, stderr=out)
    try:
        if not wait_for(port, lambda: server.poll() is None):
            raise RuntimeError(f"The server did not start:\n{log.read_text()}")
        yield
    finally:
        server.terminate()
        server.wait(60)


@contextmanager
def new_page(width: int = 1280) -> Iterator[Page]:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=_QUIET)
        page = browser.new_page(viewport={"width": width, "height": 1000})
        page.set_default_timeout(PATIENCE)
        expect.set_options(timeout=PATIENCE)
        yield page
        browser.close()


@contextmanager
def lesson_in_lab(lesson: Path, scratch: Path, width: int = 1280) -> Iterator[Page]:
    """Open a copy of a lesson, so that JupyterLab's autosave cannot touch the real one."""
    (scratch / "work").mkdir(exist_ok=True)
    shutil.copy(lesson, scratch / "work")
    port, token = free_port(), secrets.token_hex(16)
    command = [sys.executable, "-m", "jupyterlab", "work", "--no-browser", "--allow-root"]
    command += ["--ip=127.0.0.1", f"--port={port}"]
    with serving(command, port, scratch, JUPYTER_TOKEN=token), new_page(width) as page:
        page.goto(f"http://127.0.0.1:{port}/lab/tree/{lesson.name}?token={token}")
        yield page


def run_all(page: Page) -> None:
    """Choose Run All Cells, and wait until the last one has finished."""
    page.get_by_text("| Idle").wait_for()
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator('.lm-Menu [data-command="runmenu:run-all"]').click()
    running = page.locator(".jp-InputPrompt", has_text="[*]")
    running.first.wait_for(state="attached")
    expect(running).to_have_count(0)


def first_explorer(page: Page) -> Locator:
    return page.locator(".widget-vbox").first


def drag(page: Page, explorer: Locator, share: float, steps: int, pause: float = 0) -> None:
    """Pull the first slider's handle to a share of its track. The button stays down."""
    explorer.evaluate("element => element.scrollIntoView({block: 'center'})")
    handle = explorer.locator(".noUi-handle").first
    handle.hover()
    start, track = handle.bounding_box(), explorer.locator(".noUi-base").first.bounding_box()
    assert start and track
    x, y = start["x"] + start["width"] / 2, start["y"] + start["height"] / 2
    page.mouse.down()
    for step in range(1, steps + 1):
        page.mouse.move(x + (track["x"] + share * track["width"] - x) * step / steps, y)
        time.sleep(pause)
