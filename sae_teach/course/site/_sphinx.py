"""Our extension of Sphinx: formulas as MathML, and a level for the sidebar's headings."""

from typing import Any

from docutils import nodes

from sae_teach.course.site._math import mathml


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


def setup(app: Any) -> dict[str, bool]:
    app.add_html_math_renderer("mathml", _visitor(False), _visitor(True))
    app.connect("html-page-context", _level_the_captions, priority=900)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
