"""Read one cell: tidy its text, and find its number, its footnote or its mark for no data."""

import re
import unicodedata
from typing import Any

import numpy as np

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060")) | dict.fromkeys(
    (0xA0, 0x202F, 0x2009), " "
)
_DRESSED = re.compile(
    r"(\()?([-+]?)[$€£]? ?([-+]?[\d.,' ’]*\d[.,]?(?:[eE][-+]?\d+)?) ?[$€£]?(%?)(?(1)\))", re.A
)
_DIGITS = {
    mark: re.compile(
        rf"[-+]?(\d*(\{mark}\d*)?([eE].+)?"
        rf"|[1-9]\d{{0,2}}({group}\d{{2,3}})*{group}\d{{3}}(\{mark}\d*)?)"
    )
    for mark, group in ((".", "[,' ’]"), (",", "[.' ’]"))
}
_CALL = r"\((?:\d\d?|[a-zA-Z]|\*+)\)|\[(?:note )?\w\w?\]|[*†‡]+"
FOOTNOTE = rf"^(?:(?:{_CALL}) ?)+|(?: ?(?:{_CALL}|⁽?[⁰¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᶜ]+⁾?)| [1-9a-z]/)+$"

DASHES = {"-", "--", "–", "—", "−"}
NEVER_A_NAME = DASHES - {"−"} | {"", ".", "..", "...", "…", "?", "\\n", "null", "nan", "<na>"}
NEVER_A_NAME |= {"n/a", "s/d", "n/d", "n.d.", "n.a."}
NEVER_A_NAME |= {"#n/a", "#n/d", "#div/0!", "#value!", "#null!"}
NEVER_A_CODE = NEVER_A_NAME | {"na", "nd", "none", "nil", "missing", "unknown", "no data", ":"}
NEVER_A_CODE |= {"sin dato", "sin datos", "not available", "no disponible", "no aplica"}
NO_NUMBER = NEVER_A_CODE | DASHES | {"x", "*", "**", "***", "....", "---", "s/i", "s.i.", "s.i"}
NO_NUMBER |= {"sem dado", "sem dados", "sem informação", "não disponível", "não se aplica"}
NO_NUMBER |= {"sin información", "not applicable", "suppressed", "non disponible"}
NO_NUMBER |= {
    form.format(*letters)
    for letters in ("na", "nd", "ne", "nr", "ns", "sd")
    for form in ("{}{}", "{}{}.", "{}.{}", "{}.{}.", "{}. {}.", "{}/{}", "{}/{}.", "({}{})")
}
NO_NUMBER |= {form.format(letter) for letter in "cdsuxz" for form in ("({})", "[{}]")}


class Notes(list[str]):
    """The sentences for ``attrs["notes"]``, with the facts that later steps need."""

    def __init__(self) -> None:
        self.skipped_rows: list[str] = []
        self.dash_read_as_missing = False

    def skip_row(self, number: int, row: list[Any]) -> None:
        self.skipped_rows.append(shown(row))
        self.append(f"Skipped row {number}: {shown(row)}")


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


def bare(cell: str) -> str:
    """Without its footnote marks, unless it is a number as it stands: "(1)" is -1."""
    return cell if readings(cell) else re.sub(FOOTNOTE, "", cell)


def looks_numeric(cell: Any) -> bool:
    return readings(bare(cell) if isinstance(cell, str) else cell) is not None


def is_word(cell: Any) -> bool:
    """Is it neither blank, nor a number, nor a mark for no data?"""
    heading = cell in ("x", "sd", "SD")
    return heading or not (looks_numeric(cell) or str(cell).lower() in NO_NUMBER)


def is_year(cell: Any) -> bool:
    return looks_numeric(cell) and bool(re.match(r"(19|20)\d\d(?![\d.,])", as_text(cell)))


def as_text(cell: Any) -> str:
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def shown(row: list[Any]) -> str:
    return " | ".join(" ".join(as_text(cell).split()) for cell in row if cell != "")[:80]
