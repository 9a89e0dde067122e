"""Find the table among the rows of a sheet: below its title, and above its notes."""

import re
from collections.abc import Iterator
from itertools import chain, islice, zip_longest
from typing import Any

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach.files._cells import looks_numeric, tidy
from sae_teach.files._columns import NO_NUMBER

_LOOK, _CHUNK = 100, 50_000  # rows
_TOTAL = re.compile(r"(grand )?totale?s?\b|na[ct]ional$", re.I)
_NOTE = re.compile(
    r"(source|fuente|fonte|not[ea]s?|elabor\w+|end of)\b|[*#(†©]|\d[/)] |.*: |.* .*\.$", re.I
)


def find_table(
    rows: Iterator[list[Any]], header: int | None, notes: list[str], ragged: bool
) -> pd.DataFrame:
    """The cells, under their columns' names and indexed by their row in the file.

    In a `ragged` source, such as a workbook, the length of a row means nothing.
    """
    top = list(islice(rows, max(_LOOK, (header or 0) + 1)))
    tidied = [[tidy(cell) for cell in row] for row in top]
    at = _header(tidied) if header is None else header - 1
    if at >= len(top) or not any(cell != "" for cell in tidied[at]):
        raise ValueError(f"Row {at + 1} is empty, so it cannot be the header. Give header=.")
    notes += [
        f"Skipped row {i + 1}: {_shown(row)}" for i, row in enumerate(tidied[:at]) if any(row)
    ]
    names = [" ".join(str(cell).split()) for cell in tidied[at]]
    cells, lengths = _cells(chain(top[at + 1 :], rows), len(names), at + 2)

    if ragged:
        names += [""] * (cells.shape[1] - len(names))
        lengths[:] = len(names)
    filled = (cells != "").to_numpy()
    repeated = (cells.to_numpy()[:, : len(names)] == np.array(names, dtype=object)).all(axis=1)
    keep = filled.any(axis=1) & ~repeated
    if sum(map(bool, names)) > 1:
        keep &= ~_footnotes(cells, filled, keep, lengths < len(names), notes)
    if keep[:2].sum() == 2 and _is_units(cells.iloc[0], cells.iloc[1]):
        keep[0] = False
        checks.warn(f"Row {at + 2} was taken for units and left out: {_shown(list(cells.iloc[0]))}")
    if not keep.any():
        raise ValueError(f"There are no data below the header in row {at + 1}.")
    checks.refuse(
        keep & filled[:, len(names) :].any(axis=1),
        cells.index,
        "There are more cells than the header has",
        "Put quotes around text that holds the separator, or give separator= or header=.",
    )
    if (short := keep & (lengths < max(i + 1 for i, name in enumerate(names) if name))).any():
        checks.warn(f"Row {checks.listing(cells.index[short])} ends early. The rest is missing.")
    used = [i for i, name in enumerate(names) if name or filled[keep, i].any()]
    table = cells.iloc[keep, used].set_axis(
        _unique([names[i] or f"column {i + 1}" for i in used]), axis=1
    )
    for row, cells_of_row in table.iloc[sorted({0, len(table) - 1}), :2].iterrows():
        if any(_TOTAL.match(str(cell)) for cell in cells_of_row):
            checks.warn(f"Row {row} looks like a total. It is kept: drop it if it is one.")
    return table


def _header(rows: list[list[Any]]) -> int:
    """The first row that is more than half as full as the table."""
    counts = [sum(cell != "" for cell in row) for row in rows]
    if not any(counts):
        raise ValueError("The file holds no data in its first rows.")
    full = [i for i, count in enumerate(counts) if count > max(counts) / 2]

    def numbers(i: int) -> list[Any]:
        return [cell for cell in rows[i] if looks_numeric(cell)]

    # Lines such as "Date:, 2020" above the table are narrower than it, or end in a colon.
    while (
        len(full) > 2
        and counts[full[0]] == 2
        and (str(rows[full[0]][0]).endswith(":") or len(rows[full[0]]) < len(rows[full[-1]]))
        and not numbers(full[1])
    ):
        full.pop(0)
    first = full[0]
    years = all(re.fullmatch(r"(19|20)\d\d", str(cell)) for cell in numbers(first))
    if not years and not (len(full) > 1 and len(numbers(first)) < len(numbers(full[1])) / 2):
        raise ValueError(
            f"Row {first + 1} should hold the columns' names, but it looks like data: "
            f"{_shown(rows[first])}. Add the names, or give header= or separator=."
        )
    if len(full) > 2 and counts[full[1]] >= counts[first] and _heads(rows[full[1]], rows[full[2]]):
        raise ValueError(
            f"Rows {first + 1} and {full[1] + 1} both look like the header. Choose with header=."
        )
    return first


