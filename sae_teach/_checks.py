"""Turn a user's columns into arrays, or say what is wrong with them."""

import difflib
import inspect
import warnings
from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sae_teach._language import tr
from sae_teach._numbers import number_text
from sae_teach._types import BoolArray, FloatArray, IntArray

Columns = str | Sequence[str] | None


class SmallAreaWarning(UserWarning):
    """The result is valid, but there is something to know before using it."""


class IntervalWarning(SmallAreaWarning):
    """A direct estimate's interval has no width, or reaches below 0 for a positive outcome."""


class MissingColumnError(ValueError):
    """A table lacks the column `name`."""

    def __init__(self, message: str, name: Hashable = None) -> None:
        super().__init__(message)
        self.name = name


class NotAProportionError(ValueError):
    """A column that must hold proportions has a value outside 0 to 1."""


def warn(message: str, kind: type[SmallAreaWarning] = SmallAreaWarning) -> None:
    """Warn, pointing at the caller's line and not at one inside the package."""
    package = str(Path(__file__).parent)
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(kind(message), stacklevel=level)


@contextmanager
def quiet() -> Iterator[list[SmallAreaWarning]]:
    """Hold our own warnings back. Once the block has ended, the list has them."""
    held: list[SmallAreaWarning] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", SmallAreaWarning)
        yield held
    for each in caught:
        if isinstance(each.message, SmallAreaWarning):
            held.append(each.message)
        else:
            warnings.warn_explicit(each.message, each.category, each.filename, each.lineno)


def listing(labels: Iterable[Hashable], most: int = 6) -> str:
    """Name the first few distinct labels and count the others."""
    names = [
        "/".join(map(str, label)) if isinstance(label, tuple) else str(label)
        for label in dict.fromkeys(labels)
    ]
    shown, rest = ", ".join(names[:most]), len(names) - most
    return tr("{names} and {count:,} more", names=shown, count=rest) if rest > 0 else shown


def naming(where: pd.Index, chosen: BoolArray) -> str:
    """Some areas or rows, such as "county Mono, Inyo" or "state/sex Ohio/f"."""
    kind = "/".join(str(name) for name in where.names if name is not None)
    codes = listing(where[chosen])
    return tr("{column} {codes}", column=kind, codes=codes) if kind else f"{tr('row')} {codes}"


def suggestion(name: object, options: Iterable[Hashable]) -> str:
    close = difflib.get_close_matches(str(name), [str(option) for option in options], n=1)
    return " " + tr("Did you mean {name!r}?", name=close[0]) if close else ""


def one_of(argument: str, value: object, options: Sequence[str]) -> None:
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{argument}={value!r} is not one of {', '.join(map(repr, options))}.")


def whole_number(argument: str, value: object, minimum: int = 1) -> int:
    if not is_number(value) or value != int(value) or value < minimum:  # type: ignore
        raise ValueError(f"{argument} must be a whole number, {minimum} or more; got {value!r}.")
    return int(value)  # type: ignore


def is_number(value: object) -> bool:
    """Is this one finite real number?"""
    if isinstance(value, bool):
        return False
    return isinstance(value, Integral) or (isinstance(value, Real) and np.isfinite(float(value)))


def table(data: object, argument: str) -> None:
    if not isinstance(data, pd.DataFrame):
        hint = " Pass its .table." if hasattr(data, "table") else ""
        raise ValueError(f"{argument} must be a DataFrame, not a {type(data).__name__}.{hint}")
    if len(data) == 0:
        raise ValueError(tr("{argument} has no rows.", argument=argument))


def column(data: pd.DataFrame, name: Any) -> pd.Series:
    """Fetch a column, or the index level of that name."""
    if not pd.api.types.is_scalar(name):
        raise ValueError(f"Expected the name of a column, but got a {type(name).__name__}.")
    if name in data.columns:
        found = data[name]
        if isinstance(found, pd.DataFrame):
            raise ValueError(
                tr("Several columns are named {name!r}. Rename all but one.", name=name)
            )
        return found
    if name is not None and name in data.index.names:
        return pd.Series(data.index.get_level_values(name), index=data.index, name=name)
    raise MissingColumnError(
        tr(
            "There is no column {name!r}.{suggestion} The columns are: {columns}.",
            name=name,
            suggestion=suggestion(name, data.columns),
            columns=listing(data.columns, 30),
        ),
        name,
    )


def refuse(
    bad: BoolArray,
    where: pd.Index,
    message: str,
    error: type[ValueError] = ValueError,
    /,
    **values: object,
) -> None:
    """Raise if anything is bad. The message is translated, and its {where} names the bad places."""
    if bad.any():
        raise error(tr(message, where=naming(where, bad), **values))


def labels(data: pd.DataFrame, name: str | Sequence[str]) -> pd.Index:
    """A column of codes or names, none of them missing. Several columns give a MultiIndex."""
    if isinstance(name, list | tuple):
        if not name:
            raise ValueError("Expected the names of columns, but got an empty list.")
        parts = [labels(data, each) for each in dict.fromkeys(name)]
        return pd.MultiIndex.from_arrays(parts) if len(parts) > 1 else parts[0]
    found = column(data, name)
    if isinstance(found.dtype, pd.CategoricalDtype):
        found = pd.Series(np.asarray(found))
    refuse(
        found.isna().to_numpy(),
        data.index.to_flat_index().rename(None),
        "Column {name!r} is missing for {where}. Fill it in. If it is unknown, give those rows a "
        "code of their own.",
        name=name,
    )
    return pd.Index(found, name=name)


