import os

import browser
import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.skipif(
    browser.find_chromium() is None and not os.environ.get("CI"),
    reason="no browser: install Chromium, or set CHROMIUM to the path of Chrome or Edge",
)


def test_dragging_the_weight_in_jupyterlab_changes_the_picture(root, tmp_path):
    with browser.lesson_in_lab(root / "notebooks/04_composite.ipynb", tmp_path) as page:
        page.locator(".jp-RenderedImage img").first.wait_for(state="attached")
        assert "model not found" not in page.content()
        browser.run_all(page)
        assert page.locator('[data-mime-type="application/vnd.jupyter.stderr"]').count() == 0

        explorer = browser.first_explorer(page)
        readout, picture = explorer.get_by_role("status"), explorer.locator("img")
        expect(readout).to_contain_text("At γ = 0.40")
        before = picture.screenshot()
        browser.drag(page, explorer, share=-0.02, steps=30)
        expect(readout).to_contain_text("At γ = 0.00")  # while the button is still down
        page.mouse.up()
        assert picture.screenshot() != before

        explorer.locator(".noUi-handle").press("ArrowRight")
        expect(readout).to_contain_text("At γ = 0.01")

        explorer.locator("select").first.focus()
        for key in ("Space", "ArrowDown", "Enter"):
            page.keyboard.press(key, delay=300)
        expect(explorer.locator("select").first).to_have_js_property("selectedIndex", 1)
