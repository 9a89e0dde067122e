"""Cut a notebook, a page or the outline into passages, and put their translations in place."""

import ast
import copy
import io
import re
import tokenize
from collections.abc import Callable

import nbformat
from nbformat import NotebookNode

from translation import ROOT, Passage

Translate = Callable[[Passage], str]

_BETWEEN = r"^[ \t]*(?:<!--.*-->|</details>)?[ \t]*$"
_PARAGRAPH = re.compile(
    rf"^(?:(?:```(?s:.*?)\n```|\$\$(?s:.*?)\$\$.*|(?!{_BETWEEN}).+)(?:\n(?!{_BETWEEN}))?)+", re.M
)
_NOT_WORDS = re.compile(r"```[^#]*?```|\$\$(?:(?!\\text).)*?\$\$|</?\w+>", re.S)
_FOR_A_TOOL = re.compile(r"#+ (?:BEGIN |END |fmt:|noqa)")
_OUTLINE = re.compile(r'(?:(?<=question = ")|(?<=teaches = ")|(?<=data = ")|(?<=\[parts\."))[^"]+')
SLIDE_TEXTS = ("title", "body", "notes")


def _has_words(text: str) -> bool:
    return bool(re.search("[A-Za-z]{2}", text))


def markdown(text: str, translate: Translate) -> str:
    """A passage is a paragraph, a list, a table, a formula with words or code with comments."""

    def paragraph(found: re.Match[str]) -> str:
        said = _has_words(_NOT_WORDS.sub("", found[0]))
        return translate(Passage(found[0], "text")) if said else found[0]

    return _PARAGRAPH.sub(paragraph, text)


def comments_in(source: str) -> list[str]:
    tokens = tokenize.generate_tokens(io.StringIO(source).readline)
    return [token.string for token in tokens if token.type == tokenize.COMMENT]


def comments_for_tools(source: str) -> list[str]:
    return [each for each in comments_in(source) if _FOR_A_TOOL.match(each)]


def code(source: str, translate: Translate) -> str:
    """A passage is a statement that has a string or a comment, or some lines of comment."""
    lines = source.split("\n")
    ends = {node.lineno - 1: node.end_lineno or 0 for node in ast.parse(source).body}
    result, start = [], 0
    while start < len(lines):
        end = ends.get(start, start + 1)
        while end < len(lines) and all(_is_remark(lines[i]) for i in (start, end)):
            end += 1
        part = "\n".join(lines[start:end])
        said = _is_remark(part) or start in ends and _says_something(part)
        result.append(translate(Passage(part, "code")) if said else part)
        start = end
    return "\n".join(result)


def _is_remark(line: str) -> bool:
    return line.startswith("#") and not _FOR_A_TOOL.match(line)


def _says_something(statement: str) -> bool:
    constants = (node for node in ast.walk(ast.parse(statement)) if isinstance(node, ast.Constant))
    strings = [node.value for node in constants if isinstance(node.value, str)]
    remarks = [each for each in comments_in(statement) if _is_remark(each)]
    return any(map(_has_words, strings + remarks))


def notebook(english: NotebookNode, translate: Translate) -> NotebookNode:
    result = copy.deepcopy(english)
    for cell in result.cells:
        cell.source = (code if cell.cell_type == "code" else markdown)(cell.source, translate)
        for slide in cell.metadata.get("slides", []):
            for key in (key for key in SLIDE_TEXTS if _has_words(slide.get(key, ""))):
                slide[key] = translate(Passage(slide[key], "slide"))
    return result


def translated(name: str, translate: Translate) -> NotebookNode | str:
    """An English file of the course, with each passage replaced."""
    text = (ROOT / name).read_text(encoding="utf-8")
    if name.endswith(".ipynb"):
        return notebook(nbformat.reads(text, as_version=4), translate)
    if name.endswith(".toml"):
        without_comments = re.sub(r"\A(#.*\n)*\n", "", text)
        return _OUTLINE.sub(lambda found: translate(Passage(found[0], "text")), without_comments)
    return markdown(text, translate)


def passages_of(name: str) -> list[Passage]:
    found: list[Passage] = []

    def note(passage: Passage) -> str:
        found.append(passage)
        return str(passage.text)

    translated(name, note)
    return found
