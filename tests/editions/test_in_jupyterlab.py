import browser
from playwright.sync_api import expect

from tests.course.test_browser import pytestmark  # noqa: F401


def test_a_slider_and_a_menu_answer_in_spanish(root, tmp_path):
    with browser.lesson_in_lab(root / "notebooks/es/04_composite.ipynb", tmp_path) as page:
        browser.run_all(page)
        explorer = browser.first_explorer(page)
        explorer.locator(".noUi-handle").press("ArrowRight")
        expect(explorer.get_by_role("status")).to_contain_text("Con γ = 0.41")
        explorer.locator("select").first.select_option(label="2 escuelas en la muestra")
        expect(explorer.get_by_role("status")).to_contain_text("En estos 33 condados")
