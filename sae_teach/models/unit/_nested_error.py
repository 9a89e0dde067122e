"""The Battese-Harter-Fuller model, from a sample of units to the means of areas."""

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._checks import Columns
from sae_teach._language import phrase, tr
from sae_teach._progress_bar import repeat
from sae_teach._results import area_table
from sae_teach._types import FloatArray, IntArray, Seed
from sae_teach.models._formula import parse_formula, read_covariates
from sae_teach.models.unit._census import read_means
from sae_teach.models.unit._psus import (
    census_psus,
    check_psu_size,
    names_psus,
    psu_columns,
    refuse_overfull,
    warn_if_psus_do_not_fit,
)
from sae_teach.models.unit._sample import Units, read_units, warn_about_units
from sae_teach.models.unit.diagnostics import working
from sae_teach.models.unit.fits import NestedErrorFit
from sae_teach.models.unit.three_variances import Rest, psu_part, two_level_mse
from sae_teach.models.unit.two_variances import UnitModel, analytic_mse, predict_means

_DESCRIPTIONS = {  # by whether the model has PSUs, and weights
    (False, False): phrase("Nested-error model by {method}: {formula}"),
    (False, True): phrase("Nested-error model by {method}, with survey weights: {formula}"),
    (True, False): phrase("Two-fold nested-error model by {method}: {formula}"),
    (True, True): phrase("Two-fold nested-error model by {method}, with survey weights: {formula}"),
}


def nested_error(
    sample: pd.DataFrame,
    formula: str,
    *,
    area: str,
    population: pd.DataFrame,
    size: str = "N",
    method: str = "reml",
    mse: str = "analytic",
    replicates: int = 200,
    seed: Seed = None,
    progress: bool = True,
    weight: str | None = None,
    missing_areas: str = "fail",
    psu: Columns = None,
    psu_size: float | None = None,
) -> NestedErrorFit:
    """Fit y = x'beta + u + e to sampled units, and predict each area's mean.

    An area's units share the effect u. Its weight is gamma = sigma2_u / (sigma2_u + sigma2_e / n).
    If the chance of being sampled depends on the outcome, even given the covariates, name the
    survey's `weight`. If the sample is clustered, name its `psu`.

    Parameters
    ----------
    sample : DataFrame
        One row per sampled unit.
    formula : str
        Such as ``"y ~ x1 + x2"``.
    area : str
        The area code, in both tables.
    population : DataFrame
        One row per area, sampled or not, with the mean of each covariate over all its units. A
        factor needs each level's share, in a column named like its coefficient.
    size : str
        The column of `population` with the number of units.
    method : {"reml", "ml"}
    mse : {"analytic", "bootstrap"}
    replicates, seed, progress
        For the parametric bootstrap.
    weight : str, optional
        The survey weights, for the coefficients and the area effects (You and Rao's method). The
        two variances come from the unweighted fit. A row with a weight of 0 is left out.
    missing_areas : {"fail", "ignore"}
        What to do if `population` lacks some sampled areas: raise an error; or fit the model to
        the whole sample, and predict the areas that `population` has.
    psu : str or list of str, optional
        The PSU's code, which need only be unique within its area. A PSU's units then share an
        effect v too: the two-fold model, y = x'beta + u + v + e. Some areas need two sampled PSUs.
        If `population` has this column, it has one row per PSU, sampled or not, with that PSU's
        means and size.
    psu_size : float, optional
        If `population` does not have the PSUs: how many of its units a typical PSU holds. Without
        it, an area's PSUs are taken to be many and small, so an area that has few of them gets
        too short an interval.

    Examples
    --------
    >>> import sae_teach as sae
    >>> corn, counties = sae.load("corn"), sae.load("corn_counties")
    >>> formula = "corn ~ corn_pixels + soy_pixels"
    >>> fit = nested_error(corn, formula, area="county", population=counties)
    >>> round(float(fit.table.loc["Hardin", "estimate"]), 1)
    131.3
    """
    checks.one_of("method", method, ["reml", "ml"])
    checks.one_of("mse", mse, ["analytic", "bootstrap"])
    replicates = checks.whole_number("replicates", replicates)
    checks.table(sample, "sample")
    checks.table(population, "population")
    check_psu_size(psu_size, psu, population)
    by_psu = names_psus(population, psu)
    where = checks.labels(population, [area, *psu_columns(psu)] if by_psu else area)
    checks.refuse(
        where.duplicated() & by_psu,
        where,
        "The population has several rows for {where}. It needs one row for each PSU, with its "
        "means and its size. Use groupby.",
    )
    where = where if by_psu else checks.area_index(population, area)
    home, areas = checks.groups(population, area) if by_psu else (np.arange(len(where)), where)
    sizes = checks.positive(population, size, where)
    N = np.bincount(home, sizes).astype(float)
    units = read_units(sample, area, weight, areas, N, missing_areas, psu=psu)
    rest = _rest(units, population, area, psu, psu_size, home, sizes)
    sample, labels, position = units.rows, units.labels, units.position
    parsed = parse_formula(formula, sample)
    y = checks.numbers(sample, parsed.outcome, labels)
    covariates = read_covariates(sample, parsed, labels, np.ones(len(y), bool), 2, "unit")
    means = read_means(population, covariates.names, where).T * (sizes / N[home])
    X = covariates.X
    X_mean = np.column_stack([np.bincount(home, x) for x in means]) @ covariates.to_user

    model = units.fit(y, X, method)
    warn_about_units(model)
    error: FloatArray
    if mse == "bootstrap":
        rng, error = np.random.default_rng(seed), np.zeros(len(N))
        for _ in repeat(replicates, tr("Bootstrap"), progress):
            error += (
                _bootstrap_error(model, X, units, X_mean, N, rest, method, rng) ** 2 / replicates
            )
    elif rest is None or model.psus is None:
        error = analytic_mse(model, X_mean, N)
    else:
        error = two_level_mse(model, model.psus, X_mean, N, rest)

    own, w = model.first(len(N)), np.ones(len(y)) if units.w is None else units.w
    total, sums = (np.bincount(position, each, len(N))[: len(N)] for each in (w, w * y))
    columns = {
        "direct": sums / np.where(own.n > 0, total, np.nan),
        "synthetic": X_mean @ model.beta,
        "gamma": own.gamma,
        "effect": own.effect,
    }
    parameters = X.shape[1] + (2 if model.psus is None else 3)
    description = _DESCRIPTIONS[model.psus is not None, weight is not None]
    remedy = phrase("A mean suffers little, but a poverty rate would.")
    kept = working(units, y, covariates, model, remedy)
    return NestedErrorFit(
        table=area_table(areas, _predict(model, X_mean, N, rest), error, None, **columns, n=own.n),
        description=tr(description, method=method.upper(), formula=formula.strip()),
        sigma2_u=float(model.sigma2_u),
        **covariates.estimates(model.beta, model.Q),
        converged=model.converged,
        sigma2_e=float(model.sigma2_e),
        sigma2_psu=None if model.psus is None else float(model.psus.sigma2),
        residuals=pd.Series(y - X @ model.beta - units.effects(model), sample.index),
        loglik=model.loglik,
        aic=2 * parameters - 2 * model.loglik,
        bic=float(np.log(len(y))) * parameters - 2 * model.loglik,
        r_squared=kept.r_squared,
        _working=kept,
        _options={
            "method": method,
            "weighted": weight is not None,
            "mse": mse,
            "linked": by_psu,
            "psu_size": psu_size,
        },
    )


