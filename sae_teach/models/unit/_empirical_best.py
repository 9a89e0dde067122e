"""Empirical best prediction of poverty, from a survey and a census of the same units."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._progress_bar import repeat
from sae_teach._results import area_table, clipped_to_proportions
from sae_teach._types import FloatArray, Seed
from sae_teach.models._formula import parse_formula
from sae_teach.models.scale import check_domain, usual_box_cox
from sae_teach.models.transformations import check_options
from sae_teach.models.unit._census import link, read_both, read_groups
from sae_teach.models.unit._poverty import LAMBDAS, PovertyProblem
from sae_teach.models.unit._sample import Units, read_units, warn_about_units
from sae_teach.models.unit.diagnostics import working
from sae_teach.models.unit.fits import EmpiricalBestFit
from sae_teach.models.unit.indicators import (
    Indicators,
    Measure,
    People,
    read_indicators,
    refuse_gaps,
)


class _Default(int):
    """A number that the caller did not choose."""


_DRAWS = _Default(50)


def empirical_best(
    sample: pd.DataFrame,
    formula: str,
    *,
    area: str,
    population: pd.DataFrame,
    poverty_line: float,
    unit: str | None = None,
    indicator: str = "headcount",
    transform: str | None = "log",
    lam: float | None = None,
    shift: float = 0.0,
    draws: int = _DRAWS,
    mse: str | None = "parametric",
    replicates: int = 50,
    seed: Seed = None,
    progress: bool = True,
    weight: str | None = None,
    persons: str | None = None,
    errors: str = "normal",
    indicators: Iterable[str | Mapping[str, Measure]] | Mapping[str, Measure] = (),
    group: str | None = None,
    missing_areas: str = "fail",
) -> EmpiricalBestFit:
    """Predict each area's mean, poverty headcount and poverty gap (Molina and Rao's method).

    A nested-error model is fitted to the transformed outcome. It gives a distribution for
    everybody's outcome, given the sample, and the indicators are averaged over that.

    Parameters
    ----------
    sample, population : DataFrame
        One row per unit. Both need the area and the covariates; only `sample` needs the outcome.
    formula, area : str
    poverty_line : float
        A unit is poor if its outcome is below this.
    unit : str, optional
        An identifier in both tables. With it the sampled units keep their own outcomes. Without
        it they are predicted too, which matters little when the sample is a small fraction.
    indicator : str
        Which one is the result's ``table``. All are in its ``tables``.
    transform : {"log", "box_cox", None}
    lam, shift : float
        As for `fay_herriot`. An estimated lambda is estimated again in each bootstrap replicate.
    draws : int
        The number of simulated censuses. Under the log, the mean, headcount, gap and severity
        have formulas, and are simulated only if you give this argument.
    mse : {"parametric", "wild", None}
        Bootstrap from the fitted model, with its `errors`; or with each unit's error borrowed
        from a sampled unit like it; or leave the MSE missing. Each replicate uses the weights.
    replicates, seed, progress
    weight : str, optional
        The survey weight of each row, as for `nested_error`. Do not multiply it by `persons`.
    persons : str, optional
        The number of people in each row, in both tables. The indicators then count people, so
        the outcome should be per person.
    errors : {"normal", "residuals"}
        The distribution of the units' errors: normal, or that of the weighted residuals.
    indicators : list or dict
        More of them: "severity", "gini", "median", a percentile such as "q10", or
        ``{name: function}``. A function takes one area's outcomes y, sorted, and the number of
        people w who have each, and returns a number. A list may hold names and dictionaries.
    group : str, optional
        The column of `population` with a larger area, such as the province. The result's
        ``group_tables`` are for those. Its ``overall`` is always there, for the whole census.
    missing_areas : {"fail", "ignore"}
        What to do if `population` lacks some sampled areas: raise an error; or fit the model to
        the whole sample, and predict the areas that `population` has.

    Examples
    --------
    >>> import sae_teach as sae
    >>> people = sae.load("incomes")
    >>> sample = people.sample(1500, random_state=1)
    >>> fit = empirical_best(sample, "income ~ education", area="state", population=people,
    ...                      poverty_line=400, mse=None, seed=1)
    >>> list(fit.tables), len(fit.table)
    (['mean', 'headcount', 'gap'], 51)
    """
    by_formula = transform == "log" and isinstance(draws, _Default)
    _check_options(transform, lam, shift, mse, errors, poverty_line)
    wanted = read_indicators(indicators, indicator, poverty_line)
    draws = checks.whole_number("draws", draws)
    replicates = checks.whole_number("replicates", replicates)
    checks.table(sample, "sample")
    checks.table(population, "population")

    census_area, areas = checks.groups(population, area)
    N = 1.0 * np.bincount(census_area)
    units = read_units(sample, area, weight, areas, N, missing_areas, N_may_be_a_sample=not unit)
    parsed = parse_formula(formula, units.rows)
    y = checks.numbers(units.rows, parsed.outcome, units.labels)
    check_domain(y, parsed.outcome, units.labels, transform, lam, shift, ends_allowed=False)
    where = pd.CategoricalIndex(pd.Categorical.from_codes(census_area, areas), name=areas.name)
    covariates, census_X = read_both(units, population, parsed, where)
    if transform == "box_cox" and covariates.constant is None:
        raise ValueError(
            "A Box-Cox model needs its intercept. Remove the 0 or -1 from the formula."
        )
    in_group, groups = read_groups(population, group, census_area, areas)
    census = People(census_area, _people(population, persons, where), len(areas), in_group)
    direct, n = _direct(units, y, _people(units.rows, persons, units.labels), census, wanted)
    problem = PovertyProblem(
        units=units, X=covariates.X, census=census, census_X=census_X, to_census=covariates.to_user,
        link=link(units, population, unit, census_area, len(areas)), indicators=wanted,
        transform=transform, lam=lam, shift=shift, normal=errors == "normal",
        unit=1.0 if transform is None else float(np.exp(np.log(y + shift).mean())),
        draws=draws, by_formula=by_formula and poverty_line + shift > 0,
    )  # fmt: skip

    rng, fit = np.random.default_rng(seed), problem.fit(y)
    T, model = fit.T, fit.model
    warn_about_units(model)
    if lam is None and T.lam in LAMBDAS[[0, -1]]:
        checks.warn(
            f"lambda = {T.lam:g} is at the edge of the range searched. Consider fixing lam."
        )
    estimates = problem.predict(fit, rng, progress)
    refuse_gaps(estimates, wanted, areas)
    squares = np.full_like(estimates, np.nan if mse is None else 0)
    for _ in repeat(replicates if mse else 0, "Bootstrap", progress):
        squares += problem.bootstrap_error(fit, mse == "wild", rng) ** 2 / replicates
        refuse_gaps(squares, wanted, areas)

    rows, D = pd.RangeIndex(len(n)), len(areas)
    gamma = np.append(model.gamma[:D], np.full(len(n) - D, np.nan))
    every = {
        name: _bounded(
            name,
            area_table(rows, *each, direct=own, gamma=gamma, n=n, N=census.size),
        )
        for name, *each, own in zip(wanted.names, estimates, squares, direct, strict=True)
    }
    tables = {name: table[:D].set_axis(areas) for name, table in every.items()}
    larger = {name: table[D:].drop(columns="gamma") for name, table in every.items()}
    overall = pd.concat([table[-1:] for table in larger.values()])
    stretch, origin, beta = usual_box_cox(T, model.beta, covariates.constant)
    remedy = 'That biases a poverty rate. Use errors="residuals".' if problem.normal else None
    kept = working(units, T.forward(y), covariates, model, remedy, stretch, origin)
    return EmpiricalBestFit(
        table=tables[indicator],
        description=f"Empirical best {indicator} ({transform or 'plain'}): {formula.strip()}",
        sigma2_u=float(stretch**2 * model.sigma2_u),
        **covariates.estimates(beta, stretch**2 * model.Q),
        converged=model.converged,
        tables=tables,
        sigma2_e=float(stretch**2 * model.sigma2_e),
        lam=T.lam if transform == "box_cox" else None,
        residuals=pd.Series(stretch * fit.errors.residuals, units.rows.index),
        group_tables={k: t[:-1].set_axis(groups) for k, t in larger.items() if len(groups)},
        overall=overall.set_axis(pd.Index(wanted.names, name="indicator")),
        r_squared=kept.r_squared,
        _working=kept,
        _choices=_choices(weight, persons, errors),
    )


def _check_options(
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


def _people(table: pd.DataFrame, persons: str | None, where: pd.Index) -> FloatArray | None:
    if persons is None:
        return None
    if persons not in [*table.columns, *table.index.names]:
        raise ValueError(f"Both the sample and the population need the column {persons!r}.")
    return checks.positive(table, persons, where)


def _direct(
    units: Units, y: FloatArray, persons: FloatArray | None, census: People, wanted: Indicators
) -> tuple[FloatArray, np.ndarray]:
    """The indicators in the part of the sample that the census covers, and its sizes."""
    w = np.ones(len(y)) * (1 if units.w is None else units.w) * (1 if persons is None else persons)
    inside = units.position < census.D
    sampled = People(units.position[inside], w[inside], census.D, census.group)
    return sampled.measure(y[inside], wanted), sampled.sums(None).astype(int)


def _bounded(name: str, table: pd.DataFrame) -> pd.DataFrame:
    """Incomes below 0 can take all but the headcount over 1."""
    share = name in ("gap", "severity", "gini") and table["estimate"].between(0, 1 + 1e-9).all()
    return clipped_to_proportions(table) if share or name == "headcount" else table


def _choices(weight: str | None, persons: str | None, errors: str) -> str:
    said = {
        "survey weights": weight is not None,
        "people counted": persons is not None,
        "errors from the residuals": errors == "residuals",
    }
    return ", ".join(text for text, chosen in said.items() if chosen)
