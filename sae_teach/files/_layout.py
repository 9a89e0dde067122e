"""Find the table among the rows of a file: below its title, and above its notes."""

import re
from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._language import tr
from sae_teach.files._blocks import Block, Cells
from sae_teach.files._body import SAMPLE_ROWS, Body, RowFacts
from sae_teach.files._cells import Notes, looks_numeric, row_text
from sae_teach.files._footer import footer
from sae_teach.files._header import Merged, TopRows

_TOTAL = re.compile(r"(grand )?totale?s?\b|na[ct]ional$", re.I)


def find_table(
    blocks: Iterator[Block], merged: list[Merged] | None, header: list[int], last_row: int | None,
    choose: Callable[[list[str]], list[str]], notes: Notes,
) -> tuple[dict[str, Cells], pd.Index, list[Cells]]:  # fmt: skip
    """The chosen columns, their rows' numbers in the file, and the start of each other column.

    `merged` is None for a text file. In a workbook, the length of a row means nothing.
    """
    first = next(blocks, None)
    if first is None:
        raise ValueError(tr("The file holds no data in its first rows."))
    n_top = min(len(first.lengths), max(header, default=0) + SAMPLE_ROWS, last_row or np.inf)
    rows = first.rows(np.arange(n_top))
    for row in rows if merged is not None else []:
        while row and row[-1] == "":
            row.pop()
    top = TopRows(rows, merged or [])
    heads = _header_rows(top, rows, header, notes)
    start = heads[-1] + 1
    width = max(len(rows[i]) for i in heads) if merged is None else len(first.columns)
    headings = (top.names(heads) + [""] * width)[:width]
    names = _unique_names([name or f"column {j + 1}" for j, name in enumerate(headings)])
    places = {name: names.index(name) for name in choose(names)}

    above = [top.raw[i] for i in dict.fromkeys([*heads, *range(start)])]
    body = Body(width, list(places.values()), above, last_row)
    for block in chain([first], blocks):
        body.add(block)
        if last_row and body.done >= last_row:
            notes.append(tr("Skipped all below row {row}.", row=last_row))
            break
    facts, tail = body.facts(), body.tail()
    keep, numbers = facts.keep, pd.RangeIndex(1, body.done + 1, name="row")
    if last_row is None and sum(map(bool, headings)) > 1:
        gaps = numbers[facts.empty & (numbers > (keep & ~facts.one_cell).argmax())]
        keep[[number - 1 for number in footer(tail, width, gaps, notes)]] = False
    below = top.raw[start : start + 2]
    if len(below) == 2 and keep[start : start + 2].all() and _is_units(*below):
        keep[start] = False
        checks.warn(
            tr(
                "Row {row} was taken for units and left out: {cells}",
                row=start + 1,
                cells=row_text(rows[start]),
            )
        )
    if not keep.any():
        raise ValueError(tr("There are no data below the header in row {row}.", row=start))
    _check_rows(body, facts, numbers, named=max(j + 1 for j, name in enumerate(headings) if name))
    kept = numbers[keep]
    for number in sorted({kept[0], kept[-1]}):
        row = rows[number - 1] if number <= len(rows) else tail.get(number, [])
        if any(_TOTAL.match(str(cell)) for cell in [cell for cell in row if cell != ""][:2]):
            checks.warn(
                tr("Row {row} looks like a total. It is kept: drop it if it is one.", row=number)
            )

    table = {}
    for name, j in places.items():
        cells = _filled_down(body.column(j), j, merged or [], keep, name, notes).where(keep)
        if headings[j] or len(places) < len(names) or cells.filled().any():
            table[name] = cells
    others = (cells for j, cells in enumerate(first.columns) if j not in places.values())
    return table, kept, [cells.where(keep[: len(first.lengths)]) for cells in others]


def _header_rows(top: TopRows, rows: list[list[Any]], header: list[int], notes: Notes) -> list[int]:
    """Give the header's rows, counted from 0. They are searched for if `header` is empty."""
    for number in header:
        if number > len(rows) or not row_text(top.unmerged[number - 1]):
            raise ValueError(
                tr("Row {row} is empty, so it cannot be the header. Give header=.", row=number)
            )
    heads = [number - 1 for number in header] or top.header()
    for i, row in enumerate(rows[: heads[-1]]):
        if i not in heads and row_text(row):
            notes.skip_row(i + 1, row)
    if len(heads) > 1:
        notes.append(tr("The names join rows {rows}.", rows=checks.listing(i + 1 for i in heads)))
    return heads


def _check_rows(body: Body, facts: RowFacts, numbers: pd.Index, named: int) -> None:
    """Point out kept rows that do not fit. The header's last name is in column `named`."""
    keep = facts.keep
    checks.refuse(
        keep & facts.too_wide,
        numbers.rename(tr("row")),
        "There are more cells than the header has for {where}. Put quotes around text that has "
        "the separator, or give separator=, header= or last_row=.",
    )
    advice = tr("If the table ends above it, give last_row=.")
    if (short := keep & (facts.lengths < named)).any():
        checks.warn(
            tr(
                "Row {rows} ends early. The rest is missing. {advice}",
                rows=checks.listing(numbers[short]),
                advice=advice,
            )
        )
    elif inside := [number for number in body.sources if keep[number - 1]]:
        checks.warn(
            tr(
                "Row {rows} looks like a note, and is kept. {advice}",
                rows=checks.listing(inside),
                advice=advice,
            )
        )
    elif body.has_pages and (titles := checks.listing(numbers[keep & facts.one_cell])):
        checks.warn(
            tr("Row {rows} may be a page's title. It is kept: drop it if it is one.", rows=titles)
        )
    if again := [number for number in body.headers if keep[number - 1] and facts.empty[number - 2]]:
        checks.warn(
            tr(
                "Row {rows} may start another table, and is kept. {advice}",
                rows=checks.listing(again),
                advice=advice,
            )
        )


def _filled_down(
    cells: Cells, j: int, merged: list[Merged], keep: np.ndarray, name: str, notes: Notes
) -> Cells:
    source = np.arange(len(keep) if merged else 0)
    for m in merged:
        if m.left == j and m.top < len(keep) and keep[m.top]:
            source[m.top : m.bottom + 1] = m.top
    if not merged or not (count := (cells.filled()[source] & ~cells.filled() & keep).sum()):
        return cells
    notes.append(
        tr(
            "Column {name!r} has cells merged downwards, which fill {count:,} more rows.",
            name=name,
            count=count,
        )
    )
    return cells.take(source)


def _is_units(row: list[Any], following: list[Any]) -> bool:
    """Is there nothing under the text columns, and only text over the numbers?"""
    numeric = [looks_numeric(cell) for cell in following]
    blank = all(cell == "" for cell, number in zip(row, numeric, strict=True) if not number)
    return row[0] == "" and any(numeric) and blank and not any(map(looks_numeric, row))


def _unique_names(names: list[str]) -> list[str]:
    unique: dict[str, None] = {}
    for name in names:
        new, copy = name, 1
        while new in unique:
            copy += 1
            new = f"{name} ({copy})"
        if copy > 1:
            checks.warn(
                tr("Several columns are named {name!r}, so one is now {new!r}.", name=name, new=new)
            )
        unique[new] = None
    return list(unique)
