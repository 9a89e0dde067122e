import re

import pytest
from playwright.sync_api import expect

from sae_teach.course.site._markdown import as_html
from sae_teach.course.site._slide_size import text_size
from tests.site.test_pages import LESSONS, serious

FAULTS = """() => {
  const slide = Reveal.getCurrentSlide().querySelector(".slide");
  const box = slide.getBoundingClientRect(), faults = [];
  if (slide.scrollHeight > slide.clientHeight + 1) faults.push("some text sticks out");
  for (const each of slide.querySelectorAll("*")) {
    const own = each.getBoundingClientRect(), size = parseFloat(getComputedStyle(each).fontSize);
    const across = Math.max(box.left - own.left, own.right - box.right);
    const down = Math.max(box.top - own.top, own.bottom - box.bottom);
    if (own.width && Math.max(across, down) > 1) faults.push(`${each.tagName} sticks out`);
    if (!each.closest("math") && size < 24) faults.push(`${each.tagName} is small`);
    // A figure's labels are 14 pixels high, and must be shown at 17 or more.
    const scale = Math.min(
      each.offsetWidth / each.naturalWidth, each.offsetHeight / each.naturalHeight);
    if (each.tagName === "IMG" && !(scale >= 1.22 && each.naturalWidth))
      faults.push(`the picture is small, at ${scale.toFixed(2)} times its size`);
  }
  return faults.length ? [`${slide.innerText.slice(0, 60)}: ${faults[0]}`] : [];
}"""


def open_deck(page, address, name):
    page.set_viewport_size({"width": 1280, "height": 720})
    page.goto(f"{address}slides/{name}.html")
    page.wait_for_function("Reveal.isReady()")
    return page.evaluate("Reveal.getTotalSlides()")


@pytest.mark.parametrize("name", LESSONS)
def test_every_slide_has_a_title_and_notes_and_can_be_read(page, address, site, name):
    faults, before_explorers = [], []
    for _ in range(open_deck(page, address, name)):
        faults += page.evaluate(FAULTS)
        slide = page.locator("section.present")
        assert (
            slide.locator("h1, h2").count() == 1 and slide.locator("aside").text_content().strip()
        )
        if slide.locator("form").count():
            before_explorers.append(page.locator("section.past").last.locator("img").count())
        page.keyboard.press("ArrowRight")
    lesson = (site / f"notebooks/{name}.html").read_text(encoding="utf-8")
    assert faults == [] and before_explorers == [1] * lesson.count('<form class="explorer"')
    assert slide.locator("h2").inner_text() == "To discuss"
    assert "Misconception" in page.locator("aside.notes").first.text_content()


def test_the_overflow_check_can_fail(page, address):
    open_deck(page, address, LESSONS[0])
    page.evaluate("document.querySelector('h1').append(' word'.repeat(200))")
    assert "sticks out" in page.evaluate(FAULTS)[0]


def at_an_explorer(page, address, name="04_composite"):
    open_deck(page, address, name)
    slide = page.locator("section.present")
    while not slide.locator("form").count():
        page.keyboard.press("PageDown")
    return slide, page.evaluate("Reveal.getIndices().h")


def test_a_slider_reached_with_tab_keeps_the_arrows_and_a_clicker_turns_the_slide(page, address):
    slide, at = at_an_explorer(page, address)
    picture = slide.locator("img")
    before = picture.evaluate("image => image.src")
    assert serious(page) == []
    page.keyboard.press("Tab")
    page.keyboard.press("ArrowRight")
    expect(picture).not_to_have_js_property("src", before)
    assert page.evaluate("Reveal.getIndices().h") == at
    page.keyboard.press("PageDown")
    assert page.evaluate("Reveal.getIndices().h") == at + 1


