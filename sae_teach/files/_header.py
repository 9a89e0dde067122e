"""Find the rows that name a table's columns, and make one name for each column."""

from collections import Counter
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from sae_teach import _checks as checks
from sae_teach._language import tr
from sae_teach.files._cells import as_text, is_word, is_year, looks_numeric, readings, row_text

_MAX_HEADER_ROWS = 4  # rows in a header, unless merged cells say otherwise


class Merged(NamedTuple):
    """A range of merged cells, counting from 0, with both ends included."""

    top: int
    left: int
    bottom: int
    right: int


class TopRows:
    """The first rows of a file. `raw` has them as stored; `unmerged` fills the merged cells."""

    def __init__(self, rows: list[list[Any]], merged: list[Merged]) -> None:
        self.rows, self.width = rows, max(map(len, rows), default=0)
        self.raw = [row + [""] * (self.width - len(row)) for row in rows]
        self.unmerged = [row.copy() for row in self.raw]
        inside = (m for m in merged if m.top < len(rows) and m.left < self.width)
        self.merged = [m for m in inside if self.raw[m.top][m.left] != ""]
        for m in self.merged:
            span = slice(m.left, m.right + 1)
            for row in self.unmerged[m.top : m.bottom + 1]:
                row[span] = [self.raw[m.top][m.left]] * len(row[span])

    def names(self, rows: list[int]) -> list[str]:
        """Name each column. In a row with no merged cells, a heading covers the blanks after it."""
        levels = [[" ".join(as_text(cell).split()) for cell in self.unmerged[i]] for i in rows]
        for k, level in enumerate(levels[:-1]):
            if any(m.top <= rows[k] <= m.bottom and m.left < m.right for m in self.merged):
                continue
            for j in range(1, self.width):
                lower = [{each[i] for each in levels[k + 1 :]} - {"", level[i]} for i in (j - 1, j)]
                if not level[j] and all(lower) and all(up[j] == up[j - 1] for up in levels[:k]):
                    level[j] = level[j - 1]
        parts = (groupby(filter(None, column)) for column in zip(*levels, strict=True))
        names = [" ".join(part for part, _ in column) for column in parts]
        real = {*self._data_columns(rows[-1]), *(j for i in rows for j in _filled_at(self.raw[i]))}
        return [name if j in real else "" for j, name in enumerate(names)]

    def header(self) -> list[int]:
        """Start from the first row that is more than half full, and add the rows that it needs."""
        counts = [len(_filled_at(row)) for row in self.raw]
        if not any(counts):
            raise ValueError(tr("The file holds no data in its first rows."))
        full = [i for i, count in enumerate(counts) if count > max(counts) / 2]
        # Lines such as "Date:, 2020" above the table are narrower than it, or end in a colon.
        while (
            len(full) > 2
            and counts[full[0]] == 2
            and (
                str(self.raw[full[0]][0]).endswith(":")
                or len(self.rows[full[0]]) < len(self.rows[full[-1]])
                and max(counts) > 2
            )
            and not _numbers(self.raw[full[1]])
            and not self._merged_upwards(full[0] + 1)
        ):
            full.pop(0)
        first, *later = full
        following = self.raw[later[0]] if later else []
        if not self._merged_upwards(first) and _is_data(self.raw[first], following):
            rows = self._with_rows_above([first - 1]) if first > 1 else []
            if len(rows) < 2 or self._count_bad_names(rows):
                raise ValueError(
                    tr(
                        "Row {row} should hold the columns' names, but it looks like data: "
                        "{cells}. Add the names, or give header= or separator=.",
                        row=first + 1,
                        cells=row_text(self.raw[first]),
                    )
                )
            return rows
        rows = [first]
        while rows[-1] + 1 < len(self.raw) and self._next_is_header(rows):
            rows.append(rows[-1] + 1)
        second_is_as_full = len(later) > 1 and counts[later[0]] >= counts[first]
        if rows == [first] and second_is_as_full and _is_heading_of(following, self.raw[later[1]]):
            raise ValueError(
                tr(
                    "Rows {row} and {second} both look like the header. Choose with "
                    "header={second}, or take both with header=[{row}, {second}].",
                    row=first + 1,
                    second=later[0] + 1,
                )
            )
        return self._with_rows_above(rows)

    def _merged_upwards(self, i: int) -> bool:
        """Is some cell of this row merged with the one above?"""
        return any(m.top < i <= m.bottom for m in self.merged)

    def _data_columns(self, last: int) -> list[int]:
        return sorted({j for row in self.raw[last + 1 :] for j in _filled_at(row)})

    def _count_bad_names(self, rows: list[int]) -> int:
        """The number of columns with data that have no name, or share one."""
        every = self.names(rows)
        names = [every[j] for j in self._data_columns(rows[-1])]
        return len(names) - len(set(names) - {""})

    def _with_rows_above(self, rows: list[int]) -> list[int]:
        while self._merged_upwards(rows[0]):
            rows = [rows[0] - 1, *rows]
        candidates, start = [rows], min(self._data_columns(rows[-1]), default=0)
        while len(rows) < _MAX_HEADER_ROWS and (i := rows[0] - 1) >= 0:
            cells, middle = _filled_at(self.raw[i]), (start + self.width) // 2
            title = max(cells, default=0) <= start or str(self.raw[i][cells[0]]).endswith(":")
            title |= any(m.top == i and m.left <= start < middle < m.right for m in self.merged)
            pairs = zip(self.names(rows), self.names([i, *rows]), strict=True)
            title |= sum(old not in ("", new) for old, new in pairs) == 1  # it heads no group
            if title and not self._merged_upwards(i):
                break
            candidates.append(rows := [i, *rows])
        return min(candidates, key=self._count_bad_names)

    def _next_is_header(self, rows: list[int]) -> bool:
        """Is the next row a part of the header too?"""
        i = rows[-1] + 1
        if self._merged_upwards(i):
            return True
        row, below = self.raw[i], [each for each in self.raw[i + 1 : i + 6] if _filled_at(each)]
        above = [
            next((self.unmerged[k][j] for k in rows[::-1] if self.unmerged[k][j] != ""), "")
            for j in range(self.width)
        ]
        new = [j for j in _filled_at(row) if row[j] != above[j]]
        numeric = [j for j in new if any(looks_numeric(each[j]) for each in below)]
        if len(rows) == _MAX_HEADER_ROWS or not numeric:
            return False
        if _is_data([row[j] for j in new], [below[0][j] for j in new]):
            return False
        years = [j for j in numeric if is_year(row[j])]
        if not all(is_word(row[j]) or looks_numeric(row[j]) for j in numeric) or any(
            all(map(is_year, _numbers([each[j] for each in below]))) for j in years
        ):
            return False
        start, copies = self._data_columns(i)[0], Counter(above)
        spans = any(copies[above[j]] > 1 if above[j] != "" else any(above[:j]) for j in numeric)
        spans = spans and self._count_bad_names([*rows, i]) < self._count_bad_names(rows)
        if row[start] == above[start] and (row[start] != "" or _is_heading_of(row, below[0])):
            return True
        if row[start] == "":
            if not spans and len(years) == len(new):
                checks.warn(
                    tr(
                        "Row {row}, {cells}, was taken for a part of the header. If it is data, "
                        "give header={above}.",
                        row=i + 1,
                        cells=row_text(row),
                        above=i,
                    )
                )
            return spans or len(years) == len(new)
        wide = any(m.top <= i - 1 <= m.bottom and start < m.right > m.left for m in self.merged)
        named = any(is_word(a) and looks_numeric(b) for a, b in zip(row, below[0], strict=True))
        return spans and bool(named and (wide or years) or self._count_bad_names([i]))


