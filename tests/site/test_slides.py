import re

import pytest
from playwright.sync_api import expect

from tests.site.test_pages import LESSONS, serious

FAULTS = """() => {
  const slide = Reveal.getCurrentSlide().querySelector(".slide");
  const box = slide.getBoundingClientRect(), faults = [];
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
def test_a_deck_has_its_parts_and_no_slide_overflows(page, address, site, name):
    faults, kinds = [], []
    for _ in range(open_deck(page, address, name)):
        faults += page.evaluate(FAULTS)
        slide = page.locator("section.present")
        kinds.append(
            "explorer" if slide.locator("form").count() else slide.locator("h1, h2").inner_text()
        )
        page.keyboard.press("ArrowRight")
    assert faults == [] and kinds[1] == "The question" and kinds[-1] == "To discuss"
    lesson = (site / f"notebooks/{name}.html").read_text(encoding="utf-8")
    before = [kinds[i - 1] for i, kind in enumerate(kinds) if kind == "explorer"]
    assert before == ["Predict"] * lesson.count('<form class="explorer"')
    assert ("What to remember" in kinds) == ('id="what-to-remember"' in lesson)
    assert page.locator(".slide > img").count() > 0
    assert "Misconception" in page.locator("aside.notes").first.text_content()


def test_the_overflow_check_can_fail(page, address):
    open_deck(page, address, LESSONS[0])
    page.evaluate("document.querySelector('h1').append(' word'.repeat(200))")
    assert "sticks out" in page.evaluate(FAULTS)[0]


def test_arrows_move_a_slider_and_a_clicker_turns_the_slide(page, address):
    open_deck(page, address, "04_composite")
    slide = page.locator("section.present")
    while not slide.locator("form").count():
        page.keyboard.press("PageDown")
    at, picture = page.evaluate("Reveal.getIndices().h"), slide.locator("img")
    before = picture.evaluate("image => image.src")
    assert serious(page) == [] and "collect guesses" in slide.locator("aside").text_content()
    slide.get_by_role("slider").press("ArrowRight")
    expect(picture).not_to_have_js_property("src", before)
    assert page.evaluate("Reveal.getIndices().h") == at
    page.keyboard.press("PageDown")
    assert page.evaluate("Reveal.getIndices().h") == at + 1


def test_the_speakers_window_shows_the_notes(page, address):
    open_deck(page, address, "04_composite")
    with page.expect_popup() as opened:
        page.keyboard.press("s")
    expect(opened.value.locator(".speaker-controls-notes")).to_contain_text("Misconception")


def test_a_deck_prints_one_slide_to_a_page(page, address):
    slides = open_deck(page, address, "08_fay_herriot")  # once laid out for print, Reveal counts 0
    page.goto(f"{address}slides/08_fay_herriot.html?print-pdf")
    expect(page.locator(".pdf-page")).to_have_count(slides)
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(prefer_css_page_size=True))) == slides
