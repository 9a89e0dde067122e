"""Export a result as CSV, Excel or HTML."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from sae_teach import _checks
from sae_teach._results import AreaEstimates
from sae_teach._types import File
from sae_teach._writing import refuse_to_replace, write_whole
from sae_teach.evaluate import Check
from sae_teach.report.spreadsheets import csv_bytes, excel_bytes


def export(
    result: AreaEstimates | pd.DataFrame,
    path: File,
    *,
    overwrite: bool = False,
    title: str = "Small area estimates",
    label: str = "Estimate",
    notes: str = "",
    extra: pd.DataFrame | None = None,
    boundaries: Any = None,
    area: str | None = None,
    checks: Iterable[Check] = (),
) -> Path:
    """Write a result to a .csv, an .xlsx or a self-contained .html report. Returns the path.

    Text stays text. In a CSV file that takes an apostrophe before any text that a spreadsheet
    would run as a formula; `read_table` takes it off again. The file appears whole or not at all.

    Parameters
    ----------
    result : AreaEstimates or DataFrame
    path : str or Path
        Its ending chooses the format. Missing folders are made.
    overwrite : bool
        Whether an existing file may be replaced.
    title, label, notes : str
        For Excel and HTML: a heading, what is estimated and in which unit, and any more to say.
    extra : DataFrame, optional
        Columns to put first, such as the areas' names. Indexed by area.
    boundaries : GeoDataFrame, optional
        For the report's maps. `area` is its column of codes; by default, its index.
    checks : list of Check
        Results of `check_totals` and the like, for Excel and HTML. The HTML report of a model
        adds those that need nothing but the fit.

    Examples
    --------
    >>> import sae_teach as sae, tempfile
    >>> fit = sae.fay_herriot(sae.load("milk"), "spending ~ 1", variance=0.02, area="area")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     sae.read_table(export(fit, f"{folder}/milk.xlsx")).shape
    (43, 13)
    """
    file = Path(path).expanduser()
    _checks.one_of("The file's ending", file.suffix.lower(), [".csv", ".xlsx", ".html"])
    table = result.table if isinstance(result, AreaEstimates) else result
    _checks.table(table, "result")
    done: list[Check] = [checks] if isinstance(checks, Check) else list(checks or ())
    if not all(isinstance(each, Check) for each in done):
        raise ValueError("checks must be a list of results, such as that of check_totals.")
    refuse_to_replace(file, overwrite)
    if extra is not None:
        _checks.positions(table.index, _checks.area_index(extra, None), "extra")
        table = pd.concat([extra.reindex(table.index), table], axis=1)
    method = [label, *([repr(result)] if isinstance(result, AreaEstimates) else []), notes]
    rows = table.rename_axis([name or "area" for name in table.index.names])
    rows = rows.reset_index(allow_duplicates=True)

    if file.suffix.lower() == ".csv":
        content = csv_bytes(rows)
    elif file.suffix.lower() == ".xlsx":
        content = excel_bytes(rows, "\n".join([title, *method, *map(repr, done)]).splitlines())
    else:
        from sae_teach.report._html import page  # loads matplotlib

        content = page(result, rows, title, label, notes, boundaries, area, done).encode()
    write_whole(file, content, overwrite)
    return file
