"""The catalogues are current, and the editions are made from them. `--editions` runs those."""

import os
import re
import shutil

import nbformat
import pytest
from hypothesis import given
from hypothesis import strategies as st
from translation import ROOT, Passage, catalogues, passages
from translation.edition import edition_of
from translation.faults import faults_of, numbers_in

from sae_teach import _language
from sae_teach._language import languages, speaking, tr, tr_count
from sae_teach.course._sheets import is_untouched, make_sheet
from sae_teach.course.editions import in_edition, relinked

ENGLISH_WORDS = r"(?<![\w.'\"])(the|and|with|of|is|are|for|that|than|from)(?![\w=])"
NOTEBOOKS = [name for name in catalogues.sources() if name.endswith(".ipynb")]
each_language = pytest.mark.parametrize("language", languages()[1:])


def numbers(text):
    return set(numbers_in(text))


def written(notebook):
    return [(c.source, c.metadata.get("tags"), c.metadata.get("slides")) for c in notebook.cells]


def printed(cell):
    kinds = ("text/markdown", "text/plain")
    outputs = [{"text/plain": o.get("text")} | o.get("data", {}) for o in cell.get("outputs", [])]
    return "\n".join(next(filter(None, map(each.get, kinds)), "") for each in outputs)


@each_language
@pytest.mark.parametrize("name", catalogues.sources())
def test_a_catalogue_is_current_and_its_file_is_made_from_it(name, language):
    advice = f"run: python tools/translate.py {language}"
    assert list(catalogues.problems(name, language)) == [], advice
    if name == catalogues.PACKAGE:
        return
    made, path = edition_of(name, language), ROOT / in_edition(name, language)
    if isinstance(made, str):
        assert path.read_text(encoding="utf-8") == made, advice
        return
    assert written(nbformat.read(path, as_version=4)) == written(made), advice
    if name.startswith("solutions/"):
        sheet = nbformat.read(ROOT / "exercises" / language / path.name, as_version=4)
        if is_untouched(sheet) or os.environ.get("CI"):
            with speaking(language):
                assert written(sheet) == written(make_sheet(made)), advice


@each_language
@pytest.mark.parametrize("name", NOTEBOOKS)
def test_both_editions_print_the_same_numbers(name, language):
    english, other = (nbformat.read(ROOT / n, 4).cells for n in (name, in_edition(name, language)))
    for ours, theirs in zip(english, other, strict=True):
        assert numbers(printed(theirs)) == numbers(printed(ours)), theirs.source


@pytest.mark.parametrize(
    ("kind", "english", "right", "wrong"),
    [
        ("text", "It is 0.25.", "Es 0.25.", "Es 0,25."),
        ("text", "Two", "Dos", " "),
        ("text", r"$\text{MSE}_d$, here", r"Aquí, $\text{ECM}_d$", r"Aquí, $\text{ECM}_j$"),
        ("text", "[a](01.ipynb)", "[b](01.ipynb)", "[b](es/01.ipynb)"),
        ("text", "## A", "## B", "### B"),
        ("text", "| a | b |", "| c | d |", "| c d |"),
        ("text", "```r\nf(x)  # a\n```", "```r\nf(x)  # b\n```", "```r\nf(y)  # b\n```"),
        ("code", 'f("a", n=x)  # one', 'f("b", n=x)  # uno', 'f("b", n=y)  # uno'),
        ("code", 'f"{x:.1f} of {y}"', 'f"de {y}, {x:.1f}"', 'f"de {y}, {x:.2f}"'),
        ("code", "x = 1  ### END SOLUTION", "x = 1  ### END SOLUTION", "x = 1  ### FIN"),
        ("code", 'f("a")', 'f("b")', 'f("b"'),
        ("message", "{a:.1f} and {b}", "{b} y {a:.1f}", "{b} y {a}"),
        ("message", "%(n)s areas", "%(n)s áreas", "%(m)s áreas"),
        ("message", "<b>A</b>", "<b>B</b>", "<b>B"),
    ],
)
def test_the_comparison_can_pass_and_fail(kind, english, right, wrong):
    assert faults_of(kind, english, right) == [] and faults_of(kind, english, wrong) != []


