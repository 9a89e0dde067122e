"""Work out, without a browser, the largest size of text at which a slide fits.

The measures follow static/slides.css. Text is measured in DejaVu Sans, which is wider than the
fonts that browsers usually choose, so a slide that fits here fits there.
"""

import math
import re
from collections.abc import Iterator
from functools import cache

import ziamath
from bs4 import BeautifulSoup, Tag
from matplotlib.font_manager import FontProperties, findfont
from PIL import ImageFont

_WIDTH, _HEIGHT = 1180, 680
_SIZES = (38, 34, 31, 28)
_LINE, _GAP, _FORMULA, _TABLE = 1.3, 0.55, 1.25, 0.9  # as multiples of the text's size
_LEAST_PICTURE = 300
_BLOCKS = re.compile(r"h\d|p|div|blockquote|ul|ol|li|table|pre|img|form")


def text_size(html: str, beside_picture: bool) -> tuple[int, bool]:
    """The size in pixels, and whether the slide then fits."""
    slide = BeautifulSoup(html, "html.parser")
    for size in _SIZES[-1:] if beside_picture else _SIZES:
        if _stacked(slide, size, _WIDTH) <= _HEIGHT:
            return size, True
    return _SIZES[-1], False


def _stacked(parent: Tag, size: float, width: float) -> float:
    """Its own text, and then each block that it holds."""
    heights = [_height(block, size, width) for block in _blocks(parent)]
    if lines := _lines(parent, size, width):
        heights.append(lines * _LINE * size * (1.05 if parent.find("math") else 1))
    return sum(heights) + _GAP * size * max(len(heights) - 1, 0)


def _is_block(node: Tag) -> bool:
    return bool(_BLOCKS.fullmatch(node.name)) or "formulas" in node.get_attribute_list("class")


def _blocks(parent: Tag) -> Iterator[Tag]:
    for child in parent.find_all(recursive=False):
        yield from [child] if _is_block(child) else _blocks(child)


def _height(block: Tag, size: float, width: float) -> float:
    if block.name in ("h1", "h2"):
        size = 70 if block.name == "h1" else 38
        return _lines(block, size, width) * 1.15 * size
    if block.name in ("img", "form"):
        return _LEAST_PICTURE
    if block.name == "table":
        return _table(block, _TABLE * size, width)
    if block.name == "pre":
        lines = block.get_text().splitlines()
        too_wide = 0.6 * 0.9 * size * max(map(len, lines), default=0) > width
        return math.inf if too_wide else len(lines) * _LINE * size
    if "formulas" in block.get_attribute_list("class"):
        return _formulas(block, size, width)
    return _stacked(block, size, width - 1.3 * size * (block.name in ("ul", "ol", "blockquote")))


def _formulas(block: Tag, size: float, width: float) -> float:
    """Formulas stand side by side until a row is full."""
    rows: list[float] = []
    used = math.inf
    for formula in block.find_all("math"):
        across, down = (_FORMULA * size * each for each in _extent(str(formula)))
        if across > width:
            return math.inf
        if used + across > width:
            rows, used = [*rows, 0], 0
        rows[-1], used = max(rows[-1], down), used + across + 2 * size
    return sum(rows) + 0.6 * size * len(rows)


def _table(table: Tag, size: float, width: float) -> float:
    """A column gets its longest word, and a share of the width that is left."""
    rows = [row.find_all(["th", "td"]) for row in table.find_all("tr")]
    count = max(map(len, rows), default=0)
    columns = [[_words(row[i]) for row in rows if i < len(row)] for i in range(count)]
    least = [size * max(max(cell, default=0) for cell in column) for column in columns]
    most = [size * max(map(sum, columns[i])) for i in range(count)]
    spare = width - 1.2 * size * count - sum(least)
    if spare < 0:
        return math.inf
    share = min(1, spare / max(sum(most) - sum(least), 1))
    widths = [a + share * (b - a) + 1 for a, b in zip(least, most, strict=True)]
    lines = (max(map(_lines, row, [size] * count, widths), default=0) for row in rows)
    return sum((_LINE * each + 0.4) * size + 1 for each in lines)


def _lines(block: Tag, size: float, width: float) -> int:
    lines, used = 0, math.inf
    for word in _words(block):
        if used + size * (word - 0.3) > width:
            lines, used = lines + 1, 0
        used += size * word
    return lines + len(block.find_all("br"))


def _words(node: Tag, bold: bool = False) -> list[float]:
    """The width of each word with its space, as a multiple of the text's size."""
    bold = bold or node.name in ("h1", "h2", "h3", "th", "strong", "b")
    widths: list[float] = []
    for child in node.children:
        if not isinstance(child, Tag):
            widths += [_font(bold).getlength(f"{word} ") / 100 for word in str(child).split()]
        elif child.name == "math":
            widths.append(1.12 * _extent(str(child))[0] + 0.3)
        elif not _is_block(child):
            widths += _words(child, bold)
    return widths


@cache
def _extent(mathml: str) -> tuple[float, float]:
    try:
        across, down = ziamath.Math(mathml, size=100).getsize()
    except Exception:  # a formula that this library cannot lay out may still be right
        return len(BeautifulSoup(mathml, "html.parser").get_text()) * 0.6, 2
    return across / 100, down / 100


@cache
def _font(bold: bool) -> ImageFont.FreeTypeFont:
    face = FontProperties(family="DejaVu Sans", weight="bold" if bold else "normal")
    return ImageFont.truetype(findfont(face), 100)
