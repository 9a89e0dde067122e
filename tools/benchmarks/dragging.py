"""A fast drag in Chromium, from the last move of the mouse to the final picture."""

import base64
import io
import tempfile
from pathlib import Path
from typing import Any

import browser
import nbformat
import numpy as np
from PIL import Image
from playwright.sync_api import Locator, Page

from benchmarks import header, row

EXPLORERS = ["composite_weight", "area_variance", "national_map", "map_classes"]
WATCH = """box => {
    const seen = window.seen = {moved: 0, pictures: [], heights: new Set()};
    document.addEventListener("mousemove", () => seen.moved = performance.now(), true);
    box.querySelector("img").addEventListener("load", () => {
        seen.pictures.push(performance.now());
        seen.heights.add(box.offsetHeight);
    });
}"""


def pull(page: Page, explorer: Locator, share: float) -> None:
    browser.drag(page, explorer, share, steps=20)
    page.mouse.up()
    page.wait_for_timeout(600)


def blank_frames(page: Page, explorer: Locator) -> str:
    """Film two drags, and count the frames in which the picture is gone."""
    camera, frames = page.context.new_cdp_session(page), []

    def keep(frame: dict[str, Any]) -> None:
        frames.append(frame["data"])
        camera.send("Page.screencastFrameAck", {"sessionId": frame["sessionId"]})

    camera.on("Page.screencastFrame", keep)
    camera.send("Page.startScreencast", {"format": "jpeg"})
    for share in (0.98, 0.02):
        pull(page, explorer, share)
    camera.send("Page.stopScreencast")
    box = explorer.locator("img").bounding_box()
    assert box
    area = box["x"], box["y"], box["x"] + box["width"], box["y"] + box["height"]
    pictures = (Image.open(io.BytesIO(base64.b64decode(each))).crop(area) for each in frames)
    ink = np.array([np.mean(np.asarray(each.convert("L")) < 230) for each in pictures])
    return f"{np.sum(ink < np.median(ink) / 3)} of {len(ink)}"


def run() -> None:
    cells = ["from sae_teach import explore", *(f"explore.{name}()" for name in EXPLORERS)]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    header(
        "Explorer",
        "Median (ms)",
        "Slowest of 10 (ms)",
        "Most pictures after the end",
        "Heights",
        "Blank frames",
    )
    with tempfile.TemporaryDirectory() as scratch:
        nbformat.write(notebook, path := Path(scratch) / "drag.ipynb")
        with browser.lesson_in_lab(path, Path(scratch)) as page:
            browser.run_all(page)
            for i, name in enumerate(EXPLORERS):
                explorer, delays, late = page.locator(".widget-vbox").nth(i), [], []
                explorer.evaluate(WATCH)
                for share in (0.98, 0.02) * 5:
                    pull(page, explorer, share)
                    moved, pictures = page.evaluate("[seen.moved, seen.pictures]")
                    delays.append(max(0, pictures[-1] - moved))
                    late.append(sum(time > moved for time in pictures))
                times = f"{np.median(delays):.0f}", f"{max(delays):.0f}"
                heights = page.evaluate("seen.heights.size")
                row(f"`{name}`", *times, max(late), heights, blank_frames(page, explorer))
