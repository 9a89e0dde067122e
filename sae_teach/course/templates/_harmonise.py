"""Make a survey's and a census's covariates comparable, or say why they are not."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._language import tr
from sae_teach._numbers import number_text
from sae_teach.course.templates._template import require
from sae_teach.files.matching import loosely


def recoded(file: str, table: pd.DataFrame, changes: Mapping[str, Any]) -> pd.DataFrame:
    """Replace values, all at once, so that {1: 3, 3: 1} swaps two codes. None finds the blanks."""
    setting = f"{file.upper()}_RECODE"
    require(file, table, list(changes))
    table = table.copy()
    for name, new in changes.items():
        if not isinstance(new, Mapping):
            raise ValueError(
                tr(
                    '{setting} must look like {{"{name}": {{"old value": "new value"}}}}.',
                    setting=setting,
                    name=name,
                )
            )
        positions, found = pd.factorize(table[name], use_na_sentinel=False)
        values = [None if pd.isna(value) else value for value in found.tolist()]
        if absent := [old for old in new if old not in values]:
            raise ValueError(
                tr(
                    "{setting} changes {absent} in {name!r}, but the {file} has only {values}.",
                    setting=setting,
                    absent=absent,
                    name=name,
                    file=tr(file),
                    values=checks.listing(map(repr, values), 20),
                )
            )
        table[name] = pd.Series([new.get(each, each) for each in values]).take(positions).array
    return table


def require_in_both(survey: pd.DataFrame, census: pd.DataFrame, names: list[Any]) -> None:
    """Stop at a column that one of the files lacks."""
    for name in names:
        if name not in survey and name not in census:
            require("survey", survey, [name])
        if (name in survey) != (name in census):
            has, lacks, other = (
                ("survey", "census", census) if name in survey else ("census", "survey", survey)
            )
            means = (
                " " + tr("A covariate that only the census has can go in AREA_MEANS.")
                if name in census
                else ""
            )
            raise ValueError(
                tr(
                    "{name!r} is in the {has} and not in the {lacks}.{suggestion} The model learns "
                    "from the survey and predicts from the census, so it needs both. If the census "
                    "has it under another name, say so in CENSUS_NAMES.{advice} The {lacks} has "
                    "{columns}.",
                    name=name,
                    has=tr(has),
                    lacks=tr(lacks),
                    suggestion=checks.suggestion(name, other),
                    advice=means,
                    columns=checks.listing(map(repr, other), 60),
                )
            )


def as_categories(
    name: Any, ours: pd.Series, theirs: pd.Series, used: pd.Series, inside: pd.Series
) -> tuple[pd.Series, pd.Series]:
    """A factor with the census's labels in both files. Case, accents and zeros may differ.

    Only the survey's `used` rows count. Those that are not `inside` the census's areas may have
    further categories.
    """
    every, survey, within, census = (
        {value: loosely(value) for value in each.dropna().unique().tolist()}
        for each in (ours, ours[used], ours[used & inside], theirs)
    )
    problems = [
        tr("Only the {file} has {categories}.", file=tr(file), categories=checks.listing(alone, 10))
        for file, own, other, column in [
            ("survey", within, census, ours), ("census", census, survey, theirs),
        ]
        if (alone := [
            tr("{value!r} ({count:,} rows)", value=value, count=(column == value).sum())
            for value, key in own.items() if key not in other.values()
        ])
    ]  # fmt: skip
    if problems:
        raise ValueError(
            tr(
                "The categories of {name!r} differ. {problems} The model can learn a category's "
                "effect only from the survey, and use it only in the census. If two labels mean "
                "the same, or a rare category can join another, say so in SURVEY_RECODE or "
                'CENSUS_RECODE: {{"{name}": {{old: new}}}}.',
                name=name,
                problems=" ".join(problems),
            )
        )
    labels = {key: str(value).removesuffix(".0") for value, key in (every | census).items()}
    kind = pd.CategoricalDtype(sorted(set(labels.values())))
    first, second = (
        column.map({value: labels[key] for value, key in own.items()}).astype(object).astype(kind)
        for column, own in [(ours, every), (theirs, census)]
    )
    return first, second


def as_amounts(file: str, column: pd.Series) -> pd.Series:
    if not pd.api.types.is_numeric_dtype(column):
        raise ValueError(
            tr(
                "{name!r} holds text in the {file}, such as {examples}. If those are categories, "
                "list it in FACTORS. Otherwise turn them into numbers with {setting}.",
                name=column.name,
                file=tr(file),
                examples=checks.listing(map(repr, column.dropna().unique()), 4),
                setting=file.upper() + "_RECODE",
            )
        )
    return column.astype(float)


def range_warnings(ours: pd.Series, theirs: pd.Series) -> Iterator[str]:
    """Warnings of values in one file that lie well outside the other's range."""
    for file, own, other in [("census", theirs, ours), ("survey", ours, theirs)]:
        low, high = other.min(), other.max()
        if far := (~own.dropna().between(1.5 * low - 0.5 * high, 1.5 * high - 0.5 * low)).sum():
            yield (
                tr(
                    "{name!r} runs from {lowest} to {highest} in the {file}, and from {low} to "
                    "{high} in the other file. Rows far outside that: {count:,}. Is there a code "
                    "for no answer, or another unit?",
                    name=own.name,
                    lowest=number_text(own.min()),
                    highest=number_text(own.max()),
                    file=tr(file),
                    low=number_text(low),
                    high=number_text(high),
                    count=far,
                )
            )


