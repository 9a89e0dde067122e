"""Find the rows that name a table's columns, and make one name for each column."""

from collections import Counter
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from sae_teach import _checks as checks
from sae_teach.files._cells import as_text, is_word, is_year, looks_numeric, readings, shown

_MOST = 4  # rows in a header, unless merged cells say otherwise


class Merged(NamedTuple):
    """A range of merged cells, counting from 0, with both ends included."""

    top: int
    left: int
    bottom: int
    right: int


class Top:
    """The first rows of a file. `own` has each cell as it is, and `seen` fills the merged ones."""

    def __init__(self, rows: list[list[Any]], merged: list[Merged]) -> None:
        self.rows, self.width = rows, max(map(len, rows), default=0)
        self.own = [row + [""] * (self.width - len(row)) for row in rows]
        self.seen = [row.copy() for row in self.own]
        inside = (m for m in merged if m.top < len(rows) and m.left < self.width)
        self.merged = [m for m in inside if self.own[m.top][m.left] != ""]
        for m in self.merged:
            for row in self.seen[m.top : m.bottom + 1]:
                row[m.left : m.right + 1] = [self.own[m.top][m.left]] * len(
                    row[m.left : m.right + 1]
                )

    def names(self, rows: list[int]) -> list[str]:
        """With no merged cells to go by, a heading covers the blanks to its right."""
        levels = [[" ".join(as_text(cell).split()) for cell in self.seen[i]] for i in rows]
        for k, level in enumerate(levels[:-1]):
            if any(m.top <= rows[k] <= m.bottom and m.left < m.right for m in self.merged):
                continue
            for j in range(1, self.width):
                lower = [{each[i] for each in levels[k + 1 :]} - {"", level[i]} for i in (j - 1, j)]
                if not level[j] and all(lower) and all(up[j] == up[j - 1] for up in levels[:k]):
                    level[j] = level[j - 1]
        parts = (groupby(filter(None, column)) for column in zip(*levels, strict=True))
        names = [" ".join(part for part, _ in column) for column in parts]
        real = {*self._used(rows[-1]), *(j for i in rows for j in _filled(self.own[i]))}
        return [name if j in real else "" for j, name in enumerate(names)]

    def header(self) -> list[int]:
        """Start from the first row that is more than half full, and add the rows that it needs."""
        counts = [len(_filled(row)) for row in self.own]
        if not any(counts):
            raise ValueError("The file holds no data in its first rows.")
        full = [i for i, count in enumerate(counts) if count > max(counts) / 2]
        # Lines such as "Date:, 2020" above the table are narrower than it, or end in a colon.
        while (
            len(full) > 2
            and counts[full[0]] == 2
            and (
                str(self.own[full[0]][0]).endswith(":")
                or len(self.rows[full[0]]) < len(self.rows[full[-1]])
                and max(counts) > 2
            )
            and not _numbers(self.own[full[1]])
            and not self._joined(full[0] + 1)
        ):
            full.pop(0)
        first, *later = full
        if not self._joined(first) and _is_data(
            self.own[first], self.own[later[0]] if later else []
        ):
            rows = self._upwards([first - 1]) if first > 1 else []
            if len(rows) < 2 or self._faults(rows):
                raise ValueError(
                    f"Row {first + 1} should hold the columns' names, but it looks like data: "
                    f"{shown(self.own[first])}. Add the names, or give header= or separator=."
                )
            return rows
        rows = [first]
        while rows[-1] + 1 < len(self.own) and self._continues(rows):
            rows.append(rows[-1] + 1)
        if (
            rows == [first]
            and len(later) > 1
            and counts[later[0]] >= counts[first]
            and _heads(self.own[later[0]], self.own[later[1]])
        ):
            raise ValueError(
                f"Rows {first + 1} and {later[0] + 1} both look like the header. Choose with "
                f"header={later[0] + 1}, or take both with header=[{first + 1}, {later[0] + 1}]."
            )
        return self._upwards(rows)

    def _joined(self, i: int) -> bool:
        """Is some cell of this row merged with the one above?"""
        return any(m.top < i <= m.bottom for m in self.merged)

    def _used(self, last: int) -> list[int]:
        return sorted({j for row in self.own[last + 1 :] for j in _filled(row)})

    def _faults(self, rows: list[int]) -> int:
        """The number of columns with data that have no name, or share one."""
        every = self.names(rows)
        names = [every[j] for j in self._used(rows[-1])]
        return len(names) - len(set(names) - {""})

    def _upwards(self, rows: list[int]) -> list[int]:
        while self._joined(rows[0]):
            rows = [rows[0] - 1, *rows]
        tries, stub = [rows], min(self._used(rows[-1]), default=0)
        while len(rows) < _MOST and (i := rows[0] - 1) >= 0:
            cells, middle = _filled(self.own[i]), (stub + self.width) // 2
            title = max(cells, default=0) <= stub or str(self.own[i][cells[0]]).endswith(":")
            title |= any(m.top == i and m.left <= stub < middle < m.right for m in self.merged)
            pairs = zip(self.names(rows), self.names([i, *rows]), strict=True)
            title |= sum(old not in ("", new) for old, new in pairs) == 1  # it heads no group
            if title and not self._joined(i):
                break
            tries.append(rows := [i, *rows])
        return min(tries, key=self._faults)

    def _continues(self, rows: list[int]) -> bool:
        """Is the next row a part of the header too?"""
        i = rows[-1] + 1
        if self._joined(i):
            return True
        row, below = self.own[i], [each for each in self.own[i + 1 : i + 6] if _filled(each)]
        above = [
            next((self.seen[k][j] for k in rows[::-1] if self.seen[k][j] != ""), "")
            for j in range(self.width)
        ]
        new = [j for j in _filled(row) if row[j] != above[j]]
        over = [j for j in new if any(looks_numeric(each[j]) for each in below)]
        if (
            len(rows) == _MOST
            or not over
            or _is_data([row[j] for j in new], [below[0][j] for j in new])
        ):
            return False
        years = [j for j in over if is_year(row[j])]
        if not all(is_word(row[j]) or looks_numeric(row[j]) for j in over) or any(
            all(map(is_year, _numbers([each[j] for each in below]))) for j in years
        ):
            return False
        stub, copies = self._used(i)[0], Counter(above)
        spans = any(copies[above[j]] > 1 if above[j] != "" else any(above[:j]) for j in over)
        spans = spans and self._faults([*rows, i]) < self._faults(rows)
        if row[stub] == above[stub] and (row[stub] != "" or _heads(row, below[0])):
            return True
        if row[stub] == "":
            if not spans and len(years) == len(new):
                checks.warn(
                    f"Row {i + 1}, {shown(row)}, was taken for a part of the header. If it is "
                    f"data, give header={i}."
                )
            return spans or len(years) == len(new)
        wide = any(m.top <= i - 1 <= m.bottom and stub < m.right > m.left for m in self.merged)
        named = any(is_word(a) and looks_numeric(b) for a, b in zip(row, below[0], strict=True))
        return spans and bool(named and (wide or years) or self._faults([i]))


