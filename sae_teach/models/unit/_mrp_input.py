"""Check what `mrp` is given."""

from typing import Any

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._language import phrase, tr
from sae_teach._types import FloatArray, IntArray
from sae_teach.models._formula import Covariates, ParsedFormula
from sae_teach.models.area.area_variance import SPARE_AREAS
from sae_teach.models.unit._sample import Units
from sae_teach.models.unit.logistic import Answers, separating_direction

_UNSHARED = {  # by whether the sample, and the population, have categories of their own
    (True, False): phrase(
        "The two tables have different categories of {name!r}: only the sample has {sample}."
    ),
    (False, True): phrase(
        "The two tables have different categories of {name!r}: only the population has "
        "{population}."
    ),
    (True, True): phrase(
        "The two tables have different categories of {name!r}: only the sample has {sample}, and "
        "only the population has {population}."
    ),
}


def read_counts(
    population: pd.DataFrame, area: str, by: list[str], size: str
) -> tuple[pd.DataFrame, FloatArray]:
    """The cells that have somebody in them, and their counts."""
    where = checks.labels(population, area)
    N = checks.numbers(population, size, where)
    checks.refuse(
        N < 0,
        where,
        "Column {size!r} is negative for {where}. A count must be 0 or more. If that is a code "
        "for a hidden count, estimate the count.",
        size=size,
    )
    codes, areas = checks.groups(population, area)
    checks.refuse(
        np.bincount(codes, N) == 0,
        areas,
        "Every cell's count is 0 for {where}. Correct the counts, or leave that area out.",
    )
    codes, domains = checks.groups(population, [area, *by])
    if (empty := np.bincount(codes, N) == 0).any():
        checks.warn(
            tr(
                "The population has nobody for {where}, so it has no estimate.",
                where=checks.naming(domains, empty),
            )
        )
    return population[N > 0], N[N > 0]


def read_outcome(units: Units, name: str) -> tuple[IntArray, list[Any]]:
    """Each row's position among the categories, and the categories. Yes or no gives [0, 1]."""
    values = checks.column(units.rows, name)
    checks.refuse(
        values.isna().to_numpy(),
        units.labels,
        "Column {name!r} is missing for {where}. Leave those rows out, or give them a weight of 0.",
        name=name,
    )
    if pd.api.types.is_numeric_dtype(values):
        values = values.astype(float)
        checks.refuse(
            ~values.isin([0, 1]).to_numpy(),
            units.labels,
            "Column {name!r} is neither 0 nor 1 for {where}. Recode it. If its numbers are "
            'categories, convert it with .astype("category").',
            name=name,
        )
        values = values.astype(int)
    codes, categories = pd.factorize(values, sort=True)
    if len(categories) < 2:
        raise ValueError(
            tr("Every answer in {name!r} is the same, so there is nothing to estimate.", name=name)
        )
    return codes, categories.tolist()


def compare_categories(
    sample: pd.DataFrame, population: pd.DataFrame, area: str, formula: ParsedFormula, by: list[str]
) -> None:
    """The two tables must have the same groups. A partial census is compared in its own areas."""
    used: dict[Any, str] = {
        name: word for word, name in formula.names.items() if word in formula.right
    }
    inside = checks.labels(sample, area).isin(checks.labels(population, area))
    groups = [area]
    for name in dict.fromkeys([*used, *by]):
        for kind, table in {"population": population, "sample": sample}.items():
            if name not in [*table.columns, *table.index.names]:
                raise ValueError(
                    tr(
                        "{table} has no column {name!r}. Both tables need it.",
                        table=kind,
                        name=name,
                    )
                )
        ours, theirs = (checks.labels(each, name) for each in (sample, population))
        numbers = any(map(pd.api.types.is_numeric_dtype, (ours, theirs)))
        as_slope = numbers and name in used and f"C({used[name]}" not in formula.right
        if as_slope and max(ours.nunique(), theirs.nunique()) > 2:
            if name not in by:
                continue
            checks.warn(
                tr(
                    "{name!r} holds numbers, so the model fits one straight line through them. If "
                    "they are codes for groups, write C({name}) in the formula.",
                    name=name,
                )
            )
        only = ours[inside].difference(theirs, sort=False), theirs.difference(ours, sort=False)
        in_sample, in_population = (checks.listing(map(repr, own.tolist())) for own in only)
        sides = bool(in_sample), name in used and bool(in_population)
        if any(sides):
            problem = tr(_UNSHARED[sides], name=name, sample=in_sample, population=in_population)
            advice = tr(
                "Code them alike, merge a rare one with another, and leave out any rows of totals."
            )
            raise ValueError(f"{problem} {advice}")
        groups.append(name)
    cells = checks.labels(sample, groups)[inside]
    if (empty := ~cells.isin(checks.labels(population, groups))).any():
        checks.warn(
            tr(
                "The sample has people, and the population has none, for {where}. Those cells "
                "count as empty. Check that no count is lost or hidden.",
                where=checks.naming(cells, empty),
            )
        )


def refuse_separation(
    answers: Answers, covariates: Covariates, columns: pd.DataFrame, question: str
) -> None:
    """With a flat prior, the answers alone must keep beta finite.

    `columns` has the user's own covariates for these answers.
    """
    values, vectors = np.linalg.eigh(answers.X.T @ answers.X)
    direction = vectors[:, 0] if values[0] < 1e-10 else separating_direction(answers.y, answers.X)
    if direction is None:
        return
    moved = np.abs(covariates.to_user @ direction) * np.ptp(covariates.raw, axis=0)
    name, levels = checks.listing(np.array(covariates.names)[moved > 0.3 * moved.max()]), None
    pushed = np.abs(answers.X @ direction)
    for column, own in columns.items():  # is it just a few categories of one covariate?
        apart = own[pushed > 1e-3 * pushed.max()].unique().tolist()
        if (
            0 < len(apart) < 4
            and pd.Series(answers.y).groupby(own.to_numpy()).nunique()[apart].max() == 1
        ):
            name, levels = str(column), checks.listing(map(repr, apart))
    problem = (
        tr(
            "The covariate {name} separates the answers to {question}: where it is {levels}, the "
            "answers are all the same.",
            name=name,
            question=question,
            levels=levels,
        )
        if levels
        else tr(
            "The covariate {name} separates the answers to {question}: at some of its values, the "
            "answers are all the same.",
            name=name,
            question=question,
        )
    )
    advice = tr(
        "Its coefficient would be infinite. Merge that category with another, or leave the "
        "covariate out."
    )
    raise ValueError(f"{problem} {advice}")


def refuse_too_few_areas(answers: Answers, question: str) -> None:
    """With a flat prior, the answers alone must keep sigma_u finite."""
    y, X, _, area, D = answers
    n, yes = np.bincount(area, minlength=D), np.bincount(area, y, D)
    means = np.column_stack([np.bincount(area, x, D) for x in X.T]) / np.maximum(n, 1)[:, None]
    within = X - means[area]
    of_areas = int(np.sum(np.linalg.eigvalsh(within.T @ within) < 1e-10))
    mixed, needed = int(np.sum((yes > 0) & (yes < n))), of_areas + SPARE_AREAS["bayes"]
    if mixed < needed:
        raise ValueError(
            tr(
                "Too few areas have both a yes and a no to {question}: the model needs {needed}, "
                "and there are {found}. Use fewer covariates of whole areas, or merge rare "
                "answers.",
                question=question,
                needed=needed,
                found=mixed,
            )
        )