def _heads(row: list[Any], following: list[Any]) -> bool:
    """Has the row no numbers, and a word over every number of the following one?"""
    above = [cell for cell, below in zip(row, following, strict=False) if looks_numeric(below)]
    words = all(str(cell).lower() not in NO_NUMBER for cell in above)
    return bool(above) and words and not any(map(looks_numeric, row))


def _cells(rows: Iterator[list[Any]], width: int, start: int) -> tuple[pd.DataFrame, np.ndarray]:
    """Gather the rows a chunk at a time, keeping one tidied copy of each repeated value."""
    chunks: list[pd.DataFrame] = []
    lengths: list[int] = []
    while chunk := list(islice(rows, _CHUNK)):
        lengths += map(len, chunk)
        columns = {}
        for i, column in enumerate(zip_longest(*chunk, fillvalue="")):
            codes, values = pd.factorize(np.array(column, dtype=object))
            columns[i] = np.array([tidy(value) for value in values], dtype=object)[codes]
        chunks.append(pd.DataFrame(columns, range(len(chunk)), dtype=object))
    span = range(max([width, *(chunk.shape[1] for chunk in chunks)]))
    chunks = [chunk.reindex(columns=span, fill_value="").astype(object) for chunk in chunks]
    cells = pd.concat(chunks) if chunks else pd.DataFrame(columns=span, dtype=object)
    return cells.set_axis(pd.RangeIndex(start, start + len(cells), name="row")), np.array(lengths)


def _is_units(row: pd.Series, following: pd.Series) -> bool:
    """Is there nothing under the text columns, and only text over the numbers?"""
    numeric = np.array([looks_numeric(cell) for cell in following])
    return bool(
        row.iloc[0] == ""
        and numeric.any()
        and not any(map(looks_numeric, row))
        and (row[~numeric] == "").all()
    )


def _footnotes(
    cells: pd.DataFrame, filled: np.ndarray, data: np.ndarray, short: np.ndarray, notes: list[str]
) -> np.ndarray:
    """Last rows with one cell are notes if they read like one, or stand apart from the table.

    Otherwise they are areas with nothing but a name, and they stay.
    """
    found, several = np.zeros(len(cells), dtype=bool), np.flatnonzero(filled.sum(axis=1) > 1)
    if len(several) == 0:
        return found
    solid, apart = filled[several[0] : several[-1]].any(axis=1).all(), False
    for i in range(several[-1] + 1, len(cells)):
        if not data[i]:
            apart = apart or bool(solid)
            continue
        text = cells.iloc[i, filled[i].argmax()]
        if isinstance(text, str) and _NOTE.match(text):
            found[i] = apart = True
            notes.append(f"Skipped row {cells.index[i]}: {text}")
        elif (apart or short[i]) and not looks_numeric(text):
            found[i] = True
            checks.warn(f"Row {cells.index[i]}, {text!r}, was taken for a note and left out.")
    return found


def _unique(names: list[str]) -> list[str]:
    unique: list[str] = []
    for name in names:
        new, copy = name, 1
        while new in unique:
            copy += 1
            new = f"{name} ({copy})"
        if copy > 1:
            checks.warn(f"Several columns are named {name!r}, so one is now {new!r}.")
        unique.append(new)
    return unique


def _shown(row: list[Any]) -> str:
    return " | ".join(str(cell) for cell in row if cell != "")[:80]
