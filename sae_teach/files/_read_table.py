"""Read a user's table, however it was saved."""

from collections.abc import Collection, Mapping
from typing import Any

import pandas as pd

from sae_teach import _checks as checks
from sae_teach.files._columns import convert
from sae_teach.files._delimited import text_rows
from sae_teach.files._files import File, existing, is_zip, members
from sae_teach.files._layout import find_table
from sae_teach.files._workbooks import excel_rows, labelled, statistical_table


def read_table(
    path: File,
    *,
    sheet: str | None = None,
    header: int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    percent: str = "fraction",
    text: Collection[str] = (),
    missing: Collection[Any] | Mapping[str, Collection[Any]] = (),
    labels: bool | Collection[str] = True,
    max_mb: float = 500,
) -> pd.DataFrame:
    """Read a CSV, TSV, xlsx, Stata or SPSS file. ``docs/files.md`` has the rules.

    Titles, notes and empty rows are skipped, and listed in the result's ``attrs["notes"]``.
    Codes keep their leading zeros. "NA" is missing among numbers, and a name among names. Where
    the file is ambiguous, the error names the option that settles it.

    Parameters
    ----------
    path : str or Path
    sheet : str, optional
        Needed if several of a workbook's sheets have a table.
    header : int, optional
        The row with the columns' names, counting from 1 as a spreadsheet does.
    encoding, separator : str, optional
    decimal : {".", ","}, optional
    percent : {"fraction", "number"}
        Whether "12%" is 0.12, as in a spreadsheet, or 12.
    text : list of str
        Columns to keep as text, such as codes. Labels replace them only if `labels` lists them.
    missing : list or dict
        More values that mean missing: ``[-99]`` in every column, or ``{"income": [-99]}`` in one.
    labels : bool or list of str
        In Stata and SPSS files, replace a column's codes by their labels if each has its own. A
        list names the only columns to do that in.
    max_mb : float
        Refuse a file that is larger than this, zipped or unzipped.

    Examples
    --------
    >>> import sae_teach as sae
    >>> read_table(sae.example_file("county_records.xlsx"))["Code"].iloc[0]
    '06001'
    """
    if decimal is not None:
        checks.one_of("decimal", decimal, [".", ","])
    checks.one_of("percent", percent, ["fraction", "number"])
    header = None if header is None else checks.whole_number("header", header)

    def missing_in(name: str) -> Collection[Any]:
        values: Any = missing.get(name, ()) if isinstance(missing, Mapping) else missing
        return [values] if pd.api.types.is_scalar(values) else list(values)

    file, start = existing(path, max_mb)
    notes: list[str] = []

    old_stata = start[0] in range(102, 116) and start[1:3] in (b"\1\1", b"\2\1")
    if start.startswith((b"<stata_dta>", b"$FL2", b"$FL3")) or old_stata:
        kind = "sav" if start.startswith(b"$") else "dta"
        cells, meanings = statistical_table(file, kind, encoding, max_mb)
        others = [name for name in meanings if name not in _listed(text, cells)]
        for name in others if labels is True else _listed(labels or (), cells):
            cells[name] = labelled(cells[name], meanings.get(name, {}), missing_in(name))
        cells.index += 1
    elif start.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(f"{file.name} is an old .xls file, or has a password. Save it as xlsx.")
    elif is_zip(start) and any(each.filename == "xl/workbook.xml" for each in members(file)):
        rows = excel_rows(file, sheet)
        cells = find_table(rows, header, notes, ragged=True)
    elif is_zip(start) or start.startswith(b"\x1f\x8b"):
        raise ValueError(f"{file.name} is compressed and is not xlsx. Unzip it, or save it as CSV.")
    else:
        rows, separator = text_rows(file, encoding, separator)
        cells = find_table(rows, header, notes, ragged=False)
    _listed(missing if isinstance(missing, Mapping) else (), cells)

    # Commas between the cells leave the point as the natural decimal mark.
    usual = "." if separator == "," else None
    table = convert(
        cells,
        decimal=decimal,
        usual=usual,
        percent=percent,
        text=_listed(text, cells),
        missing={name: missing_in(name) for name in cells},
        notes=notes,
    )
    table.attrs["notes"] = notes
    return table


def _listed(names: Collection[str], cells: pd.DataFrame) -> list[str]:
    """Names of columns, all of which must be there."""
    listed = [names] if isinstance(names, str) else list(names)
    for name in listed:
        checks.column(cells, name)
    return listed
