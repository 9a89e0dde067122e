"""Find the notes, sources and legends below a table."""

import re
from typing import Any

import pandas as pd

from sae_teach import _checks as checks
from sae_teach._language import tr
from sae_teach.files._cells import Notes, is_word, is_year, looks_numeric

SOURCE = re.compile(
    r"(sources?|fuentes?|fontes?|(foot)?not[ea]s?|legenda?|leyenda|elabor\w+( por)?|convenções|"
    r"s[ií]mbolos|signos convencionales|special values?)(\(s\))? ?(:|\d|\(|$)|©",
    re.I,
)
_NOTE = re.compile(
    r"(elabor\w+|end of)\b|[*#(†©]|\d[/)] |.*:( |$)|.* .*(?<!\.\w)\.$|.{90}", re.I | re.S
)
_PERHAPS_A_NOTE = re.compile(r"(source|fuente|fonte|not[ea]s?)\b", re.I)  # or Fonte Boa, a town

Rows = dict[int, list[Any]]  # by their numbers in the file


def footer(tail: Rows, width: int, gaps: pd.Index, notes: Notes) -> list[int]:
    """Which of the last filled rows, by their numbers, are not data.

    `gaps` are the empty rows. A row after one stands apart, unless the table itself has gaps.
    """
    cells = {number: [cell for cell in row if cell != ""] for number, row in tail.items()}
    numeric = [number for number, row in cells.items() if any(map(looks_numeric, row[1:]))]
    several = [number for number, row in cells.items() if len(row) > 1]
    no_gaps = not (gaps < max(numeric or several, default=0)).any()
    after_gap = {number for number in tail if no_gaps and number - 1 in gaps}
    short = {number for number, row in tail.items() if len(row) < width}

    legend = _legend(cells, width, after_gap, short, has_numbers=bool(numeric))
    above = {number: row for number, row in cells.items() if number not in legend}
    found = _one_cell_notes(above, after_gap, short) + legend
    for number in found:
        notes.skip_row(number, tail[number])
    return found


def _legend(
    cells: Rows, width: int, after_gap: set[int], short: set[int], has_numbers: bool
) -> list[int]:
    """Find the rows from a source line or a gap to the end. They may have several cells each."""
    start, sure = None, False
    for number in reversed(list(cells)[1:]):
        first, *rest = cells[number]
        if _is_source(first, rest, set_off=number in after_gap or number in short):
            start, sure = number, True
        elif _is_data(first, rest, width, has_numbers):
            break
        elif number in after_gap and (_is_symbol(first) or not rest or number in short):
            start = start if sure else number
    found = [number for number in cells if start is not None and number >= start]
    if sure:
        return found
    if all(len(cells[number]) == 1 for number in found):
        return []  # such rows are judged one by one
    checks.warn(
        tr(
            "Row {row} and those below it were taken for a legend and left out. If they are data, "
            "give last_row=.",
            row=start,
        )
    )
    return found


def _is_source(first: Any, rest: list[Any], set_off: bool) -> bool:
    marked = ":" in str(first) or "©" in str(first) or (set_off and not rest)
    values = any(looks_numeric(cell) and not is_year(cell) for cell in rest)
    return bool(SOURCE.match(str(first))) and marked and not values


def _is_symbol(cell: Any) -> bool:
    """Is it what a legend explains, such as "..." or "x:"?"""
    return isinstance(cell, str) and (cell.endswith(":") or not any(map(str.isalnum, cell)))


def _is_data(first: Any, rest: list[Any], width: int, has_numbers: bool) -> bool:
    if not rest or (_is_symbol(first) and len(rest) == 1):
        return False
    return not all(map(is_word, rest)) if has_numbers else len(rest) + 1 >= width


def _one_cell_notes(cells: Rows, after_gap: set[int], short: set[int]) -> list[int]:
    """Find the notes among the last rows with one cell. Any other is an area with only a name."""
    last = max((number for number, row in cells.items() if len(row) > 1), default=None)
    found, past_end = [], False
    for number in [number for number in cells if last and number > last]:
        (text,) = cells[number]
        past_end = past_end or number in after_gap
        set_off = past_end or number in short
        if isinstance(text, str) and (_NOTE.match(text) or SOURCE.match(text)):
            past_end = True
            found.append(number)
        elif not looks_numeric(text) and (set_off or _PERHAPS_A_NOTE.match(str(text))):
            found.append(number)
            checks.warn(
                tr("Row {row}, {text!r}, was taken for a note and left out.", row=number, text=text)
            )
    return found