def _filled_at(row: list[Any]) -> list[int]:
    return [j for j, cell in enumerate(row) if cell != ""]


def _numbers(row: list[Any]) -> list[Any]:
    return [cell for cell in row if readings(cell)]


def _steps(row: list[Any]) -> set[float]:
    """The differences between a row's numbers, if they are all whole."""
    texts = [as_text(cell) for cell in _numbers(row)]
    return set(np.diff([float(t) for t in texts])) if all(map(str.isdigit, texts)) else set()


def _is_data(row: list[Any], following: list[Any]) -> bool:
    """Is the row data? It may be a header if its numbers are years, are few, or rise like ages."""
    numbers, steps = _numbers(row), _steps(row)
    if all(map(is_year, numbers)) or len(numbers) < len(_numbers(following)) / 2:
        return False
    ages = len(numbers) > 2 and steps != _steps(following)
    ages &= steps in ({1}, {5}) or len(numbers) > 3 and as_text(numbers[0]) == "0"
    word = any(is_word(a) and looks_numeric(b) for a, b in zip(row, following, strict=False))
    return not (following and min(steps, default=0) > 0 and (ages or word))


def _is_heading_of(row: list[Any], following: list[Any]) -> bool:
    """Has the row no numbers, and a word over every number of the following one?"""
    above = [cell for cell, below in zip(row, following, strict=True) if looks_numeric(below)]
    return bool(above) and all(map(is_word, above)) and not any(map(looks_numeric, row))
