"""Check what `empirical_best` is given, and turn it into arrays."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._checks import Columns
from sae_teach._language import phrase, tr
from sae_teach._numbers import number_text
from sae_teach._types import FloatArray, IntArray
from sae_teach.models._formula import Covariates, parse_formula
from sae_teach.models.scale import check_domain
from sae_teach.models.transformations import check_options
from sae_teach.models.unit._census import link, read_both, read_groups
from sae_teach.models.unit._poverty import PovertyProblem
from sae_teach.models.unit._psus import (
    census_psus,
    check_psu_size,
    equal_psus,
    names_psus,
    warn_if_psus_do_not_fit,
)
from sae_teach.models.unit._sample import Units, read_units
from sae_teach.models.unit.indicators import (
    Indicators,
    People,
)


class Input(NamedTuple):
    """The survey's outcomes, and what is needed to present a result."""

    y: FloatArray
    areas: pd.Index
    groups: pd.Index
    covariates: Covariates
    direct: FloatArray  # one row for each indicator
    n: IntArray


def read_input(
    sample: pd.DataFrame, formula: str, population: pd.DataFrame, wanted: Indicators, *,
    area: str, unit: str | None, weight: str | None, persons: str | None, group: str | None,
    missing_areas: str, transform: str | None, lam: float | None, shift: float, errors: str,
    psu: Columns, psu_size: float | None, draws: int, must_simulate: bool,
) -> tuple[PovertyProblem, Input]:  # fmt: skip
    draws = checks.whole_number("draws", draws)
    checks.table(sample, "sample")
    checks.table(population, "population")
    check_psu_size(psu_size, psu, population)
    census_area, areas = checks.groups(population, area)
    N = 1.0 * np.bincount(census_area)
    units = read_units(sample, area, weight, areas, N, missing_areas, not unit, psu)
    parsed = parse_formula(formula, units.rows)
    y = checks.numbers(units.rows, parsed.outcome, units.labels)
    check_domain(y, parsed.outcome, units.labels, transform, lam, shift, ends_allowed=False)
    if not y.min() < wanted.line <= y.max():
        found = (
            phrase(
                "Nobody in the sample is under the poverty_line of {line}: {outcome!r} runs "
                "from {low} to {high}."
            )
            if wanted.line <= y.min()
            else phrase(
                "Everybody in the sample is under the poverty_line of {line}: {outcome!r} runs "
                "from {low} to {high}."
            )
        )
        line, low, high = map(number_text, (wanted.line, y.min(), y.max()))
        found = tr(found, line=line, outcome=parsed.outcome, low=low, high=high)
        checks.warn(
            found + " " + tr("Check that both are in the same money and for the same period.")
        )
    where = pd.CategoricalIndex(pd.Categorical.from_codes(census_area, areas), name=areas.name)
    covariates, census_X = read_both(units, population, parsed, where)
    if transform == "box_cox" and covariates.constant is None:
        raise ValueError(
            tr("A Box-Cox model needs its intercept. Remove the 0 or -1 from the formula.")
        )
    in_group, groups = read_groups(population, group, census_area, areas)
    census = People(census_area, _people(population, persons, where), len(areas), in_group)
    direct, n = _direct(units, y, _people(units.rows, persons, units.labels), census, wanted)
    same = link(units, population, unit, census_area, len(areas))
    problem = PovertyProblem(
        units=units, X=covariates.X, census=census, census_X=census_X, to_census=covariates.to_user,
        link=same, indicators=wanted, psus_named=names_psus(population, psu), psu_size=psu_size,
        census_psu=_psus(units, population, area, psu, psu_size, census, same),
        transform=transform, lam=lam, shift=shift, normal=errors == "normal",
        unit=1.0 if transform is None else float(np.exp(np.log(y + shift).mean())),
        draws=draws,
        by_formula=transform == "log" and not must_simulate and wanted.line + shift > 0,
    )  # fmt: skip
    return problem, Input(y, areas, groups, covariates, direct, n)


def check_choices(
    transform: str | None,
    lam: float | None,
    shift: float,
    mse: str | None,
    errors: str,
    line: float,
) -> None:
    if transform is not None:
        checks.one_of("transform", transform, ["log", "box_cox"])
    if mse is not None:
        checks.one_of("mse", mse, ["parametric", "wild"])
    checks.one_of("errors", errors, ["normal", "residuals"])
    check_options(transform, lam, shift)
    if not (checks.is_number(line) and line > 0):
        raise ValueError(f"poverty_line must be a number above 0; got {line!r}.")


def _psus(
    units: Units, population: pd.DataFrame, area: str, psu: Columns, psu_size: float | None,
    census: People, same: tuple[IntArray, IntArray],
) -> IntArray | None:  # fmt: skip
    """Each census row's PSU. With no codes and no `psu_size`, a row is a PSU of its own."""
    if units.clusters is None:
        return None
    ours, theirs = same
    if names_psus(population, psu):
        own = census_psus(population, area, psu, units.psus, units.clusters.area < census.D)
        sampled = units.clusters.psu[ours]
        checks.refuse(
            own[theirs] != sampled,
            units.psus[sampled],
            "The sample and the population put a unit in different PSUs for {where}. Correct one "
            "of them.",
        )
        return own
    if psu_size is None:
        own = len(units.psus) + np.arange(len(population))
    else:
        own = equal_psus(units.clusters, census.area, psu_size, same)
        warn_if_psus_do_not_fit(units.clusters, np.bincount(census.area), psu_size)
    own[theirs] = units.clusters.psu[ours]
    return own


def _people(table: pd.DataFrame, persons: str | None, where: pd.Index) -> FloatArray | None:
    if persons is None:
        return None
    if persons not in [*table.columns, *table.index.names]:
        raise ValueError(
            tr("Both the sample and the population need the column {persons!r}.", persons=persons)
        )
    return checks.positive(table, persons, where)


def _direct(
    units: Units, y: FloatArray, persons: FloatArray | None, census: People, wanted: Indicators
) -> tuple[FloatArray, np.ndarray]:
    """The indicators in the part of the sample that the census covers, and its sizes."""
    w = np.ones(len(y)) * (1 if units.w is None else units.w) * (1 if persons is None else persons)
    inside = units.position < census.D
    sampled = People(units.position[inside], w[inside], census.D, census.group)
    return sampled.measure(y[inside], wanted), sampled.sums(None).astype(int)
