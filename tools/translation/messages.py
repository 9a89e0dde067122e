"""Find the package's own texts."""

import ast
from collections.abc import Iterator
from pathlib import Path

from jinja2.ext import babel_extract

from sae_teach import lessons
from translation import ROOT, Passage

# The arguments of each function that are translated.
_FUNCTIONS = {"tr": [0], "phrase": [0], "tr_count": [0, 1], "refuse": [2]}


def messages() -> list[Passage]:
    package = ROOT / "sae_teach"
    found = [(path, text) for path in sorted(package.rglob("*.py")) for text in _in_code(path)]
    found += [(path, text) for path in sorted(package.rglob("*.html")) for text in _in_page(path)]
    for path in sorted(package.rglob("*.md")):
        paragraphs = path.read_text(encoding="utf-8").strip().split("\n\n")
        found += [(path, text) for text in paragraphs if not text.startswith(("<", "{", "---"))]
    for module in lessons.modules("exercises").values():
        judges = [*module.EXERCISES.values(), *vars(module).values()]
        said = (each.feedback for each in judges if hasattr(type(each), "feedback"))
        found += [(Path(str(module.__file__)), text) for texts in said for text in texts]
    for module in lessons.modules("assignment").values():
        texts = [module.PROBLEM.introduction, *module.PROBLEM.questions]
        found += [(Path(str(module.__file__)), text) for text in texts]
    return [Passage(text, "message", path.relative_to(ROOT).as_posix()) for path, text in found]


def _in_code(path: Path) -> Iterator[str | tuple[str, str]]:
    nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
    for call in sorted((n for n in nodes if isinstance(n, ast.Call)), key=lambda n: n.lineno):
        name = getattr(call.func, "id", getattr(call.func, "attr", ""))
        given = [call.args[i] for i in _FUNCTIONS.get(name, []) if i < len(call.args)]
        if any(isinstance(each, ast.JoinedStr | ast.BinOp | ast.IfExp) for each in given):
            raise ValueError(
                f"{path}:{call.lineno}: give {name} one whole text, with placeholders."
            )
        texts = [str(each.value) for each in given if isinstance(each, ast.Constant)]
        if texts:
            yield texts[0] if len(texts) == 1 else (texts[0], texts[1])


def _in_page(path: Path) -> Iterator[str | tuple[str, str]]:
    options = {"trimmed": "true", "newstyle_gettext": "true", "silent": "false"}
    with open(path, "rb") as file:
        for _, _, found, _ in babel_extract(file, ["_", "gettext", "ngettext"], [], options):
            texts = [found] if isinstance(found, str) else [each for each in found or [] if each]
            if texts:
                yield texts[0] if len(texts) == 1 else (texts[0], texts[1])
