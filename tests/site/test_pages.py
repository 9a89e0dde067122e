import re
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

import sae_teach as sae
from sae_teach import explore

ROOT = Path(__file__).parents[2]
LESSONS = [path.stem for path in sorted(ROOT.glob("notebooks/[0-9]*.ipynb"))]
LESSONS += ["checking_tables"]
OTHERS = ["index", "search", "manual", "notebooks/primer", "datasets/README"]
OTHERS += ["exercises/08_fay_herriot", "exercises/case_5_poverty_map"]
OTHERS += ["reference/models", "reference/course"]
OTHERS += [f"docs/{path.stem}" for path in sorted(ROOT.glob("docs/*.md"))]

BROKEN_WORDS = """() => {
  const texts = document.createTreeWalker(document.querySelector("article"), NodeFilter.SHOW_TEXT);
  const range = new Range(), broken = [];
  while (texts.nextNode()) {
    for (const word of texts.currentNode.data.matchAll(/\\w{2,}/g)) {
      range.setStart(texts.currentNode, word.index);
      range.setEnd(texts.currentNode, word.index + word[0].length);
      if (new Set([...range.getClientRects()].map((box) => box.top)).size > 1) broken.push(word[0]);
    }
  }
  return broken;
}"""


class Parsed(HTMLParser):
    """A page's links, its anchors, and its text outside code and formulas."""

    def __init__(self, path):
        super().__init__()
        self.links, self.ids, self.prose, self.math, self._open = [], set(), "", "", []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        found = dict(attributes)
        self.links += [(tag, found[key]) for key in ("href", "src") if found.get(key)]
        self.ids.add(found.get("id"))
        self._open += [tag] * (tag in ("pre", "code", "script", "style", "math"))

    def handle_endtag(self, tag):
        if self._open[-1:] == [tag]:
            self._open.pop()

    def handle_data(self, text):
        self.prose += text * (not self._open)
        self.math += text * (self._open == ["math"])


@pytest.fixture(scope="module")
def pages(site):
    return {path: Parsed(path) for path in site.rglob("*.html")}


def test_no_link_is_broken_and_nothing_loads_from_another_host(pages, site):
    broken = []
    for path, page in pages.items():
        for tag, link in page.links:
            parts = urlsplit(link)
            target = (path.parent / unquote(parts.path)).resolve() if parts.path else path
            if parts.scheme or parts.netloc:
                fine = tag == "a" or parts.scheme == "data"
            elif parts.fragment and target in pages:
                fine = unquote(parts.fragment) in pages[target].ids
            else:
                fine = target.is_file() and target.is_relative_to(site)
            broken += [(path.name, link)] * (not fine)
    assert broken == [] and len(pages) > 2 * len(LESSONS)
    styles = " ".join(path.read_text(encoding="utf-8") for path in site.rglob("*.css"))
    assert not re.search(r"(url\(|@import )['\"]?(https?:)?//", styles)


def test_no_formula_or_markdown_is_left_raw(pages):
    raw = {
        path.name: re.findall(r".{0,20}(?:\$|\\[a-z(]|\*\*\w.*?\w\*\*|\]\().{0,20}", page.prose)
        for path, page in pages.items()
    }
    assert {name: found for name, found in raw.items() if found} == {}
    assert [path.name for path, page in pages.items() if "\\" in page.math] == []
    assert sum(bool(page.math) for page in pages.values()) > len(LESSONS)


def test_it_has_downloads_binder_the_reference_and_no_solutions(pages, site):
    for name in LESSONS:
        given, ours = (nbformat.read(top / f"notebooks/{name}.ipynb", 4) for top in (site, ROOT))
        assert "%pip install git+https://github.com/owner/name" in given.cells.pop(1).source
        assert given == ours
        binder = f"https://mybinder.org/v2/gh/owner/name/HEAD?labpath=notebooks%2F{name}.ipynb"
        wanted = {("a", f"{name}.ipynb"), ("a", binder), ("a", f"../slides/{name}.html")}
        assert wanted <= set(pages[site / f"notebooks/{name}.html"].links)
    ids = {each for path, page in pages.items() if "reference" in path.parts for each in page.ids}
    documented = {each.rpartition(".")[2] for each in ids if each}
    assert {name for name in sae.__all__ if callable(getattr(sae, name))} <= documented
    assert not list(site.glob("*solutions*")) and not list(site.rglob("_sources/*"))
    assert not any("first trouble" in page.prose for page in pages.values())


