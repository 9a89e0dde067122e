"""Decide what each column's cells are: numbers, codes or text."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach.files._cells import readings, tidy

_NEVER_A_NAME = {
    "",
    "n/a",
    "#n/a",
    "#n/d",
    "null",
    "nan",
    "<na>",
    "\\n",
    "s/d",
    "n/d",
    "n.d.",
    "n.a.",
}
_NEVER_A_NAME |= {".", "..", "...", "…", "-", "--", "–", "—", "?", "#div/0!", "#value!", "#null!"}
NO_NUMBER = _NEVER_A_NAME | {
    "na",
    "nd",
    "none",
    "nil",
    "missing",
    "unknown",
    "no data",
    "sin dato",
}
NO_NUMBER |= {"sin datos", "not available", "no disponible", "no aplica", ":"}
_TRUTHS = {"true": True, "false": False, "verdadero": True, "falso": False}
_CODE = re.compile(r"0\d+|\d{16,}", re.A)


@dataclass
class Column:
    """A column's distinct values, and for each row the position of its own."""

    name: str
    rows: pd.Index
    codes: np.ndarray
    values: np.ndarray
    numbers: np.ndarray | None = None  # each value's two readings, if this is a numeric column
    marks: set[str] = field(default_factory=set)  # the decimal marks that its values insist on

    def example(self, chosen: np.ndarray) -> str:
        first = int(chosen[self.codes].argmax())
        return f"{self.values[self.codes[first]]!r} in row {self.rows[first]}"


def convert(
    cells: pd.DataFrame, *, decimal: str | None, usual: str | None, percent: str,
    text: Collection[str], missing: Mapping[str, Collection[Any]], notes: list[str],
) -> pd.DataFrame:  # fmt: skip
    """`usual` is the decimal mark to assume when no number in the file settles it."""
    columns = [_examine(name, cells[name], name in text, missing[name]) for name in cells]
    marks = set().union(*(column.marks for column in columns))
    assumed = marks.pop() if len(marks) == 1 else None
    converted = {}
    for column in columns:
        if column.numbers is None:
            values = pd.Series(column.values).infer_objects().to_numpy()
        else:
            values = _numbers(column, column.numbers, decimal, assumed, usual)
            _doubts(column, values)
            values = np.where(np.isin(values, as_numbers(missing[column.name])), np.nan, values)
            values = _percentages(column, values, percent, notes)
            whole = np.all(np.abs(values) < 2**53) and np.all(values % 1 == 0)
            values = values.astype(np.int64) if whole else values
        converted[column.name] = values[column.codes]
        if missing[column.name] and (count := pd.isna(converted[column.name]).sum()):
            notes.append(f"Column {column.name!r} now has {count:,} missing.")
    return pd.DataFrame(converted)


def _examine(name: str, cells: pd.Series, as_text: bool, missing: Collection[Any]) -> Column:
    codes, values = pd.factorize(cells.to_numpy(dtype=object), use_na_sentinel=False)
    if not as_text and (column := _plain_numbers(name, cells.index, codes, values)):
        return column
    values = np.array([tidy(value) for value in values], dtype=object)
    words = pd.Series([_as_text(value) for value in values], dtype=object)
    lower = pd.Series([word.lower() for word in words], dtype=object)
    given = words.isin([_as_text(each) for each in missing]).to_numpy()
    blank, absent = (given | lower.isin(each).to_numpy() for each in (_NEVER_A_NAME, NO_NUMBER))
    column = Column(name, cells.index, codes, values)
    found = [
        None if gone or as_text else readings(v) for v, gone in zip(values, absent, strict=True)
    ]
    numeric = np.array([each is not None for each in found])

    only_napo = not numeric.any() and not blank.all()  # a column of nothing but "NA" is text
    coded = any(isinstance(value, str) and _CODE.fullmatch(value) for value in values)
    if as_text or only_napo or not (numeric | absent).all():
        if not (as_text or coded) and numeric[codes].sum() > 2 * (~numeric & ~absent)[codes].sum():
            checks.warn(
                f"Column {name!r} is text, because of {column.example(~numeric & ~absent)}. "
                "Correct it, or list it in missing=."
            )
        if not as_text and lower.isin(list(_TRUTHS)).all():
            column.values = lower.map(_TRUTHS).to_numpy()
        else:
            column.values = np.where(given | (words == "") if as_text else blank, np.nan, words)
    elif coded:
        column.values = np.where(absent, np.nan, words)
    else:
        column.numbers = np.array([each or (np.nan, np.nan) for each in found], dtype=float)
        impossible = np.isnan(column.numbers[numeric]).any(axis=0)
        column.marks = {mark for mark, no in zip(",.", impossible, strict=True) if no}
    return column


