"""Turn columns of cells into a DataFrame, and say what was assumed on the way."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from sae_teach import _checks as checks
from sae_teach._language import tr, tr_count
from sae_teach.files._blocks import Cells, map_in_threads
from sae_teach.files._cells import DASHES, Notes, as_text
from sae_teach.files._columns import BOOLEANS, FLAGGED, Column
from sae_teach.files.formats import UnclearDecimalError


def convert(
    cells: dict[str, Cells], rows: pd.Index, others: list[Cells], *, decimal: str | None,
    usual: str | None, percent: str, dash: str, text: Collection[str], labels: Collection[str],
    missing: Mapping[str, Collection[Any]], notes: Notes,
) -> pd.DataFrame:  # fmt: skip
    """Make the table. `cells` is emptied on the way, to free its memory.

    The decimal mark is `usual` unless the cells show it. `others` are the columns that were not
    chosen, and are read only to find that mark.
    """

    def examined(name: str) -> Column:
        whole, top = cells.pop(name), None
        if len(chunks := [chunk for chunk in whole.text.chunks if len(chunk)]) > 1:
            first = Cells(pa.chunked_array(chunks[:1]))
            top = Column(name, first, rows[: len(first.text)], missing[name])
            top = top if name in text else top.examine(name in labels, dash)
        column = Column(name, whole, rows, missing[name], top)
        return column if name in text else column.examine(name in labels, dash)

    def numbers(column: Column, assumed: str | None) -> np.ndarray:
        values = column.numbers(_decimal_mark(column, decimal, assumed, usual))
        _report_possible_misreadings(column, notes)
        values = _percentages(column, values, percent, notes)
        with np.errstate(invalid="ignore"):
            whole = values.astype(np.int64)
        return whole if (whole == values).all() and np.abs(whole).max(initial=0) < 2**53 else values

    table: dict[str, Any] = dict.fromkeys(cells)
    marked: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    marks, undecided = set(), []
    for column in map_in_threads(examined, list(table)):
        name, zeros = column.name, column.among(DASHES if column.kind == "numbers" else [])
        written = ~column.among([""]) & (column.counts > 0)
        for i in np.flatnonzero((column.blanked | zeros) & written):
            meaning = tr("missing") if column.blanked[i] else "0"
            marked[column.shapes[i].as_py(), meaning][name] = int(column.counts[i])
        if column.kind == "numbers":
            marks |= column.marks
            if decimal or column.marks or not column.ambiguous.any():
                table[name] = numbers(column, None)
            else:
                undecided.append(column)  # for the other columns to show the decimal mark
        elif name not in text and column.is_boolean:
            table[name] = column.among([word for word in BOOLEANS if BOOLEANS[word]])[column.codes]
        else:
            table[name] = column.text()
            if column.kind == "mostly numbers" and not (column.has_codes or name in labels):
                odd = column.matches(FLAGGED)
                advice = (
                    tr("If such letters are flags, cut them off with .str.split().str[0].")
                    if odd.any()
                    else tr(
                        "If that row is no data, give header= or last_row=. Or else use missing=."
                    )
                )
                example = column.example(odd if odd.any() else column.words)
                checks.warn(
                    tr(
                        "Column {name!r} is text, because of {example}. {advice}",
                        name=name,
                        example=example,
                        advice=advice,
                    )
                )
    for other in others if undecided else []:
        column = Column("", other, rows[: len(other.text)], ()).examine(False, dash)
        marks |= column.marks if column.kind == "numbers" else set()
    for column in undecided:
        table[column.name] = numbers(column, "".join(marks) if len(marks) == 1 else None)

    for (mark, meaning), counts in marked.items():
        note = tr_count(
            "{mark!r} was read as {meaning} in {count:,} cell of {names}.",
            "{mark!r} was read as {meaning} in {count:,} cells of {names}.",
            counts.total(),
            mark=mark,
            meaning=meaning,
            names=checks.listing(map(repr, counts)),
        )
        if mark in DASHES and dash != "zero":
            note += " " + tr("If it means zero, give dash='zero'.")
            notes.dash_read_as_missing = True
        notes.append(note)
    for name, values in table.items():
        if missing[name] and (count := pd.isna(values).sum()):
            notes.append(tr("Column {name!r} now has {count:,} missing.", name=name, count=count))
    return pd.DataFrame(table, copy=False)


def _decimal_mark(
    column: Column, decimal: str | None, assumed: str | None, usual: str | None
) -> str:
    """Decide the column's decimal mark. `assumed` is the one that the other columns show."""
    (point, comma), marks = column.readings.T, column.marks
    if len(marks) == 2:
        raise ValueError(
            tr(
                "Column {name!r} mixes decimal marks: {first} and {second}. Correct it, or give "
                "text=.",
                name=column.name,
                first=column.example(np.isnan(comma) & ~np.isnan(point)),
                second=column.example(np.isnan(point) & ~np.isnan(comma)),
            )
        )
    if decimal is not None and marks - {decimal}:
        example = column.example(np.isnan(point) != np.isnan(comma))
        raise ValueError(
            tr(
                "Column {name!r} has {example}, which contradicts decimal={decimal!r}.",
                name=column.name,
                example=example,
                decimal=decimal,
            )
        )
    differ = column.ambiguous
    if (mark := decimal or next(iter(marks), None)) or not differ.any():
        return mark or "."
    dots, stored = (abs(point) < abs(comma))[differ], column.cells.numbers
    whole = stored is None or np.array_equal(np.rint(stored), stored, equal_nan=True)
    if whole and column.footnoted[differ].all() and (dots.all() or not dots.any()):
        # A footnote makes somebody type a count by hand, with its thousands mark.
        large = column.matches(r"^\d{4}").any() or stored is not None and (stored >= 1000).any()
        if assumed or usual and dots.all() or not large:
            checks.warn(
                tr(
                    "Column {name!r} has {example} among whole numbers, so that mark is taken for "
                    "thousands. If it is for decimals, give decimal=.",
                    name=column.name,
                    example=column.example(differ),
                )
            )
        return "," if dots.all() else "."
    if assumed is None and not (usual == "." and dots.all()):
        raise UnclearDecimalError(
            tr(
                "Column {name!r} has {example}, and nothing shows whether that mark is for "
                "decimals or thousands. Give decimal='.' or decimal=','.",
                name=column.name,
                example=column.example(differ),
            )
        )
    return assumed or "."