def test_no_page_tells_its_reader_to_press_jupyterlabs_keys(pages):
    said = {
        path.name
        for path, page in pages.items()
        if path.parent.name != "slides"  # a class may have JupyterLab open
        and re.search(r"Shift \+|When you come back", page.prose)
    }
    assert said == set()


def test_every_explorer_is_on_a_page(site):
    text = "".join(path.read_text(encoding="utf-8") for path in site.glob("notebooks/*.html"))
    assert set(re.findall(r'data-name="(\w+)"', text)) == set(explore.ALL)


@pytest.mark.parametrize("name", [name for name in LESSONS if name[:2] not in ("15", "19", "ch")])
def test_from_a_disk_every_control_moves_and_shows_what_the_kernel_would(page, site, name):
    page.goto((site / f"notebooks/{name}.html").as_uri())
    forms = page.locator("form.explorer").all()
    assert forms
    for form in forms:
        live, picture = getattr(explore, form.get_attribute("data-name"))(), form.locator("img")
        first = picture.get_attribute("src")
        controls = zip(live.controls.items(), form.locator("input, select").all(), strict=True)
        for (key, widget), control in controls:
            before = picture.evaluate("image => image.src")
            if isinstance(widget.value, bool):
                value = not widget.value
                control.press("Space")
            else:
                options = getattr(widget, "options", None) or [widget.min, widget.max]
                at_the_end = widget.value == options[-1]
                value = options[0 if at_the_end else -1]
                control.press("Home" if at_the_end else "End")
            live.set(**{key: value})
            expect(picture).not_to_have_js_property("src", before)
            expect(form.get_by_role("status")).to_have_text(live.readout)
        last = picture.evaluate("image => image.decode().then(() => image.src)")
        folder = site / "_explorers" / form.get_attribute("data-name")
        assert (folder / Path(first).name).read_bytes() != (folder / Path(last).name).read_bytes()


def test_frames_load_only_when_needed_and_the_old_one_stays_until_then(page, address):
    asked, held = [], []
    page.on("request", lambda request: "_explorers" in request.url and asked.append(request.url))
    page.goto(f"{address}notebooks/04_composite.html")
    form = page.locator("form.explorer").first
    form.scroll_into_view_if_needed()
    before = form.locator("img").evaluate("image => image.decode().then(() => image.src)")
    assert len(asked) <= 2
    page.route("**/*.webp", lambda route: held.append(route))
    form.get_by_role("slider").press("ArrowRight")
    expect(form.locator(".value")).not_to_have_text("0.40")
    while len(held) < 2:  # the frame, and the one beyond it
        page.wait_for_timeout(20)
    assert form.locator("img").evaluate("image => image.src") == before
    for route in held:
        route.continue_()
    page.unroute("**/*.webp")
    expect(form.locator("img")).not_to_have_js_property("src", before)


@pytest.mark.parametrize("name", [*(f"notebooks/{name}" for name in LESSONS), *OTHERS])
def test_on_a_phone_nothing_sticks_out_and_axe_finds_nothing_serious(page, address, name):
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(f"{address}{name}.html")
    page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    page.evaluate("document.fonts.ready.then(() => new Promise(requestAnimationFrame))")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert serious(page) == [] and page.evaluate(BROKEN_WORDS) == []


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_axe_on_a_wide_screen(page, address, scheme):
    page.emulate_media(color_scheme=scheme)
    page.set_viewport_size({"width": 1440, "height": 900})
    page.goto(f"{address}notebooks/04_composite.html")
    assert serious(page) == []


def serious(page):
    found = Axe().run(page).response["violations"]
    found = [each for each in found if each["impact"] in ("serious", "critical")]
    return [(each["id"], each["nodes"][0]["html"][:150]) for each in found]
