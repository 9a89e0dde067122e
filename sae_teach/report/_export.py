"""Export a result as CSV, Excel or HTML."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from sae_teach import _checks
from sae_teach._language import phrase, tr
from sae_teach._results import AreaEstimates
from sae_teach._types import File
from sae_teach._writing import refuse_to_replace, write_whole
from sae_teach.evaluate import Check
from sae_teach.report.context import Context
from sae_teach.report.formats import file_content

_TITLE, _LABEL = phrase("Small area estimates"), phrase("Estimate")


def export(
    result: AreaEstimates | pd.DataFrame,
    path: File,
    *,
    overwrite: bool = False,
    title: str = _TITLE,
    label: str = _LABEL,
    notes: str = "",
    extra: pd.DataFrame | None = None,
    boundaries: Any = None,
    area: str | None = None,
    checks: Iterable[Check] = (),
    percent: bool | None = None,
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
        Columns to put first, such as the areas' names. Indexed by area. The report takes a column
        ``n`` for the sample sizes, and ``direct_se`` for the direct estimates' own standard errors.
    boundaries : GeoDataFrame, optional
        For the report's maps. `area` is its column of codes; by default, its index.
    checks : list of Check
        Results of `check_totals` and the like, for Excel and HTML. The HTML report of a model
        adds those that need nothing but the fit.
    percent : bool, optional
        Whether the report shows 0.385 as 38.5%. By default it does for a model of a rate.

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
    title, label = (tr(text) if text in (_TITLE, _LABEL) else text for text in (title, label))
    context = Context(
        title=title, label=label, notes=notes, extra=extra, boundaries=boundaries, area=area,
        checks=done, percent=percent,
    )  # fmt: skip
    content = file_content(file.suffix.lower(), result, context)
    write_whole(file, content, overwrite)
    return file