def _rest(
    units: Units, population: pd.DataFrame, area: str, psu: Columns, psu_size: float | None,
    home: IntArray, sizes: FloatArray,
) -> Rest | None:  # fmt: skip
    """`home` and `sizes` have the area and the number of units of each row of the population."""
    if units.clusters is None:
        return None
    D, C = home.max() + 1, len(units.psus)
    if not names_psus(population, psu):
        warn_if_psus_do_not_fit(units.clusters, sizes, psu_size)
        typical, at = psu_size or 1, units.clusters.area  # by default, each unit is its own PSU
        others = sizes - np.bincount(units.position, minlength=D)[:D]
        in_psu = np.maximum(typical - np.bincount(units.clusters.psu), 0.0)
        room = np.pad(others, (0, units.clusters.D - D))  # the PSUs cannot hold more than this
        in_psu *= np.minimum(room[at] / np.maximum(np.bincount(at, in_psu)[at], 1e-9), 1)
        left = np.maximum(others - np.bincount(at, in_psu, D)[:D], 0)
        return Rest(in_psu, left * np.clip(left, 1, typical))
    own = census_psus(population, area, psu, units.psus, units.clusters.area < D)
    size = np.bincount(own, sizes, C)[:C]
    refuse_overfull(units.clusters, units.psus, size)
    squares = np.bincount(home, sizes**2 * (own >= C)).astype(float)
    return Rest(np.maximum(size - np.bincount(units.clusters.psu), 0.0), squares)


def _predict(model: UnitModel, X_mean: FloatArray, N: FloatArray, rest: Rest | None) -> FloatArray:
    means = predict_means(model, X_mean, N)
    return means if rest is None or model.psus is None else means + psu_part(model.psus, rest, N)


def _bootstrap_error(
    model: UnitModel, X: FloatArray, units: Units, X_mean: FloatArray, N: FloatArray,
    rest: Rest | None, method: str, rng: np.random.Generator,
) -> FloatArray:  # fmt: skip
    """Simulate a population from the model, survey the same units, and predict it."""
    D, position, n = len(N), units.position, model.n[: len(N)]
    u = rng.normal(0, np.sqrt(model.sigma2_u), len(units.areas))
    e = rng.normal(0, np.sqrt(model.sigma2_e), len(X))
    others = rng.normal(0, np.sqrt(model.sigma2_e * (N - n)))  # the sum of their errors
    if rest is not None and model.psus is not None and units.clusters is not None:
        v = rng.normal(0, np.sqrt(model.psus.sigma2), len(units.psus))
        e += v[units.clusters.psu]
        others += np.bincount(model.psus.area, rest.in_psu * v, D)[:D]
        others += rng.normal(0, np.sqrt(model.psus.sigma2 * rest.squares))
    truth = X_mean @ model.beta + u[:D] + (np.bincount(position, e, D)[:D] + others) / N
    refit = units.fit(X @ model.beta + u[position] + e, X, method)
    return np.where(n < N, _predict(refit, X_mean, N, rest) - truth, 0)
