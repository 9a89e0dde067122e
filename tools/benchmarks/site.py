"""The website: its build, its size, a lesson's first load, and a key press on a slider."""

import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from tempfile import TemporaryDirectory

import browser
import numpy as np
from playwright.sync_api import Page

from benchmarks import header, row, seconds
from sae_teach._language import speaking
from sae_teach.course.site.build import build_site

# From the key's own time stamp to the end of the first frame that is drawn with the new picture.
_WATCH = """form => {
  window.delays = [];
  let pressed = 0;
  form.addEventListener("keydown", event => { pressed = event.timeStamp; });
  const picture = form.querySelector("img");
  const drawn = () => requestAnimationFrame(
    () => setTimeout(() => delays.push(performance.now() - pressed)));
  new MutationObserver(() => picture.complete ? drawn() : picture.decode().then(drawn))
    .observe(picture, {attributeFilter: ["src"]});
}"""
_BYTES = (
    """() => performance.getEntries().reduce((sum, each) => sum + (each.decodedBodySize || 0), 0)"""
)


class _Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_: object) -> None:
        pass


def _key_presses(page: Page) -> list[float]:
    """There and back twice on each explorer's first slider. The first time fills the cache."""
    delays = []
    for form in page.locator("form.explorer:has(input[type=range])").all():
        slider = form.get_by_role("slider").first
        steps = min(int(slider.get_attribute("max") or 0), 5)
        slider.evaluate("slider => slider.value = 0")
        form.evaluate(_WATCH)
        keys = (["ArrowRight"] * steps + ["ArrowLeft"] * steps) * 2
        for done, key in enumerate(keys, 1):
            slider.press(key)
            page.wait_for_function(f"delays.length >= {done}")
        delays += page.evaluate("delays")[2 * steps :]
    return delays


def _megabytes(folder: Path) -> float:
    return sum(file.stat().st_size for file in folder.rglob("*") if file.is_file()) / 1e6


def run() -> None:
    header("What", "Measured")
    with TemporaryDirectory() as scratch:
        out = Path(scratch) / "site"
        with speaking("es"):
            row(
                "The build, in both languages",
                f"{seconds(build_site, out, None, False, None):.0f} s",
            )
        spanish = _megabytes(out / "es")
        row("The English site", f"{_megabytes(out) - spanish:.0f} MB")
        row("The Spanish site", f"{spanish:.0f} MB")
        row("Slider pictures in each", f"{len(list(out.glob('_explorers/*/*.webp'))):,}")
        loads, delays = [], []
        with ThreadingHTTPServer(("127.0.0.1", 0), partial(_Quiet, directory=str(out))) as server:
            threading.Thread(target=server.serve_forever, daemon=True).start()
            for lesson in sorted(out.glob("notebooks/[0-9]*.html")):
                with browser.new_page() as page:
                    page.goto(f"http://127.0.0.1:{server.server_port}/notebooks/{lesson.name}")
                    page.evaluate("[...document.images].forEach(each => each.loading = 'eager')")
                    page.wait_for_function("[...document.images].every(each => each.complete)")
                    loads.append(page.evaluate(_BYTES))
                    delays += _key_presses(page)
            server.shutdown()
    row("The largest first load, with all its figures, uncompressed", f"{max(loads) / 1e6:.2f} MB")
    median, high, most = np.percentile(delays, [50, 95, 100])
    row(f"{len(delays)} key presses", f"median {median:.0f} ms; 95% {high:.0f}; most {most:.0f}")