def test_a_changed_sentence_is_reported_until_its_translation_is_confirmed(tmp_path, monkeypatch):
    for module in (catalogues, passages):
        monkeypatch.setattr(module, "ROOT", tmp_path)

    def problems(english=None, spanish=None):
        if english:
            (tmp_path / "page.md").write_text(english)
        catalogue = catalogues.renewed("page.md", "es")
        for message in (each for each in catalogue if each.id and spanish):
            message.string, message.flags = spanish, set()
        before = list(catalogues.problems("page.md", "es"))
        catalogues.write(catalogue, "page.md", "es")
        return bool(before), bool(list(catalogues.problems("page.md", "es")))

    assert problems("The mean is too high.") == (True, True)
    assert problems(spanish="La media es demasiado alta.") == (True, False)
    assert problems("The mean is too low.") == (True, True)
    assert "demasiado alta" in (tmp_path / "translations/es/page.po").read_text(encoding="utf-8")
    assert problems(spanish="La media es demasiado baja.") == (True, False)


PIECES = ["words", "\n", "\n\n", "```", "$$", "# ", "<!-- a -->", "</details>", " ", "| a |"]


@given(st.lists(st.sampled_from(PIECES)).map("".join))
def test_cutting_a_text_into_passages_loses_nothing(text):
    assert passages.markdown(text, lambda passage: passage.text) == text


def test_a_statement_is_one_passage_and_a_tools_comment_is_none():
    source = '### BEGIN SOLUTION\n# one\n# two\nx = 1\nf(\n    "words",\n)\n### END SOLUTION'
    found = []
    passages.code(source, lambda passage: found.append(passage) or "")
    assert found == [Passage("# one\n# two", "code"), Passage('f(\n    "words",\n)', "code")]


def test_a_link_follows_its_page():
    def moved(file, anchor):
        return (in_edition(file, "es"), "#b") if file.endswith(".ipynb") else (file, anchor)

    text = "[a](../docs/x.md#a) [b](01.ipynb#a) [c](#a) [d](https://example.org/x.md)"
    assert relinked(text, "notebooks/02.ipynb", "notebooks/es/02.ipynb", moved) == (
        "[a](../../docs/x.md#a) [b](01.ipynb#b) [c](#b) [d](https://example.org/x.md)"
    )


def test_a_third_language_needs_only_a_catalogue(tmp_path, monkeypatch):
    shutil.copy(_language.CATALOGUES / "es.po", tmp_path)
    (tmp_path / "pl.po").write_text(
        'msgid ""\nmsgstr "Content-Type: text/plain; charset=utf-8\\n"\n'
        '"Plural-Forms: nplurals=3; plural=(n==1 ? 0 : n<5 ? 1 : 2);\\n"\n\n'
        'msgid "{count} area"\nmsgid_plural "{count} areas"\nmsgstr[0] "{count} obszar"\n'
        'msgstr[1] "{count} obszary"\nmsgstr[2] "{count} obszarów"\n',
        encoding="utf-8",
    )
    monkeypatch.setattr(_language, "CATALOGUES", tmp_path)
    with speaking("pl"):
        said = [tr_count("{count} area", "{count} areas", n) for n in (1, 2, 5)]
        assert said == ["1 obszar", "2 obszary", "5 obszarów"] and tr("No entry") == "No entry"
    assert tr_count("{count} area", "{count} areas", 2) == "2 areas"


@pytest.mark.parametrize("language", ["fr", "ES", None, "../es"])
def test_an_unknown_language_is_refused_and_changes_nothing(language):
    with pytest.raises(ValueError, match=re.escape("'en', 'es'")):
        _language.set_language(language)
    assert _language.current_language() == "en"
