"""The Battese-Harter-Fuller model, from a sample of units to the means of areas."""

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._progress_bar import repeat
from sae_teach._results import area_table
from sae_teach._types import FloatArray, Seed
from sae_teach.models._formula import parse_formula, read_covariates
from sae_teach.models.unit._sample import Units, read_units, warn_about_units
from sae_teach.models.unit.diagnostics import working
from sae_teach.models.unit.fits import NestedErrorFit
from sae_teach.models.unit.two_variances import UnitModel, analytic_mse, fit_units, predict_means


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
) -> NestedErrorFit:
    """Fit y = x'beta + u + e to sampled units, and predict each area's mean.

    An area's units share the effect u. Its weight is gamma = sigma2_u / (sigma2_u + sigma2_e / n).
    If the chance of being sampled depends on the outcome, even given the covariates, name the
    survey's `weight`.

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
    areas = checks.area_index(population, area)
    N = checks.positive(population, size, areas)
    units = read_units(sample, area, weight, areas, N, missing_areas)
    sample, labels, position = units.rows, units.labels, units.position
    parsed = parse_formula(formula, sample)
    y = checks.numbers(sample, parsed.outcome, labels)
    covariates = read_covariates(sample, parsed, labels, np.ones(len(y), bool), 2, "unit")
    X, X_mean = covariates.X, _means(population, covariates.names, areas) @ covariates.to_user

    model = fit_units(y, X, position, len(units.areas), method, units.w)
    warn_about_units(model)
    if mse == "analytic":
        error = analytic_mse(model, X_mean, N)
    else:
        rng, error = np.random.default_rng(seed), np.zeros(len(N))
        for _ in repeat(replicates, "Bootstrap", progress):
            error += _bootstrap_error(model, X, units, X_mean, N, method, rng) ** 2 / replicates

    own, w = model.first(len(N)), np.ones(len(y)) if units.w is None else units.w
    total, sums = (np.bincount(position, each, len(N))[: len(N)] for each in (w, w * y))
    columns = {
        "direct": sums / np.where(own.n > 0, total, np.nan),
        "synthetic": X_mean @ model.beta,
        "gamma": own.gamma,
        "effect": own.effect,
    }
    parameters, weighted = X.shape[1] + 2, "" if weight is None else ", with survey weights"
    kept = working(units, y, covariates, model, "A mean suffers little, but a poverty rate would.")
    return NestedErrorFit(
        table=area_table(areas, predict_means(model, X_mean, N), error, None, **columns, n=own.n),
        description=f"Nested-error model by {method.upper()}{weighted}: {formula.strip()}",
        sigma2_u=float(model.sigma2_u),
        **covariates.estimates(model.beta, model.Q),
        converged=model.converged,
        sigma2_e=float(model.sigma2_e),
        residuals=pd.Series(y - X @ model.beta - model.effect[position], sample.index),
        loglik=model.loglik,
        aic=2 * parameters - 2 * model.loglik,
        bic=float(np.log(len(y))) * parameters - 2 * model.loglik,
        r_squared=kept.r_squared,
        _working=kept,
        _options={"method": method, "weighted": weight is not None, "mse": mse},
    )


def _means(population: pd.DataFrame, names: list[str], areas: pd.Index) -> FloatArray:
    table = population.assign(Intercept=1)
    if absent := [name for name in names if name not in table]:
        raise ValueError(
            f"population has no column {checks.listing(map(repr, absent))}. It needs each area's "
            "mean of every term in the formula, under that term's name."
        )
    return np.column_stack([checks.numbers(table, name, areas) for name in names])


def _bootstrap_error(
    model: UnitModel, X: FloatArray, units: Units, X_mean: FloatArray, N: FloatArray,
    method: str, rng: np.random.Generator,
) -> FloatArray:  # fmt: skip
    """Simulate a population from the model, survey the same units, and predict it."""
    D, position, n = len(N), units.position, model.n[: len(N)]
    u = rng.normal(0, np.sqrt(model.sigma2_u), len(units.areas))
    e = rng.normal(0, np.sqrt(model.sigma2_e), len(X))
    others = rng.normal(0, np.sqrt(model.sigma2_e * (N - n)))  # the sum of their errors
    truth = X_mean @ model.beta + u[:D] + (np.bincount(position, e, D)[:D] + others) / N
    refit = fit_units(X @ model.beta + u[position] + e, X, position, len(u), method, units.w)
    return np.where(n < N, predict_means(refit, X_mean, N) - truth, 0)