def _plain_numbers(
    name: str, rows: pd.Index, codes: np.ndarray, values: np.ndarray
) -> Column | None:
    """A short cut for the usual column, of bare numbers and blanks with an evident decimal mark."""
    if pd.api.types.infer_dtype(values) != "string" or pd.isna(values).any():
        return None
    text = "\n".join(values) + "\n"
    mark = "," if "," in text else "."
    bare = re.fullmatch(rf"(?:(?:-?(?:0|[1-9]\d{{0,14}})(?:\{mark}\d+)?)?\n)*+", text, re.A)
    evident = mark not in text or re.search(rf"\{mark}(\d\d?|\d{{4,}})\n", text)
    if not (bare and evident and text.count("\n") == len(values)):
        return None
    numbers = np.array([line or "nan" for line in text.replace(",", ".").split("\n")[:-1]], float)
    other = np.where([mark in value for value in values], np.nan, numbers)
    both = np.column_stack([numbers, other] if mark == "." else [other, numbers])
    return Column(name, rows, codes, values, both, {mark} if mark in text else set())


def as_numbers(values: Collection[Any]) -> list[float]:
    return [found[0] for found in map(readings, values) if found]


def _doubts(column: Column, numbers: np.ndarray) -> None:
    """Warn about numbers that may have been meant as something else."""
    known = column.values[~np.isnan(numbers)]
    if len(known) and all(isinstance(value, str) and value.startswith("(") for value in known):
        checks.warn(f"Column {column.name!r} is all in brackets, and is read as negative.")
    if len(known) < 10_000:  # codes are few
        spellings = set(known)
        for value in known:
            if re.fullmatch(r"\d+\.[1-9]", str(value)) and f"{value}0" in spellings:
                checks.warn(
                    f"Column {column.name!r} has {value} and {value}0, which are now one number. "
                    "If they are codes, list the column in text=."
                )
                break


def _as_text(value: Any) -> str:
    if isinstance(value, str):
        return value
    if pd.isna(value):
        return ""
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def _numbers(
    column: Column, both: np.ndarray, decimal: str | None, assumed: str | None, usual: str | None
) -> np.ndarray:
    point, comma = both.T
    if len(column.marks) == 2:
        raise ValueError(
            f"Column {column.name!r} mixes decimal marks: "
            f"{column.example(np.isnan(comma) & ~np.isnan(point))} and "
            f"{column.example(np.isnan(point) & ~np.isnan(comma))}. Correct it, or give text=."
        )
    if decimal is not None and column.marks - {decimal}:
        example = column.example(np.isnan(point) != np.isnan(comma))
        raise ValueError(
            f"Column {column.name!r} has {example}, which contradicts decimal={decimal!r}."
        )
    mark = decimal or next(iter(column.marks), assumed)
    differ = np.abs(point - comma) > 0
    if (
        mark is None
        and differ.any()
        and not (usual == "." and (abs(point) < abs(comma))[differ].all())
    ):
        raise ValueError(
            f"Column {column.name!r} has {column.example(differ)}, and nothing shows whether that "
            "mark is for decimals or thousands. Give decimal='.' or decimal=','."
        )
    return comma if mark == "," else point


def _percentages(column: Column, values: np.ndarray, percent: str, notes: list[str]) -> np.ndarray:
    signed = np.array([isinstance(value, str) and "%" in value for value in column.values])
    if not signed.any() or percent == "number":
        return values
    if (bare := ~signed & (np.abs(values) > 0)).any():
        raise ValueError(
            f"Column {column.name!r} has {column.example(signed)} but {column.example(bare)}. "
            "If all are in percent, give percent='number'."
        )
    notes.append(f"Column {column.name!r} is read as fractions: 12% is 0.12.")
    return np.array([float(f"{value / 100:.15g}") for value in values])
