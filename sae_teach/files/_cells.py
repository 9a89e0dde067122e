"""Read one cell: tidy its text, and find the number in it."""

import re
import unicodedata
from typing import Any

import numpy as np

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060")) | dict.fromkeys(
    (0xA0, 0x202F, 0x2009), " "
)
_PLAIN = re.compile(r"[-+]?(0|[1-9]\d{0,14})(?:([.,])(\d+))?", re.A)
_DRESSED = re.compile(
    r"(\()?([-+]?)[$€£]? ?([-+]?[\d.,' ’]*\d[.,]?(?:[eE][-+]?\d+)?) ?[$€£]?(%?)(?(1)\))", re.A
)
_DIGITS = {
    mark: re.compile(
        rf"[-+]?(\d*|[1-9]\d{{0,2}}(?:{group}\d{{2,3}})*{group}\d{{3}})(\{mark}\d*)?([eE].+)?"
    )
    for mark, group in ((".", "[,' ’]"), (",", "[.' ’]"))
}


def tidy(cell: Any) -> Any:
    """Text loses its stray spaces, and the wrapping that protects it from spreadsheets."""
    if not isinstance(cell, str):
        return cell
    text = (
        cell if cell.isascii() else unicodedata.normalize("NFC", cell).translate(_INVISIBLE)
    ).strip()
    if text[:2] == '="' and text[-1] == '"':
        return text[2:-1]
    return text[1:] if text[:1] == "'" and re.match(r"'([-=+@]|\d+$)", text) else text


def readings(cell: Any) -> tuple[float, float] | None:
    """The number if the decimal mark is a point, and if it is a comma. NaN where it cannot be."""
    if not isinstance(cell, str):
        return (cell, cell) if isinstance(cell, int | float) else None
    if plain := _PLAIN.fullmatch(cell):  # most cells, and much quicker
        if plain[2] is None:
            return float(cell), float(cell)
        if len(plain[3]) != 3:
            return (
                (float(cell), np.nan)
                if plain[2] == "."
                else (np.nan, float(cell.replace(",", ".")))
            )
    cell = cell.replace("−", "-")
    if not (found := _DRESSED.fullmatch("-" + cell[:-1] if cell.endswith("-") else cell)):
        return None
    digits, sign = found[3], -1 if found[1] or found[2] == "-" else 1
    point, comma = (
        sign * float(re.sub(rf"[^-+\deE{mark}]", "", digits).replace(",", "."))
        if _DIGITS[mark].fullmatch(digits)
        else np.nan
        for mark in ".,"
    )
    return None if np.isnan(point) and np.isnan(comma) else (point, comma)


def looks_numeric(cell: Any) -> bool:
    return readings(cell) is not None
