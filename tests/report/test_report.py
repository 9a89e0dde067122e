"""The report, as a director reads it and as a reviewer prints it."""

import os
import re
from datetime import date
from html import unescape

import browser
import numpy as np
import pandas as pd
import pytest

import sae_teach as sae
from sae_teach._checks import quiet
from sae_teach._language import speaking


def text_of(path):
    html = re.sub(r"<style>.*</style>|<[^>]*>", " ", path.read_text(encoding="utf-8"), flags=re.S)
    return " ".join(html.split())


@pytest.fixture
def pesos(milk):
    data = milk.assign(y=milk["spending"] * 1_260_435, psi=milk["psi"] * 1_260_435**2)
    return sae.fay_herriot(data, "y ~ C(major_area)", variance="psi", area="area")


def test_it_has_its_parts_in_order_and_no_exponent(pesos, milk, tmp_path):
    before = date.today()
    text = text_of(sae.export(pesos, tmp_path / "a.html", title="Milk", label="Spending"))
    parts = ["was estimated for 43 areas", "must know", "model gained", "Method", "References"]
    places = [text.index(part) for part in [*parts, "Checks against", "Its standard", "Appendix"]]
    assert places == sorted(places) and not re.search(r"\de[-+]\d", text)
    assert any(f"{day.day} {day:%B %Y}" in text for day in (before, date.today()))
    # The first area's direct estimate and standard error are 1.099 and 0.163 in the source.
    assert f"{1.099 * 1_260_435:,.0f} {0.163 * 1_260_435:,.0f}" in text and "&lt; 0.001" in text
    assert f"holds for {(pesos.table['cv'] < 0.15).sum()} of the 43" in text


def test_a_rate_is_printed_as_a_percentage_unless_that_is_refused(tmp_path):
    data = pd.DataFrame({"rate": [0.385, 0.1, 0.3, 0.2, 0.1, 0.4, 0.2, None]})
    fit = sae.logit_normal(data, "rate ~ 1", n_eff=40)
    text = text_of(sae.export(fit, tmp_path / "a.html"))
    assert "38.5%" in text and "no sample in 1 of the areas" in text
    assert "0.385" in text_of(sae.export(fit, tmp_path / "b.html", percent=False))


def results(milk):
    people, corn = sae.load("incomes"), sae.load("corn")
    sample = people.sample(900, random_state=1)
    options = {"variance": "psi", "area": "area"}
    chain = {d: [e for e in (d - 1, d + 1) if 1 <= e <= 43] for d in range(1, 44)}
    return {
        "parametric bootstrap of 3": lambda: sae.fay_herriot(
            milk,
            "spending ~ 1",
            **options,
            transform="box_cox",
            mse="bootstrap",
            replicates=3,
            seed=1,
        ),
        "hierarchical Bayes": lambda: sae.fay_herriot(
            milk, "spending ~ 1", **options, method="bayes"
        ),
        "autoregression": lambda: sae.spatial_fay_herriot(
            milk, "spending ~ 1", **options, borders=chain
        ),
        "Ybarra-Lohr": lambda: sae.ybarra_lohr(
            milk, "spending ~ n", **options, covariate_variances={"n": 1}
        ),
        "Battese, G. E.": lambda: sae.nested_error(
            corn, "corn ~ corn_pixels", area="county", population=sae.load("corn_counties")
        ),
        "The poverty line is 400": lambda: sae.empirical_best(
            sample,
            "income ~ education",
            area="state",
            population=people,
            poverty_line=400,
            mse=None,
        ),
        "Direct estimates of": lambda: sae.direct(
            sae.load("schools_stratified"), "score", area=["county", "type"]
        ),
        "James-Stein": lambda: sae.james_stein(milk, "spending", variance=0.02),
        "std_error": lambda: milk,
    }


@pytest.mark.parametrize("words", results(None))
def test_every_kind_of_result_gets_its_own_method(words, milk, tmp_path):
    with quiet():
        text = text_of(sae.export(results(milk)[words](), tmp_path / "a.html"))
    assert words in text and not re.search(r"\b(nan|None|inf)\b", text)


@pytest.mark.skipif(
    browser.find_chromium() is None and not os.environ.get("CI"), reason="no browser"
)
def test_no_column_is_cut_off_on_a4(pesos, tmp_path):
    names = {"name": "Santa María de los Ángeles de Nuestra Señora", "region": "W" * 60}
    extra = pd.DataFrame(
        names | {f"count {i}": np.full(43, 1.5e9) for i in range(6)}, pesos.table.index
    )
    with browser.new_page(width=680) as page:  # 180 mm, between the margins
        page.emulate_media(media="print")
        for i, given in enumerate([None, extra[list(names)], extra]):
            page.goto(sae.export(pesos, tmp_path / f"{i}.html", extra=given).as_uri())
            ends = page.locator("td, img").evaluate_all(
                "all => all.map(e => e.getBoundingClientRect().right)"
            )
            assert (
                max(ends) <= 680.5
                and page.get_by_role("columnheader", name="95% interval").count() == 1
            )


@pytest.mark.parametrize(
    "column",
    [{"name": "Ours"}, {"estimate": "Ours"}, {"cv": "Ours"}, {"n": "Ours"}, {"direct": "Ours"}],
    ids=str,
)
def test_a_users_own_table_keeps_every_column(pesos, tmp_path, column):
    assert (
        text_of(sae.export(pesos.table.assign(**column), tmp_path / "a.html")).count("Ours") == 43
    )


def test_a_benchmarked_fit_keeps_its_methods_note(pesos, tmp_path):
    moved = sae.benchmark(pesos, 1.05 * pesos.table["estimate"].sum())
    text = text_of(sae.export(moved, tmp_path / "a.html"))
    assert "Fay and Herriot (1979)" in text and "benchmarked to known totals" in text
    assert f"{1.05 * pesos.table['estimate'][1]:,.0f}" in text


def test_a_spanish_report_has_the_same_numbers_and_keeps_text_as_text(milk, tmp_path):
    def written(language):
        with speaking(language):
            fit = sae.fay_herriot(milk, "spending ~ C(major_area)", variance="psi", area="area")
            return sae.export(fit, tmp_path / f"{language}.html", label="<i>Milk</i> %(count)s")

    paths = english, spanish = written("en"), written("es")
    numbers = [sorted(re.findall(r"\d+(?:[.,]\d+)*", unescape(text_of(path)))) for path in paths]
    assert numbers[0] == numbers[1] and 'lang="en"' in english.read_text(encoding="utf-8")
    page = spanish.read_text(encoding="utf-8")
    assert 'lang="es"' in page and "<h1>Estimaciones en áreas pequeñas</h1>" in page
    assert "<b>&lt;i&gt;Milk&lt;/i&gt; %(count)s</b>: se obtuvieron" in page and "<i>" not in page