def groups(data: pd.DataFrame, name: Columns, kind: str = "stratum") -> tuple[IntArray, pd.Index]:
    """Each row's position among the sorted labels, and those labels. No name means one group."""
    if name is None:
        return np.zeros(len(data), dtype=np.intp), pd.Index(["all"], name=kind)
    found = labels(data, name)
    if isinstance(found, pd.MultiIndex):
        # Whole numbers sort much faster than tuples.
        combined = np.ravel_multi_index(found.codes, found.levshape)
        _, first, codes = np.unique(combined, return_index=True, return_inverse=True)
        return codes, found[first]
    codes, names = pd.factorize(found, sort=True)
    return codes, names.rename(found.name)


def flags(data: pd.DataFrame, name: str) -> BoolArray:
    values = numbers(data, name, data.index)
    refuse(
        (values != 0) & (values != 1),
        data.index,
        "Column {name!r} is neither True nor False for {where}. Use True and False, or 1 and 0.",
        name=name,
    )
    return values == 1


def positions(wanted: pd.Index, within: pd.Index, where: str) -> IntArray:
    """Join by code: the position of each wanted label, all of which must be there.

    `where` names the table in the message, and is already translated.
    """
    found = within.get_indexer(wanted)
    refuse(
        found < 0,
        wanted,
        "{within} has no row for {where}. Add them, or make the spelling and the type of the "
        "codes agree.",
        within=where,
    )
    return found


def area_index(data: pd.DataFrame, area: Columns) -> pd.Index:
    """The area codes of a table with one row per area: a column, or else the index."""
    table(data, "data")
    index = data.index if area is None else labels(data, area)
    index = index.rename(index.name or "area") if index.nlevels == 1 else index
    refuse(
        index.duplicated(),
        index,
        "There are duplicate rows for {where}. Each area needs exactly one row. Does the code "
        "lack a part, such as the state?",
    )
    return index


def numbers(data: pd.DataFrame, name: str, where: pd.Index, *, missing: bool = False) -> FloatArray:
    """A column of finite numbers, as a new array. `where` names each row in messages."""
    found = column(data, name)
    if not pd.api.types.is_numeric_dtype(found):
        parsed = pd.to_numeric(found.astype(object), errors="coerce")
        text = (parsed.isna() & found.notna()).to_numpy()
        if text.any():
            refuse(
                text,
                where,
                "Column {name!r} holds text such as {example!r} for {where}. Convert it to "
                "numbers.",
                name=name,
                example=str(found[text].iloc[0]),
            )
        found = parsed
    values = found.to_numpy(dtype=float, na_value=np.nan, copy=True)
    refuse(
        np.isinf(values),
        where,
        "Column {name!r} is infinite for {where}. Correct those values.",
        name=name,
    )
    if not missing:
        refuse(
            np.isnan(values),
            where,
            "Column {name!r} is missing for {where}. Fill it in.",
            name=name,
        )
    return values


def weights(
    data: pd.DataFrame, name: str, where: pd.Index, blank: BoolArray | bool = False
) -> FloatArray:
    """Survey weights. A row with a weight of 0 is in the design, and in no estimate.

    In the rows that `blank` marks, a missing weight is read as 0.
    """
    values = numbers(data, name, where, missing=True)
    values[np.isnan(values) & blank] = 0
    refuse(
        np.isnan(values),
        where,
        "Column {name!r} is missing for {where}. Fill it in, with 0 for a row that should not "
        "count.",
        name=name,
    )
    refuse(
        values < 0,
        where,
        "Column {name!r} is negative for {where}. A weight must be 0 or more.",
        name=name,
    )
    if not values.any():
        raise ValueError(tr("Column {name!r} is zero in every row.", name=name))
    return values


def warn_if_one_weight_dominates(values: FloatArray, name: str) -> None:
    """One weight is a fifth of the total or more, and ten times the mean."""
    count, effective = np.count_nonzero(values), values.sum() ** 2 / (values @ values)
    if values.max() > values.sum() * max(0.2, 10 / count):
        warn(
            tr(
                "The weights in {name!r} are so unequal that the {count:,} rows are worth about "
                "{effective:.1f}, and the intervals will be too short. The largest weight is "
                "{largest}, and the median {median}. Correct it if it is a mistake or a code, or "
                "else trim it.",
                name=name,
                count=count,
                effective=effective,
                largest=number_text(values.max()),
                median=number_text(np.median(values[values > 0])),
            )
        )


def positive(data: pd.DataFrame, name: str, where: pd.Index) -> FloatArray:
    values = numbers(data, name, where)
    refuse(
        values <= 0,
        where,
        "Column {name!r} is zero or negative for {where}. It must be above zero.",
        name=name,
    )
    return values


def proportions(
    data: pd.DataFrame, name: str, where: pd.Index, *, missing: bool = False
) -> FloatArray:
    values = numbers(data, name, where, missing=missing)
    refuse(
        (values < 0) | (values > 1),
        where,
        "Column {name!r} is not a proportion from 0 to 1 for {where}. Divide percentages by 100.",
        NotAProportionError,
        name=name,
    )
    return values


def column_or_number(
    data: pd.DataFrame, value: str | float, where: pd.Index, *, missing: bool = False
) -> FloatArray:
    """An argument that is either a column's name or one number for every row."""
    if isinstance(value, str):
        return numbers(data, value, where, missing=missing)
    if not is_number(value):
        shown = repr(value) if pd.api.types.is_scalar(value) else f"a {type(value).__name__}"
        raise ValueError(f"Expected the name of a column or one finite number, but got {shown}.")
    return np.full(len(data), float(value))