def _report_possible_misreadings(column: Column, notes: Notes) -> None:
    """Point out numbers that may have been meant as something else."""
    if count := column.count(noted := column.footnoted & column.numeric):
        notes.append(
            tr(
                "Footnote marks were dropped from {count:,} of the numbers in {name!r}, such as "
                "{example}.",
                count=count,
                name=column.name,
                example=column.example(noted),
            )
        )
    if column.numeric.any() and (column.matches(r"^\(") & ~noted)[column.numeric].all():
        checks.warn(
            tr("Column {name!r} is all in brackets, and is read as negative.", name=column.name)
        )
    note_marks = [row[:3] for row in notes.skipped_rows if re.match(r"\(\d\)", row)]
    if found := [c for c in note_marks if c not in column.missing and column.cells.equals(c).any()]:
        checks.warn(
            tr(
                "Column {name!r} has {mark}, which is read as a negative number. If it stands for "
                "the footnote, list it in missing=.",
                name=column.name,
                mark=found[0],
            )
        )
    text, two = column.cells.text, column.matches(r"^\d+\.1\d$")
    if not (two.any() and column.matches(r"^\d+\.1$").any()) or len(text[:30_000].unique()) > 9_999:
        return  # codes are few
    spellings = {each for each in text.unique().to_pylist() if re.fullmatch(r"\d+\.[1-9]0?", each)}
    if value := min((each for each in spellings if f"{each}0" in spellings), default=None):
        checks.warn(
            tr(
                "Column {name!r} has {value} and {value}0, which are now one number. If they are "
                "codes, list the column in text=.",
                name=column.name,
                value=value,
            )
        )


def _percentages(column: Column, values: np.ndarray, percent: str, notes: Notes) -> np.ndarray:
    has_percent = column.matches("%") & column.numeric
    if not has_percent.any() or percent == "number":
        return values
    if (plain := ~has_percent[column.codes] & (np.abs(values) > 0)).any():
        first = int(plain.argmax())
        raise ValueError(
            tr(
                "Column {name!r} has {example} but {value} in row {row}. If all are in percent, "
                "give percent='number'.",
                name=column.name,
                example=column.example(has_percent),
                value=as_text(values[first]),
                row=column.rows[first],
            )
        )
    notes.append(tr("Column {name!r} is read as fractions: 12% is 0.12.", name=column.name))
    codes, distinct = pd.factorize(values, use_na_sentinel=False)
    return np.array([float(f"{value / 100:.15g}") for value in distinct])[codes]
