"""Read a user's table, however it was saved."""

import re
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._language import tr
from sae_teach._types import File
from sae_teach.files._blocks import Cells
from sae_teach.files._body import SAMPLE_ROWS
from sae_teach.files._cells import Notes
from sae_teach.files._convert import convert
from sae_teach.files._encodings import given_codec
from sae_teach.files._layout import find_table
from sae_teach.files._statistical import labelled, parquet_table, statistical_table
from sae_teach.files._workbooks import read_sheet
from sae_teach.files.delimited import open_text, text_blocks
from sae_teach.files.formats import PROGRAMS, existing_file, kind_of

_DASH_IS_ZERO = re.compile(r".?[-–—].? [|=:]? ?(\w+ ){0,3}(zero|cero|nil)\b", re.I)


def read_table(
    path: File,
    *,
    sheet: str | None = None,
    header: int | Collection[int] | None = None,
    last_row: int | None = None,
    columns: Collection[str] | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    percent: str = "fraction",
    dash: str = "missing",
    text: Collection[str] = (),
    missing: Collection[Any] | Mapping[str, Collection[Any]] = (),
    labels: bool | Collection[str] = True,
    max_mb: float = 500,
) -> pd.DataFrame:
    """Read a CSV, workbook, Stata, SPSS, SAS or Parquet file. ``docs/files.md`` has the rules.

    The result's ``attrs["notes"]`` lists the titles and notes that were skipped, and the marks
    that were read as missing. Codes keep their leading zeros. "NA" is missing among
    numbers, and a name among names. Where the file is ambiguous, the error names the option that
    settles it.

    Parameters
    ----------
    path : str or Path
    sheet : str, optional
        Needed if several of a workbook's sheets have a table.
    header : int or list of int, optional
        The row or rows with the columns' names, counting from 1 as a spreadsheet does.
    last_row : int, optional
        The last row of data, counted in the same way.
    columns : list of str, optional
        Read only these, in this order, which saves time and memory.
    encoding, separator : str, optional
    decimal : {".", ","}, optional
    percent : {"fraction", "number"}
        Whether "12%" is 0.12, as in a spreadsheet, or 12.
    dash : {"missing", "zero"}
        What a dash means among numbers.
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
    checks.one_of("dash", dash, ["missing", "zero"])
    heads = sorted({checks.whole_number("header", row) for row in _listed(header)})
    if last_row is not None:
        last_row = checks.whole_number("last_row", last_row, max(heads, default=1) + 1)
    if columns is not None and not _listed(columns):
        raise ValueError("columns= is empty. Name some columns, or leave it out for all.")
    encoding, as_text = given_codec(encoding), _listed(text)
    with_labels = [] if isinstance(labels, bool) else _listed(labels)

    def choose(names: list[str]) -> list[str]:
        """The columns to read. Every column that an option names must be in the file."""
        frame, keys = pd.DataFrame(columns=names), missing if isinstance(missing, Mapping) else ()
        for name in [*_listed(columns), *as_text, *with_labels, *keys]:
            checks.column(frame, name)
        return list(dict.fromkeys(_listed(columns))) or names

    def missing_in(name: str) -> list[Any]:
        return _listed(missing.get(name, ()) if isinstance(missing, Mapping) else missing)

    file, start = existing_file(path, max_mb)
    kind = kind_of(file, start)
    notes = Notes()
    others: list[Cells] = []
    meanings: dict[str, dict[Any, str]] = {}
    if kind == "text":
        with open_text(file, encoding) as opened:
            n_top = 2 * (max(heads, default=0) + SAMPLE_ROWS)
            blocks, separator = text_blocks(opened, file.name, separator, n_top, last_row)
            cells, rows, others = find_table(blocks, None, heads, last_row, choose, notes)
    elif kind == "parquet" or kind in PROGRAMS:
        if kind == "parquet":
            cells = parquet_table(file, choose, max_mb)
        else:
            cells, meanings = statistical_table(file, kind, encoding, choose, max_mb, notes)
        length = max((len(column.text) for column in cells.values()), default=0)
        rows = pd.RangeIndex(1, min(length, last_row or length) + 1, name="row")
        if len(rows) < length:
            cells = {name: column.take(np.arange(len(rows))) for name, column in cells.items()}
    else:
        block, merged = read_sheet(file, kind, sheet, max_mb, notes)
        cells, rows, others = find_table(iter([block]), merged, heads, last_row, choose, notes)

    no_data, replaced = {name: missing_in(name) for name in cells}, []
    for name in (name for name in cells if meanings.get(name)):
        wanted = name not in as_text if labels is True else name in with_labels
        if wanted and (found := labelled(name, cells[name], meanings[name], no_data[name])):
            cells[name] = found
            no_data[name] = [each for each in no_data[name] if isinstance(each, str)]
            replaced.append(name)

    usual = "." if separator == "," else None  # commas between cells leave the point for decimals
    table = convert(
        cells, rows, others, decimal=decimal, usual=usual, percent=percent, dash=dash, text=as_text,
        labels=replaced, missing=no_data, notes=notes,
    )  # fmt: skip
    if notes.dash_read_as_missing and any(map(_DASH_IS_ZERO.match, notes.skipped_rows)):
        checks.warn(
            tr("The legend of {file} says that a dash is zero. Give dash='zero'.", file=file.name)
        )
    table.attrs["notes"] = list(notes)
    return table


def _listed(values: Any) -> list[Any]:
    return [] if values is None else [values] if pd.api.types.is_scalar(values) else list(values)
