"""Turn Excel, Stata and SPSS files into cells."""

import re
import warnings
import zipfile
from collections.abc import Collection, Iterator
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from sae_teach import _checks as checks
from sae_teach.files._files import within_limit


def excel_rows(path: Path, sheet: str | None) -> Iterator[list[Any]]:
    import openpyxl

    with path.open("rb") as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles, which we do not read
        try:
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            for each in book.worksheets:
                each.reset_dimensions()  # some programs record them wrongly
            chosen = _sheet(book, sheet, path.name)
            _require_values(path, chosen._worksheet_path)
            for row in chosen.iter_rows():
                yield [_value(cell) for cell in row]
        except (KeyError, OSError, SyntaxError, zipfile.BadZipFile) as error:
            raise ValueError(f"{path.name} is damaged ({error}). Save it again.") from None


def _sheet(book: Any, sheet: str | None, name: str) -> Any:
    if sheet is not None:
        checks.one_of("sheet", sheet, [each.title for each in book.worksheets])
        return book[sheet]

    def has_table(each: Any) -> bool:
        rows = islice(each.iter_rows(values_only=True), 100)
        return sum(sum(cell is not None for cell in row) > 1 for row in rows) > 1

    visible = [each for each in book.worksheets if each.sheet_state == "visible"]
    tables = [each for each in visible if has_table(each)]
    if len(tables) > 1:
        titles = checks.listing(repr(each.title) for each in tables)
        raise ValueError(f"{name} has tables on the sheets {titles}. Choose one with sheet=.")
    return (tables or visible or book.worksheets)[0]


def _require_values(path: Path, member: str) -> None:
    with zipfile.ZipFile(path) as archive:
        empty = re.search(
            rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f>[^<]*</f>(<v ?/>|<v></v>|</c>)',
            archive.read(member),
        )
    if empty:
        raise ValueError(
            f"Cell {empty[1].decode()} of {path.name} has a formula that was never calculated. "
            "Open the file in a spreadsheet program, and save it."
        )


def _value(cell: Any) -> Any:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value)
    if isinstance(value, int) and re.fullmatch("00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))  # a code, shown with its zeros
    return value


def statistical_table(
    path: Path, kind: str, encoding: str | None, max_mb: float
) -> tuple[pd.DataFrame, dict[str, dict[Any, str]]]:
    """A Stata ("dta") or SPSS ("sav") file, and its value labels."""
    import pyreadstat

    read = getattr(pyreadstat, f"read_{kind}")
    try:
        _, about = read(str(path), metadataonly=True, encoding=encoding)
        width = sum(max(8, size) for size in about.variable_storage_width.values())
        within_limit(path, (about.number_rows or 0) * width, max_mb, "expands to")
        table, about = read(str(path), encoding=encoding)
    except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, UnicodeError) as error:
        raise ValueError(
            f"Cannot read {path.name}: {error}. Save it again, or name its encoding=."
        ) from None
    return table, about.variable_value_labels


def labelled(codes: pd.Series, meanings: dict[Any, str], missing: Collection[Any]) -> pd.Series:
    """A column's labels, if that loses nothing. Otherwise its codes."""
    codes = codes.mask(codes.isin(list(missing)))
    used = {code: meanings[code] for code in codes.dropna().unique() if code in meanings}
    shown = checks.listing(f"{code} ({label})" for code, label in used.items())
    if len(used) < codes.nunique():
        if used:
            checks.warn(
                f"Column {codes.name!r} keeps {shown} as codes, because its other values have no "
                "label. If any of its values mean missing, give missing=."
            )
        return codes
    if len(set(used.values())) < len(used):
        checks.warn(f"Column {codes.name!r} keeps its codes, because some share a label.")
        return codes
    return codes.map(used)
