"""Find the table among the rows of a file: below its title, and above its notes."""

import re
from collections import deque
from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from sae_teach import _checks as checks
from sae_teach.files._blocks import Block, Cells
from sae_teach.files._cells import looks_numeric, shown
from sae_teach.files._footer import SOURCE, footer
from sae_teach.files._header import Merged, Top

LOOK, _LONGEST_FOOTER = 100, 2000  # rows
_TOTAL = re.compile(r"(grand )?totale?s?\b|na[ct]ional$", re.I)


def find_table(
    blocks: Iterator[Block], merged: list[Merged] | None, header: list[int], last_row: int | None,
    choose: Callable[[list[str]], list[str]], notes: list[str],
) -> tuple[dict[str, Cells], pd.Index, list[Cells]]:  # fmt: skip
    """The chosen columns, their rows' numbers in the file, and the start of each other column.

    `merged` is None for a text file. In a workbook, the length of a row means nothing.
    """
    first = next(blocks, None)
    if first is None:
        raise ValueError("The file holds no data in its first rows.")
    look = min(len(first.lengths), max(header, default=0) + LOOK, last_row or np.inf)
    rows = first.rows(np.arange(look))
    for row in rows if merged is not None else []:
        while row and row[-1] == "":
            row.pop()
    top = Top(rows, merged or [])
    for number in header:
        if number > len(rows) or not shown(top.seen[number - 1]):
            raise ValueError(f"Row {number} is empty, so it cannot be the header. Give header=.")
    heads = [number - 1 for number in header] or top.header()
    start = heads[-1] + 1
    notes += [
        f"Skipped row {i + 1}: {shown(row)}"
        for i, row in enumerate(rows[:start])
        if i not in heads and shown(row)
    ]
    if len(heads) > 1:
        notes.append(f"The names join rows {checks.listing(i + 1 for i in heads)}.")
    width = max(len(rows[i]) for i in heads) if merged is None else len(first.columns)
    given = (top.names(heads) + [""] * width)[:width]
    names = _unique([name or f"column {j + 1}" for j, name in enumerate(given)])
    places = {name: names.index(name) for name in choose(names)}

    body = _Body(width, list(places.values()), [top.own[i] for i in heads], start, last_row)
    for block in chain([first], blocks):
        body.add(block)
        if last_row and body.done >= last_row:
            notes.append(f"Skipped all below row {last_row}.")
            break
    keep, lengths, beyond, lone, empty = map(np.concatenate, zip(*body.facts, strict=True))
    numbers, tail = pd.RangeIndex(1, len(keep) + 1, name="row"), body.tail()
    if last_row is None and sum(map(bool, given)) > 1:
        gaps = numbers[empty & (numbers > (keep & ~lone).argmax())]
        keep[[number - 1 for number in footer(tail, width, gaps, notes)]] = False
    if (
        start + 1 < len(rows)
        and keep[start : start + 2].all()
        and _is_units(*top.own[start : start + 2])
    ):
        keep[start] = False
        checks.warn(f"Row {start + 1} was taken for units and left out: {shown(rows[start])}")
    if not keep.any():
        raise ValueError(f"There are no data below the header in row {start}.")
    checks.refuse(
        keep & beyond,
        numbers,
        "There are more cells than the header has",
        "Put quotes around text that has the separator, or give separator=, header= or last_row=.",
    )
    advice = "If the table ends above it, give last_row=."
    if (short := keep & (lengths < max(j + 1 for j, name in enumerate(given) if name))).any():
        checks.warn(
            f"Row {checks.listing(numbers[short])} ends early. The rest is missing. {advice}"
        )
    elif inside := [number for number in body.sources if keep[number - 1]]:
        checks.warn(f"Row {checks.listing(inside)} looks like a note, and is kept. {advice}")
    if again := [number for number in body.headers if keep[number - 1] and empty[number - 2]]:
        checks.warn(f"Row {checks.listing(again)} may start another table, and is kept. {advice}")
    kept = numbers[keep]
    for number in sorted({kept[0], kept[-1]}):
        row = rows[number - 1] if number <= len(rows) else tail.get(number, [])
        if any(_TOTAL.match(str(cell)) for cell in [cell for cell in row if cell != ""][:2]):
            checks.warn(f"Row {number} looks like a total. It is kept: drop it if it is one.")

    table = {}
    for name, j in places.items():
        cells = _filled_down(body.column(j), j, merged or [], keep, name, notes).where(keep)
        if given[j] or len(places) < len(names) or cells.filled().any():
            table[name] = cells
    others = (cells for j, cells in enumerate(first.columns) if j not in places.values())
    return table, kept, [cells.where(keep[: len(first.lengths)]) for cells in others]


