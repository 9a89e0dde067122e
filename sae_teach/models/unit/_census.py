"""Check a census, and line its covariates and units up with the survey's."""

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._language import tr
from sae_teach._types import FloatArray, IntArray
from sae_teach.models._formula import Covariates, ParsedFormula, checked_matrix, orthonormal
from sae_teach.models.unit._sample import Units


def read_means(population: pd.DataFrame, names: list[str], where: pd.Index) -> FloatArray:
    table = population.assign(Intercept=1)
    if absent := [name for name in names if name not in table]:
        raise ValueError(
            tr(
                "population has no column {names}. It needs each area's mean of every term in the "
                "formula, under that term's name.",
                names=checks.listing(map(repr, absent)),
            )
        )
    return np.column_stack([checks.numbers(table, name, where) for name in names])


def read_groups(
    population: pd.DataFrame, group: str | None, area: IntArray, areas: pd.Index
) -> tuple[IntArray | None, pd.Index]:
    """Each area's position among the groups, and the groups."""
    if group is None:
        return None, pd.Index([])
    codes, groups = checks.groups(population, group)
    own = np.zeros(len(areas), dtype=np.intp)
    own[area] = codes
    split = np.bincount(area, own[area] != codes) > 0
    checks.refuse(
        split,
        areas,
        "Column {group!r} has several values for {where}. Each area must lie within one group. "
        "Does the area's code lack a part?",
        group=group,
    )
    return own, groups


def read_both(
    units: Units, population: pd.DataFrame, formula: ParsedFormula, labels: pd.Index
) -> tuple[Covariates, FloatArray]:
    """The sample's covariates, and the census's raw ones. Factors are coded alike in both."""
    used: list = [name for word, name in formula.names.items() if word in formula.right]
    if absent := [
        name for name in used if name not in [*population.columns, *population.index.names]
    ]:
        raise ValueError(
            tr("population has no column {names}.", names=checks.listing(map(repr, absent)))
        )
    n, labels = len(units.rows), units.labels.append(labels)
    columns = {name: _stacked(units.rows, population, name) for name in used}
    stacked = pd.DataFrame(columns, pd.RangeIndex(len(labels)), copy=False)
    raw, names = checked_matrix(stacked, formula, labels, np.arange(len(labels)) < n, 2, "unit")
    return orthonormal(raw[:n].copy(), names, np.ones(n, bool)), raw[n:]


def _stacked(sample: pd.DataFrame, population: pd.DataFrame, name: str) -> pd.Series:
    ours, theirs = (checks.column(each, name) for each in (sample, population))
    numeric = [pd.api.types.is_numeric_dtype(each) for each in (ours, theirs)]
    if any(numeric) and not all(numeric):
        other = theirs if numeric[0] else ours
        if pd.api.types.infer_dtype(other.dropna().unique().tolist()) == "string":
            problem = (
                tr(
                    "The covariate {name!r} holds numbers in the sample and text in the "
                    "population.",
                    name=name,
                )
                if numeric[0]
                else tr(
                    "The covariate {name!r} holds numbers in the population and text in the "
                    "sample.",
                    name=name,
                )
            )
            raise ValueError(f"{problem} {tr('Code it in the same way in both.')}")
    both = pd.concat([ours, theirs], ignore_index=True)
    # Text takes far less memory, and time, as a few categories.
    return both.astype("category") if pd.api.types.is_string_dtype(both) else both


def link(
    units: Units, population: pd.DataFrame, unit: str | None, census_area: IntArray, D: int
) -> tuple[IntArray, IntArray]:
    """The sampled units that are in the census: their rows in the one, and in the other."""
    if unit is None:
        return np.zeros(0, dtype=np.intp), np.zeros(0, dtype=np.intp)
    ours = np.flatnonzero(units.position < D)
    own, everybody = checks.labels(units.rows, unit)[ours], checks.labels(population, unit)
    for each in (own, everybody):
        checks.refuse(
            each.duplicated(), each, "There are duplicate rows for {where}. Keep one for each."
        )
    theirs = checks.positions(own, everybody, tr("The population"))
    checks.refuse(
        census_area[theirs] != units.position[ours],
        own,
        "The sample and the population give different areas for {where}. Correct one of them.",
    )
    return ours, theirs
