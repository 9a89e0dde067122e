"""Read Markdown as JupyterLab does, and write it as HTML for a slide."""

import re

from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

from sae_teach.course.site._math import mathml

CODE = r"(?s:```.*?```|~~~.*?~~~)|(?s:``.+?``)|`[^`\n]*`"
_FORMULA = re.compile(
    rf"""{CODE}|\\\$
    |\$\$(?P<dollars>(?s:.+?))\$\$
    |\\\\\[(?P<brackets>(?s:.+?))\\\\\]
    |\\\\\((?P<inline>.+?)\\\\\)
    |\$(?:[^$\n\\]|\\.|\n(?!\s*\n))+\$
    |(?P<bare>\\begin\{{(?P<name>[a-zA-Z]+\*?)\}}(?s:.*?)\\end\{{(?P=name)\}})""",
    re.X,
)
_INLINE = re.compile(r"<code>.*?</code>|<[^<>$]*>|\\\$|\$([^$]+)\$")
_MARKDOWN = MarkdownIt().enable("table")
dollarmath_plugin(
    _MARKDOWN, double_inline=True, renderer=lambda tex, how: mathml(tex, how["display_mode"])
)


def displayed_apart(text: str) -> str:
    """Put each displayed formula on one line between $$, in a paragraph of its own.

    JupyterLab finds the formulas before it reads the Markdown, so it takes them anywhere, and in
    other forms. A formula in a list, a quotation or a table stays in it.
    """

    def rewritten(found: re.Match[str]) -> str:
        if found["inline"]:
            return f"${found['inline'].strip()}$"
        tex = found["dollars"] or found["brackets"] or found["bare"]
        if tex is None:
            return found[0]
        before = text[: found.start()].rpartition("\n")[2]
        after = text[found.end() :].partition("\n")[0]
        lines = (re.sub(r"(?<!\\)%.*", "", line) for line in tex.split("\n"))
        tex = " ".join(line.lstrip("> " if ">" in before[:1] else " ") for line in lines).strip()
        if before.startswith(("|", "#")):
            return rf"$\displaystyle {tex}$"
        start = re.match(r"[> ]*(?:(?:[-*+]|\d+\.) +)?", before)
        assert start
        margin = re.sub(r"[^>]", " ", start[0])
        gap = f"\n{margin}\n{margin}"
        is_first = before == start[0] and before != margin
        return (
            f"{'' if is_first else gap}$${tex}$${gap if after.strip() else gap[: len(margin) + 1]}"
        )

    return _FORMULA.sub(rewritten, text)


def for_a_page(text: str) -> str:
    """Markdown that shows on the site what it shows in JupyterLab, but for JupyterLab's keys."""
    text = re.sub(r'(?s) ?<span class="in-jupyter">.*?</span>', "", text)
    text = displayed_apart(text)
    lines = text.split("\n")
    for token in _MARKDOWN.parse(text):
        if token.type == "html_block" and token.map:  # where Markdown finds no formulas
            for i in range(*token.map):
                lines[i] = _INLINE.sub(lambda m: mathml(m[1], False) if m[1] else m[0], lines[i])
    return "\n".join(lines)


def _unlinked(text: str) -> str:
    return re.sub(r"(?<!!)\[([^]\n]*)\]\((?!https?:)[^)\s]*\)", r"\1", text)


def as_html(text: str) -> str:
    """Links within the course become plain text."""
    return str(_MARKDOWN.render(_unlinked(displayed_apart(text))))


def as_line(text: str) -> str:
    return str(_MARKDOWN.renderInline(_unlinked(text)))
