"""Read Markdown as JupyterLab does: it takes the formulas out first, wherever they stand."""

import re
from collections.abc import Iterator
from html import unescape

from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

from sae_teach.course.site._math import DISPLAYED, mathml

CODE = r"(?s:```.*?```|~~~.*?~~~|``.+?``)|`[^`\n]*`"
_FORMULA = re.compile(
    rf"""{CODE}|(?P<dollar>\\?\\\$)
    |(?P<hidden>(?s:<!--.*?-->|[ ]?<span[ ]class="in-jupyter">.*?</span>))
    |\$\$(?P<dollars>(?s:.+?))\$\$
    |\\\\\[(?P<brackets>(?s:.+?))\\\\\]
    |(?P<bare>\\begin\{{(?P<name>[a-zA-Z]+\*?)\}}(?s:.*?)\\end\{{(?P=name)\}})
    |\\\\\((?P<round>.+?)\\\\\)
    |\$(?P<inline>(?:[^$\n\\]|\\.|\n(?!\s*\n))+)\$""",
    re.X,
)
_PLACE = re.compile("\ue000(\\d+)\ue001")  # characters that no text uses
_PLAIN, _MARKDOWN = MarkdownIt().enable("table"), MarkdownIt().enable("table")
dollarmath_plugin(_MARKDOWN, renderer=lambda tex, how: mathml(tex, how["display_mode"]))

# Either a link, or something in which brackets are not one.
LINK = re.compile(
    rf"{CODE}|\\\$|\$\$?[^$]+\$\$?|!?\[(?P<text>[^]\n]*)\]\((?P<target>[^)\s<][^)\s]*)\)"
)


def _without_formulas(text: str) -> tuple[str, list[tuple[str, bool]]]:
    """The text with a numbered place for each formula; and each, with whether it is displayed."""
    formulas: list[tuple[str, bool]] = []
    indented = _lines_of("code_block", text)

    def taken_out(found: re.Match[str]) -> str:
        displayed = found["dollars"] or found["brackets"] or found["bare"]
        tex = displayed or found["round"] or found["inline"]
        if text.count("\n", 0, found.start()) in indented:
            return found[0]
        if not tex:
            return r"\$" if found["dollar"] else "" if found["hidden"] else found[0]
        tex = re.sub(r"((?<!\\)%.*)?\n(> ?)*", " ", tex)  # comments, and a quotation's marks
        formulas.append((tex.strip(), bool(displayed)))
        return f"\ue000{len(formulas) - 1}\ue001"

    return _FORMULA.sub(taken_out, text), formulas


def _lines_of(kind: str, text: str) -> set[int]:
    blocks = (token.map for token in _PLAIN.parse(text) if token.type == kind and token.map)
    return {line for block in blocks for line in range(*block)}


def with_dollars(text: str) -> str:
    """Each formula on one line, between single or double dollar signs. Comments are dropped."""
    text, formulas = _without_formulas(text)
    written = [f"$${tex}$$" if displayed else f"${tex}$" for tex, displayed in formulas]
    return _PLACE.sub(lambda place: written[int(place[1])], text)


def for_a_page(text: str) -> str:
    """Markdown in which an ordinary parser finds the formulas that JupyterLab finds."""
    text, formulas = _without_formulas(text)
    lines, html, table = (
        text.split("\n"),
        _lines_of("html_block", text),
        _lines_of("table_open", text),
    )

    def put_back(place: re.Match[str]) -> str:
        (tex, displayed), line = formulas[int(place[1])], text.count("\n", 0, place.start())
        if line in html:
            return mathml(tex, displayed)
        if line in table:
            tex = tex.replace(r"\|", r"\Vert ").replace("|", r"\|")
        if displayed and lines[line] == place[0] and not "".join(lines[:line][-1:]).strip():
            return f"$${tex}$$"
        return f"${DISPLAYED if displayed else ''}{tex}$"

    text = "\n".join(
        line.replace(r"\$", "$") if i in html else line for i, line in enumerate(lines)
    )
    return _PLACE.sub(put_back, text)


def with_formulas(html: str) -> str:
    """JupyterLab also draws the formulas in a table that a cell shows."""
    pattern = r"(?s:<(script|style|code|pre)\b.*?</\1>)|<[^<>]*>|(\$\$?)([^$<>]+)\2"
    return re.sub(pattern, lambda m: mathml(unescape(m[3]), m[2] == "$$") if m[3] else m[0], html)


def links_in(text: str) -> Iterator[str]:
    """Where its Markdown links and pictures lead."""
    for token in _PLAIN.parse(_without_formulas(text)[0]):
        for child in token.children or []:
            if target := child.attrs.get("href") or child.attrs.get("src"):
                yield str(target)


def _unlinked(text: str) -> str:
    def kept(link: re.Match[str]) -> str:
        within = link["target"] and not re.match("!|.*\\]\\(https?:", link[0])
        return link["text"] if within else link[0]

    return LINK.sub(kept, for_a_page(text))


def as_html(text: str) -> str:
    """For a slide. Links within the course become plain text."""
    return str(_MARKDOWN.render(_unlinked(text)))


def as_line(text: str) -> str:
    return str(_MARKDOWN.renderInline(_unlinked(text)))
