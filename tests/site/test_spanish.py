import re

import nbformat
import pytest
from playwright.sync_api import expect

from sae_teach._language import speaking
from sae_teach.course._cli import main
from sae_teach.course.outline import read_outline
from sae_teach.course.site._contents import choose
from tests.site.test_pages import BROKEN_WORDS, LESSONS, Parsed, serious
from tests.site.test_slides import FAULTS, open_deck


def test_every_page_and_deck_links_to_its_other_edition(site):
    names = {path.relative_to(site / "es") for path in site.glob("es/**/*.html")}
    for name in names:
        for top, other, language in ((site, site / "es", "es"), (site / "es", site, "en")):
            html = (top / name).read_text(encoding="utf-8")
            (address,) = re.findall(f'<a href="([^"]*)" hreflang="{language}"', html)
            assert ((top / name).parent / address).resolve() == other / name
    assert len(names) == len(list(site.rglob("*.html"))) / 2 > 2 * len(LESSONS)


def test_binder_and_the_download_are_the_spanish_notebook(site):
    links = [link for _, link in Parsed(site / "es/notebooks/04_composite.html").links]
    assert any(link.endswith("labpath=notebooks%2Fes%2F04_composite.ipynb") for link in links)
    assert "set_language" in (site / "es/notebooks/04_composite.ipynb").read_text(encoding="utf-8")


def test_the_switch_leads_to_a_spanish_explorer(page, address):
    page.goto(f"{address}notebooks/04_composite.html")
    page.get_by_role("link", name="Español").click()
    page.wait_for_url("**/es/notebooks/04_composite.html")
    expect(page.locator("html")).to_have_attribute("lang", "es")
    form = page.locator("form.explorer").first
    form.get_by_role("combobox").first.select_option(label="2 escuelas en la muestra")
    expect(form.locator(".readout")).to_contain_text("En estos 33 condados")
    expect(page.get_by_role("button", name="Ampliar").first).to_be_visible()


def test_a_search_finds_the_lesson_that_teaches_a_term(page, address):
    page.goto(f"{address}es/search.html?q=efecto+del+diseno")
    expect(page.locator("ul.search a").first).to_have_attribute("href", re.compile("^notebooks/02"))


@pytest.mark.parametrize("name", LESSONS)
def test_every_slide_can_be_read(page, address, name):
    faults = []
    for _ in range(open_deck(page, f"{address}es/", name)):
        faults += page.evaluate(FAULTS)
        page.keyboard.press("ArrowRight")
    assert faults == []
    assert page.locator("section.present h2").inner_text() == "Para discutir"


@pytest.mark.parametrize("name", ["index", "notebooks/08_fay_herriot", "docs/teaching"])
def test_on_a_phone(page, address, name):
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(f"{address}es/{name}.html")
    page.evaluate("document.fonts.ready.then(() => new Promise(requestAnimationFrame))")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert serious(page) == [] and page.evaluate(BROKEN_WORDS) == []


def test_what_is_chosen_from_an_instructors_spanish_copy(tmp_path):
    assert main(["init", str(tmp_path), "--language", "es"]) == 0
    (tmp_path / "docs/teaching.md").unlink()
    (tmp_path / "notebooks/es/datos.csv").write_text("a\n1\n")
    for name, source in (("notebooks", "[Datos](datos.csv)"), ("exercises", "estimate = 675")):
        path = tmp_path / name / "es/04_composite.ipynb"
        notebook = nbformat.read(path, as_version=4)
        notebook.cells[3 if name == "exercises" else 2].source = source
        nbformat.write(notebook, path)
    with speaking("es"):
        contents = choose(tmp_path, read_outline(tmp_path), solutions=False)
        assert "(installing.md#en-español)" in contents.text("docs/api.md")
    assert "notebooks/es/datos.csv" in contents and "docs/teaching.md" not in contents
    assert not contents.within("solutions")
    sheet = contents.notebooks["exercises/04_composite.ipynb"]
    assert sheet.cells[3].source == "estimate = ...  # su respuesta reemplaza los puntos"
