"""Find the notes, sources and legends below a table."""

import re
from typing import Any

import pandas as pd

from sae_teach import _checks as checks
from sae_teach.files._cells import is_word, is_year, looks_numeric, shown

SOURCE = re.compile(
    r"(sources?|fuentes?|fontes?|(foot)?not[ea]s?|legenda?|leyenda|elabor\w+( por)?|convenções|"
    r"s[ií]mbolos|signos convencionales|special values?)(\(s\))? ?(:|\d|\(|$)|©",
    re.I,
)
_NOTE = re.compile(
    r"(elabor\w+|end of)\b|[*#(†©]|\d[/)] |.*:( |$)|.* .*(?<!\.\w)\.$|.{90}", re.I | re.S
)
_PERHAPS = re.compile(r"(source|fuente|fonte|not[ea]s?)\b", re.I)  # or Fonte Boa, a town


def footer(tail: dict[int, list[Any]], width: int, gaps: pd.Index, notes: list[str]) -> list[int]:
    """Which of the last filled rows, by their numbers, are not data.

    `gaps` are the empty rows. A row after one stands apart, unless the table itself has gaps.
    """
    cells = {number: [cell for cell in row if cell != ""] for number, row in tail.items()}
    numeric = [number for number, row in cells.items() if any(map(looks_numeric, row[1:]))]
    several = [number for number, row in cells.items() if len(row) > 1]
    solid = not (gaps < max(numeric or several, default=0)).any()
    apart = {number for number in tail if solid and number - 1 in gaps}

    # A legend has several cells in a row, and follows a source line or a gap.
    start, sure = None, False
    for number in list(tail)[:0:-1]:
        first, *rest = cells[number]
        key = isinstance(first, str) and (first.endswith(":") or not any(map(str.isalnum, first)))
        alone = not rest and (number in apart or len(tail[number]) < width)
        values = any(looks_numeric(cell) and not is_year(cell) for cell in rest)
        if (
            SOURCE.match(str(first))
            and (alone or ":" in str(first) or "©" in str(first))
            and not values
        ):
            start, sure = number, True
        elif (
            rest
            and not (key and len(rest) == 1)
            and (not all(map(is_word, rest)) if numeric else len(rest) + 1 >= width)
        ):
            break
        elif number in apart and not sure and (key or not rest or len(tail[number]) < width):
            start = number
    found = [number for number in tail if start is not None and number >= start]
    if not sure and all(len(cells[number]) == 1 for number in found):
        found = []
    elif not sure:
        checks.warn(
            f"Row {start} and those below it were taken for a legend and left out. If they are "
            "data, give last_row=."
        )

    # Above it, a row with one cell is a note if it reads like one, or stands apart. Otherwise it
    # is an area with nothing but a name, and stays.
    above = [number for number in tail if number not in found]
    last = max((number for number in above if len(cells[number]) > 1), default=None)
    away, quiet = False, set(found)
    for number in above[above.index(last) + 1 :] if last else []:
        (text,), away = cells[number], away or number in apart
        if isinstance(text, str) and (_NOTE.match(text) or SOURCE.match(text)):
            away = True
            quiet.add(number)
        elif (away or len(tail[number]) < width or _PERHAPS.match(str(text))) and not looks_numeric(
            text
        ):
            found.append(number)
            checks.warn(f"Row {number}, {text!r}, was taken for a note and left out.")
    notes += [f"Skipped row {number}: {shown(tail[number])}" for number in sorted(quiet)]
    return sorted({*found, *quiet})