def missing_code_warnings(file: str, column: pd.Series) -> Iterator[str]:
    """A warning of values such as 99 or -99 that stand far from all the others."""
    values = pd.Series(column.dropna().unique())
    nines = values.map("{:.0f}".format).str.fullmatch(r"-?9*[89]") & (values % 1 == 0)
    low, high = values[~nines].min(), values[~nines].max()
    if codes := values[nines & ((values > 2 * high - low) | (values < 2 * low - high))].tolist():
        yield (
            tr(
                "{name!r} has the value {code:.0f} in the {file}, far from its others. If that is "
                "a code for no answer, list it under 'missing' in {setting}.",
                name=column.name,
                code=codes[0],
                file=tr(file),
                setting=file.upper() + "_OPTIONS",
            )
        )


def line_warnings(survey: pd.DataFrame, line: str, covariates: list[Any]) -> Iterator[str]:
    """A warning if the covariates do not say which poverty line a household has."""
    y = np.log(survey[line].to_numpy(float))
    columns = survey[covariates].assign(_constant=1)
    X = pd.get_dummies(columns).to_numpy(float)
    if np.ptp(y) > 0 and np.var(y - X @ np.linalg.lstsq(X, y)[0]) > 0.1 * np.var(y):
        yield (
            tr(
                "the model does not know which poverty line a household has. Add the columns that "
                "decide it, such as urban or the region, to COVARIATES."
            )
        )


def edits(before: pd.DataFrame, after: pd.DataFrame, names: list[Any]) -> list[str]:
    """How these columns differ from the table as it was read. A respelt label is no change."""
    found = []
    if len(before) != len(after):
        found.append(tr("{before:,} rows became {after:,}", before=len(before), after=len(after)))
    if not after.index.isin(before.index).all():
        return [*found, tr("the rows were renumbered")]
    for name in (name for name in names if name in after):
        if name not in before:
            found.append(tr("{name} was made", name=name))
            continue
        pairs = pd.DataFrame({"old": before[name][after.index], "new": after[name]})
        old, new = (each.map(_plain) for _, each in pairs.drop_duplicates().astype(object).items())
        if (old != new).any():
            found.append(tr("{name} was changed", name=name))
    return found


def _plain(value: Any) -> str:
    return "" if pd.isna(value) else loosely(float(value) if isinstance(value, bool) else value)