@pytest.mark.parametrize("key", ["ArrowRight", "PageDown", "Space"])
@pytest.mark.parametrize("role", ["slider", "combobox", "checkbox"])
def test_after_a_click_on_a_control_a_key_turns_the_slide(page, address, role, key):
    open_deck(page, address, "16_intervals_that_cover")
    slide = page.locator("section.present")
    while not slide.get_by_role(role).count():
        page.keyboard.press("PageDown")
    at = page.evaluate("Reveal.getIndices().h")
    control = slide.get_by_role(role).first.element_handle()
    control.click()
    if role == "combobox":
        control.click()  # which closes its list
    state = control.evaluate("control => [control.value, control.checked]")
    page.keyboard.press(key)
    assert page.evaluate("Reveal.getIndices().h") == at + 1
    assert control.evaluate("control => [control.value, control.checked]") == state


@pytest.mark.parametrize("disk", [True, False])
def test_the_notes_window_and_the_screen_share_their_controls(page, site, address, disk):
    slide, at = at_an_explorer(page, f"{site.as_uri()}/" if disk else address)
    slide.get_by_role("slider").press("End")
    slide.get_by_role("slider").blur()
    with page.expect_popup() as opened:
        page.keyboard.press("s")
    notes = opened.value
    said = slide.locator("aside").text_content().split()[:4]
    expect(notes.locator(".speaker-controls-notes")).to_contain_text(" ".join(said))
    own = notes.frame_locator("#current-slide iframe").locator("section.present")
    expect(own.locator(".value")).to_have_text("1.00")

    own.get_by_role("slider").click(position={"x": 1, "y": 5})
    own.get_by_role("combobox").first.select_option(index=1)
    expect(slide.locator(".value")).to_have_text("0.00")
    expect(slide.get_by_role("combobox").first).to_have_js_property("selectedIndex", 1)
    slide.get_by_role("slider").press("End")
    expect(own.locator(".value")).to_have_text("1.00")
    expect(own.locator("img")).to_have_js_property(
        "src", slide.locator("img").evaluate("i => i.src")
    )
    own.get_by_role("slider").click()
    notes.keyboard.press("ArrowRight")
    page.wait_for_function(f"Reveal.getIndices().h === {at + 1}")
    notes.close()


BODIES = {
    "words": lambda n: "Several ordinary words, and **bold ones**. " * 3 * n,
    "points": lambda n: "- A point about $\\gamma_d$, which takes up one line\n" * n,
    "nested": lambda n: "- " + "A long point, with a smaller one. " * 3 * n + "\n  - It.",
    "html": lambda n: "<br>\n" + "Some words outside any paragraph. " * 3 * n,
    "rows": lambda n: "| Area | Estimate |\n|---|---|\n" + "| Yolo | 655 |\n" * n,
    "columns": lambda n: "| Estimate " * n + "|\n" + "|---" * n + "|",
    "formulas": lambda n: r"$$\frac{a}{b}$$" "\n\n" * n,
    "terms": lambda n: "$$" + "x_d + y_d + " * n + "z$$",
    "code": lambda n: "```\n" + "x = 1\n" * 2 * n + "```",
}


@pytest.mark.parametrize("kind", BODIES)
def test_the_build_reports_every_slide_that_the_browser_cannot_fit(page, address, kind):
    open_deck(page, address, LESSONS[0])
    fitting = []
    for n in range(1, 17):
        html = f"<h2>A title</h2>{as_html(BODIES[kind](n))}"
        size, fits = text_size(html, beside_picture=False)
        page.locator(".slide").first.evaluate(
            "(box, [html, size]) => { box.innerHTML = html; box.style.fontSize = `${size}px`; }",
            [html, size],
        )
        page.evaluate("document.fonts.ready")
        fitting.append((fits, page.evaluate(FAULTS) == []))
    assert (True, False) not in fitting and fitting[0][0] and not fitting[-1][1]
    assert fitting.count((False, True)) <= 3  # it also keeps the margins clear


def test_a_deck_prints_one_slide_to_a_page(page, address):
    slides = open_deck(page, address, "08_fay_herriot")  # once laid out for print, Reveal counts 0
    page.goto(f"{address}slides/08_fay_herriot.html?print-pdf")
    expect(page.locator(".pdf-page")).to_have_count(slides)
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(prefer_css_page_size=True))) == slides
