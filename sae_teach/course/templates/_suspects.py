"""Stop at what a user's files often hold by mistake: example files, totals and codes."""

import filecmp
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sae_teach._language import tr
from sae_teach._numbers import number_text
from sae_teach._paths import course_root
from sae_teach.files.matching import loosely

_A_TOTAL = r"(sub ?|grand |gran )?total(es|s)?\b.*|.* total|nacional|national|all areas"


def is_example(path: Any) -> bool:
    """One of the course's example files, or a copy of one under the same name."""
    path = Path(path).expanduser()
    ours = course_root() / "datasets/examples" / path.name
    return path.is_file() and ours.is_file() and filecmp.cmp(path, ours, shallow=False)


def refuse_totals(
    file: str, table: pd.DataFrame, labels: list[Any], counts: list[Any], real_values: list[Any]
) -> None:
    """A row that is called a total in one of `labels`, or is the others' sum in one of `counts`."""
    found = pd.Series(False, table.index)
    for name in labels:
        found |= table[name].map(loosely).astype(str).str.fullmatch(_A_TOTAL)
    for name in counts:
        values = pd.to_numeric(table[name], errors="coerce")
        if (values > 0).sum() > 5:
            found |= np.isclose(2 * values, values.sum(), rtol=1e-9, atol=0) & ~values.isin(
                real_values
            )
    if found.any():
        label = str(table.loc[found, labels].iloc[0].dropna().iloc[0])
        raise ValueError(
            tr(
                "The {file} file has a row {label!r}, which seems to be a total of other rows and "
                "not an area. To leave it out, set NOT_AREAS = [{label!r}]. If it is an area that "
                "is as large as all the others together, list its size in REAL_VALUES.",
                file=tr(file),
                label=label,
            )
        )


def refuse_missing_codes(outcome: pd.Series, real_values: list[Any]) -> None:
    """Values such as -99 or 999999, which offices use for "no answer"."""
    counts = outcome.dropna().astype(float).value_counts()
    values = counts.index.to_series()
    text = values.map("{:.0f}".format).astype(str).where(values % 1 == 0, "")
    suspect = text.str.fullmatch(r"-9*[89]|9+[89]")
    if (values < 0).sum() <= 3 and len(values) > 20:  # a few negative values among many amounts
        suspect |= (values < 0) & (text != "")
    suspect &= ~values.isin(real_values)
    if not suspect.any() or suspect.all():
        return
    low, high, digits = (
        values[~suspect].min(),
        values[~suspect].max(),
        text.str.lstrip("-").str.len(),
    )
    far = (values > 2 * high - low) | (values < 2 * low - high) | ((values < 0) & (low >= 0))
    repeated = (counts > 1) & (
        (digits > 4) | ((digits > 1) & (values < low)) | ((digits > 2) & (values > high))
    )
    if codes := [int(each) for each in values[suspect & (far | repeated)]]:
        raise ValueError(
            tr(
                "{name!r} has the value {code} in {count:,} of its rows, and its other values run "
                "from {low} to {high}. If that is a code for no answer, set SURVEY_OPTIONS = "
                "{options}. If it is a real value, set REAL_VALUES = {values}.",
                name=outcome.name,
                code=codes[0],
                count=counts[codes[0]],
                low=number_text(low),
                high=number_text(high),
                options={"missing": {outcome.name: codes}},
                values=[*real_values, *codes],
            )
        )


def refuse_rows_of_people(survey: pd.DataFrame, persons: str, others: list[Any]) -> None:
    """In a file of people, a household of four has four rows that agree in the `others`."""
    rows = survey[survey[persons] > 1].dropna(subset=others)
    alike = rows.groupby([persons, *others], observed=True)[persons].transform("size")
    if len(rows) > 20 and (alike == rows[persons]).mean() > 0.8:
        raise ValueError(
            tr(
                "Most of the survey's rows come as many times as {persons!r} says, so it seems to "
                "have a row for each person. Make a row for each household first, as section 1 "
                "shows.",
                persons=persons,
            )
        )