class _Body:
    """Gathers the chosen columns, a few facts about every row, and the last rows whole."""

    def __init__(
        self,
        width: int,
        places: list[int],
        heads: list[list[Any]],
        start: int,
        last_row: int | None,
    ) -> None:
        self._width, self._heads, self._start, self._end = width, heads, start, last_row or np.inf
        self._parts: dict[int, list[Cells]] = {j: [] for j in places}
        self._last: deque[tuple[int, Block, np.ndarray]] = deque(maxlen=2)
        self.facts: list[tuple[Any, ...]] = []
        self.sources: list[int] = []
        self.headers: list[int] = []
        self.done = 0

    def add(self, block: Block) -> None:
        n = len(block.lengths)
        blank = Cells(pa.chunked_array([pa.repeat("", n)]))
        columns = block.columns + [blank] * (self._width - len(block.columns))
        filled, at = np.array([column.filled() for column in columns]), self.done + np.arange(n)
        counts = filled.sum(axis=0)
        keep = (counts > 0) & (at >= self._start) & (at < self._end)
        for head in self._heads:  # as on each page of a printed table
            same = keep.copy()
            for column, cell in zip(columns[: self._width], head, strict=False):
                if same.any():
                    same &= column.equals(cell)
            keep &= ~same
        if isinstance(corner := self._heads[0][0], str) and corner and self._width > 1:
            self.headers += (at[keep & columns[0].equals(corner)] + 1).tolist()
        lone = keep & (counts == 1)
        if lone.any() and self._width > 1:
            found = pc.match_substring_regex(
                columns[0].text, f"^({SOURCE.pattern})", ignore_case=True
            )
            self.sources += (at[lone & found.to_numpy()] + 1).tolist()
        self.facts.append(
            (keep, block.lengths, filled[self._width :].any(axis=0), lone, counts == 0)
        )
        for j, parts in self._parts.items():
            parts.append(columns[j])
        if keep.any():
            self._last.append((self.done, block, keep * counts))
        self.done += n

    def tail(self) -> dict[int, list[Any]]:
        """The last rows, by their numbers, from well above the last one that is half full."""
        rows: dict[int, list[Any]] = {}
        full = 0
        for done, block, counts in reversed(self._last):
            chosen = np.flatnonzero(counts)[-_LONGEST_FOOTER:]
            later = full + np.cumsum(
                counts[chosen[::-1]] > max(self._width / 2, 2 * (self._width > 2))
            )
            chosen, full = chosen[later[::-1] <= LOOK], later[-1]
            rows = dict(zip((done + chosen + 1).tolist(), block.rows(chosen), strict=True)) | rows
        return {number: row for number, row in rows.items() if any(cell != "" for cell in row)}

    def column(self, j: int) -> Cells:
        first, *rest = self._parts.pop(j)
        chunks = [chunk for part in (first, *rest) for chunk in part.text.chunks]
        return Cells(
            pa.chunked_array(chunks, pa.string()), first.numbers
        )  # a workbook is one block


def _filled_down(
    cells: Cells, j: int, merged: list[Merged], keep: np.ndarray, name: str, notes: list[str]
) -> Cells:
    source = np.arange(len(keep) if merged else 0)
    for m in merged:
        if m.left == j and m.top < len(keep) and keep[m.top]:
            source[m.top : m.bottom + 1] = m.top
    if not merged or not (count := (cells.filled()[source] & ~cells.filled() & keep).sum()):
        return cells
    notes.append(f"Column {name!r} has cells merged downwards, which fill {count:,} more rows.")
    return cells.take(source)


def _is_units(row: list[Any], following: list[Any]) -> bool:
    """Is there nothing under the text columns, and only text over the numbers?"""
    numeric = [looks_numeric(cell) for cell in following]
    blank = all(cell == "" for cell, number in zip(row, numeric, strict=True) if not number)
    return row[0] == "" and any(numeric) and blank and not any(map(looks_numeric, row))


def _unique(names: list[str]) -> list[str]:
    unique: dict[str, None] = {}
    for name in names:
        new, copy = name, 1
        while new in unique:
            copy += 1
            new = f"{name} ({copy})"
        if copy > 1:
            checks.warn(f"Several columns are named {name!r}, so one is now {new!r}.")
        unique[new] = None
    return list(unique)
