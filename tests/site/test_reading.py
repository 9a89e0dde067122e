"""What a reader does on the site: the front page, a phone, the keyboard, downloads and search."""

import json

import pytest
from playwright.sync_api import expect


@pytest.fixture(params=["disk", "server"])
def top(request, site, address):
    return f"{site.as_uri()}/" if request.param == "disk" else address


@pytest.fixture
def phone(page):
    page.set_viewport_size({"width": 390, "height": 800})
    return page


def test_the_front_page_opens_with_a_working_slider_and_three_ways_in(page, top):
    page.goto(f"{top}index.html")
    picture = page.locator(".explorer img")
    before = picture.evaluate("image => image.src")
    expect(picture).to_be_in_viewport(ratio=1)
    page.get_by_role("slider").first.press("End")
    expect(picture).not_to_have_js_property("src", before)
    assert [way.locator("a").count() for way in page.locator(".ways > div").all()] == [2, 2, 3]
    assert page.locator("article table").count() == 0


@pytest.mark.parametrize("figure", [".explorer img", ".output > .picture img"])
def test_a_tap_enlarges_a_figure_and_another_restores_it(phone, address, figure):
    phone.goto(f"{address}notebooks/04_composite.html")
    picture = phone.locator(figure).first
    picture.click()
    assert picture.evaluate("image => image.width") == int(picture.get_attribute("width"))
    assert phone.evaluate("document.documentElement.scrollWidth") <= 390
    phone.get_by_role("button", name="Make smaller").press("Enter")
    assert picture.evaluate("image => image.width") < 390


def test_a_table_says_so_only_when_it_scrolls(phone, address):
    phone.goto(f"{address}docs/notation.html")
    pairs = """[...document.querySelectorAll(".table-wrapper")].map((box) => [
      box.scrollWidth > box.clientWidth + 1,
      box.previousElementSibling.matches(".scrolls:not([hidden])")])"""
    found = phone.evaluate(pairs)
    assert [True, True] in found and all(scrolls == says for scrolls, says in found)
    phone.set_viewport_size({"width": 1440, "height": 900})
    expect(phone.locator(".scrolls").first).to_be_hidden()


def test_the_keyboard_skips_a_closed_menu_and_can_open_it(phone, address):
    def in_a_menu():
        return phone.evaluate("!!document.activeElement.closest('.sidebar-drawer, .toc-drawer')")

    phone.goto(f"{address}notebooks/04_composite.html")
    buttons = []
    while not phone.evaluate("!!document.activeElement.closest('article')"):
        phone.keyboard.press("Tab")
        assert not in_a_menu()
        buttons.append(phone.evaluate("document.activeElement.htmlFor"))
    assert list(filter(None, buttons)) == ["__navigation", "__toc"]
    for name in ("__navigation", "__toc"):
        button = phone.locator(f"header label[for={name}]")
        button.press("Enter")
        assert in_a_menu() and button.get_attribute("aria-expanded") == "true"
        phone.keyboard.press("Escape")
        expect(button).to_be_focused()


def test_a_lesson_and_its_sheet_are_saved_under_two_names(page, site, top):
    for folder, name in [("notebooks", "04_composite"), ("exercises", "04_composite_exercises")]:
        page.goto(f"{top}{folder}/04_composite.html")
        with page.expect_download() as saved:
            page.get_by_text("Download this notebook").click()
        assert saved.value.suggested_filename == f"{name}.ipynb"
        stored = site / folder / "04_composite.ipynb"
        assert json.loads(saved.value.path().read_bytes()) == json.loads(stored.read_bytes())


@pytest.mark.parametrize(
    ("words", "first"),
    [
        ("design effect", "notebooks/02_"),
        ("Design effects", "notebooks/02_"),
        ("Clemente", "notebooks/06_"),
        ("REML", "notebooks/08_"),
        ("benchmarking", "notebooks/14_"),
        ("efecto del diseno", "docs/notation"),
    ],
)
def test_search_leads_with_the_page_that_teaches_a_term(page, top, words, first):
    page.goto(f"{top}search.html?q={words}")
    best = page.locator("#search-results li").first
    assert best.locator("a").get_attribute("href").startswith(first)
    assert best.locator("mark").inner_text().lower()[:4] == words.lower()[:4]
    assert len(best.locator("p").inner_text()) > 80


def test_a_search_with_no_result_says_so_and_stays_text(page, address):
    page.goto(f"{address}search.html?q=<i>zzz(")
    expect(page.locator("#search-results p")).to_have_text("Pages with “<i>zzz(”: 0")