def _filled(row: list[Any]) -> list[int]:
    return [j for j, cell in enumerate(row) if cell != ""]


def _numbers(row: list[Any]) -> list[Any]:
    return [cell for cell in row if readings(cell)]


def _steps(row: list[Any]) -> set[float]:
    """The differences between a row's numbers, if they are all whole."""
    texts = [as_text(cell) for cell in _numbers(row)]
    return set(np.diff([float(t) for t in texts])) if all(map(str.isdigit, texts)) else set()


def _is_data(row: list[Any], following: list[Any]) -> bool:
    """Numbers can be names if they are years, or few, or rise as ages do."""
    numbers, steps = _numbers(row), _steps(row)
    if all(map(is_year, numbers)) or len(numbers) < len(_numbers(following)) / 2:
        return False
    ages = len(numbers) > 2 and steps != _steps(following)
    ages &= steps in ({1}, {5}) or len(numbers) > 3 and as_text(numbers[0]) == "0"
    word = any(is_word(a) and looks_numeric(b) for a, b in zip(row, following, strict=False))
    return not (following and min(steps, default=0) > 0 and (ages or word))


def _heads(row: list[Any], following: list[Any]) -> bool:
    """Has the row no numbers, and a word over every number of the following one?"""
    above = [cell for cell, below in zip(row, following, strict=True) if looks_numeric(below)]
    return bool(above) and all(map(is_word, above)) and not any(map(looks_numeric, row))
