"""Turn a learner's answer to a case into a tidy table, or say what is wrong with it."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._language import tr
from sae_teach._results import AreaEstimates

COLUMNS = ["estimate", "lower", "upper"]


def check_answer(
    answer: AreaEstimates | pd.DataFrame, areas: Iterable[int], *, fractions: bool = False
) -> pd.DataFrame:
    """Check that an answer to a case can be scored. It needs no truth, and gives no points.

    Parameters
    ----------
    answer : AreaEstimates or DataFrame
        With ``estimate``, ``lower`` and ``upper``. The codes are its index, or any column.
    areas : Series, Index or list
        The codes of the areas to estimate.
    fractions : bool
        Refuse estimates that look like percentages.

    Returns
    -------
    DataFrame
        Those three columns, in the order of `areas`. Other rows and columns are left out.

    Examples
    --------
    >>> answer = pd.DataFrame({"estimate": 4.0, "lower": 3.5, "upper": 4.5}, index=[11, 12])
    >>> check_answer(answer, [11, 12, 13])
    Traceback (most recent call last):
    ValueError: The answer has no row for area 13. Every area needs one, with or without a sample.
    """
    if answer is ...:
        raise ValueError(
            tr("There is no answer yet. Put your estimates in place of the three dots.")
        )
    table = answer.table if isinstance(answer, AreaEstimates) else answer
    checks.table(table, tr("The answer"))
    wanted = pd.Index(areas)
    wanted = wanted.rename(wanted.name or "area")
    codes = max(codes_in(table), key=lambda each: wanted.isin(each).sum())
    ours = codes.isin(wanted)
    if (present := wanted.isin(codes).sum()) <= len(wanted) / 2:
        raise ValueError(
            tr(
                "The answer has {present} of this job's {count} {area} codes, in its index or in "
                "any one column. Keep the codes with the estimates, and give every area.",
                present=present,
                count=len(wanted),
                area=wanted.name,
            )
        )
    found = codes[ours].astype("int64").rename(wanted.name)
    table = table[ours].set_axis(found).rename(columns=lambda name: str(name).strip().lower())
    checks.refuse(found.duplicated(), found, "The answer has several rows for {where}. Keep one.")
    checks.refuse(
        ~wanted.isin(found),
        wanted,
        "The answer has no row for {where}. Every area needs one, with or without a sample.",
    )
    tidy = pd.DataFrame({name: _numbers(table.reindex(wanted), name) for name in COLUMNS}, wanted)
    estimate, lower, upper = tidy.to_numpy().T
    checks.refuse(np.isinf(estimate), wanted, "The estimate is infinite for {where}. Correct it.")
    checks.refuse(
        lower > upper, wanted, "lower is above upper for {where}. Are the columns exchanged?"
    )
    outside = (estimate < lower) | (estimate > upper)
    checks.refuse(
        outside,
        wanted,
        "The estimate is outside its own interval for {where}. Did you change the estimates, and "
        "not their intervals?",
    )
    if fractions and np.median(estimate) > 1:
        raise ValueError(tr("Most estimates are above 1. Give fractions, so that 30% is 0.3."))
    return tidy


def codes_in(table: pd.DataFrame) -> list[pd.Index]:
    """Each level of the index and each column, as numbers. Any of them may hold the codes."""
    levels = [table.index.get_level_values(i) for i in range(table.index.nlevels)]
    columns = [table.iloc[:, i] for i in range(table.shape[1])]
    return [
        pd.Index(pd.to_numeric(each.astype(str).to_numpy(), errors="coerce"), dtype=float)
        for each in levels + columns
    ]


def _numbers(table: pd.DataFrame, name: str) -> np.ndarray:
    """An interval may be endless. That earns nothing, and is no error."""
    column = checks.column(table, name)
    parsed = pd.to_numeric(column.astype(object), errors="coerce").to_numpy(float, na_value=np.nan)
    checks.refuse(
        column.isna().to_numpy(),
        table.index,
        "Column {name!r} is missing for {where}. Every area needs an estimate and an interval. A "
        "model gives them without a sample.",
        name=name,
    )
    checks.numbers(column.mask(np.isinf(parsed), 0).to_frame(name), name, table.index)
    return parsed
