"""What a translation must share with its English."""

import ast
import re
from collections import Counter

from translation.passages import comments_for_tools

_FENCED = re.compile(r"```.*?```", re.S)
_FORMULA = re.compile(r"`[^`\n]*`|\\\$|(\$\$.*?\$\$|\$[^$]+\$)", re.S)
_NUMBER = re.compile(r"\d+(?:[.,]\d+)*")
_PLACEHOLDER = re.compile(r"\{[a-z_]\w*(?:[.\[!:][^{}]*)?\}|%\(\w+\)[sd]|%%", re.I)


def _formulas(text: str) -> set[str]:
    """Words within a formula may be translated, and its last comma or full stop may change."""
    found = filter(None, _FORMULA.findall(_FENCED.sub("", text)))
    return {re.sub(r"\\text\{[^{}]*\}|[\s.,;]+(?=\$+$)|\s", "", each) for each in found}


def _in_text(text: str) -> dict[str, set[str] | Counter[str]]:
    fenced = (re.sub(r"\s*#.*", "", each) for each in _FENCED.findall(text))
    return {
        "formulas": _formulas(text),
        "links": Counter(re.findall(r"\]\(([^)\s]+)\)", text)),
        "HTML tags": Counter(re.findall(r"</?(?:details|summary|span|div|br)\b[^>]*>", text)),
        "headings": Counter(re.findall(r"^#+ ", _FENCED.sub("", text), re.M)),
        "table cells": Counter(str(line.count("|")) for line in re.findall(r"^\|.*", text, re.M)),
        "blocks of code": Counter(fenced),
    }


def _in_message(text: str) -> dict[str, set[str] | Counter[str]]:
    return {
        "placeholders": set(_PLACEHOLDER.findall(text)),
        "links": Counter(re.findall(r"\]\(([^)\s]+)\)", text)),
        "HTML tags": Counter(re.findall(r"</?[a-z]+\b[^>]*>", text)),
    }


def _without_strings(node: ast.AST) -> object:
    """An f-string's fields may come in another order."""
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        return "a string"
    if isinstance(node, ast.JoinedStr):
        fields = (each for each in node.values if isinstance(each, ast.FormattedValue))
        return sorted(str(_without_strings(each.value)) for each in fields) or "a string"
    plain = [value for _, value in ast.iter_fields(node) if not isinstance(value, ast.AST | list)]
    return [type(node).__name__, *plain, *map(_without_strings, ast.iter_child_nodes(node))]


def _in_code(source: str) -> dict[str, set[str] | Counter[str]]:
    return {"comments for tools": Counter(comments_for_tools(source))}


def numbers_in(text: str) -> list[str]:
    return _NUMBER.findall(text)


def faults_of(kind: str, english: str, translation: str) -> list[str]:
    if not translation.strip():
        return ["It has no translation."]
    if kind == "code":
        try:
            if _without_strings(ast.parse(english)) != _without_strings(ast.parse(translation)):
                return ["Only its strings and comments may change."]
        except SyntaxError as error:
            return [f"It is not Python: {error.msg}."]
    parts = {"code": _in_code, "message": _in_message}.get(kind, _in_text)
    ours, theirs = (
        # The width of a printed column may change with its words.
        parts(text) | {"numbers": set(numbers_in(re.sub(r":[<>^]?\d+(?=[,.}])", "", text)))}
        for text in (english, translation)
    )
    return [
        f"Its {what} differ: {sorted(Counter(ours[what]) - Counter(theirs[what]))} in English, "
        f"and {sorted(Counter(theirs[what]) - Counter(ours[what]))} here."
        for what in ours
        if ours[what] != theirs[what]
    ]
