"""Our extension of Sphinx: formulas as MathML, the sidebar's headings, and the theme's words."""

from typing import Any

from docutils import nodes
from sphinx.locale import get_translation

from sae_teach._language import phrase, tr
from sae_teach.course.site._math import mathml

_THEME_WORDS = [phrase("Skip to content"), phrase("Back to top"), phrase("On this page")]
_THEME_WORDS += [phrase("Home"), phrase("Next"), phrase("Previous")]


def _visitor(block: bool) -> tuple[Any, None]:
    def visit(writer: Any, node: nodes.Element) -> None:
        drawn = mathml(node.astext(), block)
        writer.body.append(f'<div class="math">{drawn}</div>' if block else drawn)
        raise nodes.SkipNode

    return visit, None


def _level_the_captions(_app: Any, _page: str, _template: str, context: Any, _tree: Any) -> None:
    """A screen reader needs to be told a heading's level."""
    tree = context.get("furo_navigation_tree", "")
    context["furo_navigation_tree"] = tree.replace(
        'role="heading"', 'role="heading" aria-level="2"'
    )


def _translate_the_theme(_app: Any, _page: str, _template: str, context: Any, _tree: Any) -> None:
    """Sphinx's catalogues lack some of the theme's words."""
    theirs = get_translation("sphinx")
    context["gettext"] = lambda text: tr(text) if text in _THEME_WORDS else str(theirs(text))


def setup(app: Any) -> dict[str, bool]:
    app.add_html_math_renderer("mathml", _visitor(False), _visitor(True))
    app.connect("html-page-context", _level_the_captions, priority=900)
    app.connect("html-page-context", _translate_the_theme)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
