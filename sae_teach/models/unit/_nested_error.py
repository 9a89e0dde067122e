"""The Battese-Harter-Fuller model, from a sample of units to the means of areas."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._progress import repeat
from sae_teach._results import area_table
from sae_teach._types import FloatArray, IntArray, Seed
from sae_teach.models._formula import parse_formula, read_covariates
from sae_teach.models._model_fit import ModelFit
from sae_teach.models.unit._two_variances import UnitModel, analytic_mse, fit_units, predict_means


@dataclass(frozen=True, repr=False, eq=False)
class NestedErrorFit(ModelFit):
    """A fitted nested-error model.

    Attributes
    ----------
    table : DataFrame
        The standard columns, then ``direct`` (the plain sample mean), ``synthetic``, ``gamma``,
        the predicted ``effect`` and ``n``.
    sigma2_u, sigma2_e : float
        The variances between areas and between units.
    residuals : Series
        What the regression and the area effect leave of each sampled unit.
    loglik, aic, bic : float
        From the full likelihood. Compare sets of covariates on ML fits only.
    """

    sigma2_e: float
    residuals: pd.Series
    loglik: float
    aic: float
    bic: float

    def _parameters(self) -> list[str]:
        return [f"{super()._parameters()[0]}, sigma2_e = {self.sigma2_e:.4g}"]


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
) -> NestedErrorFit:
    """Fit y = x'beta + u + e to sampled units, and predict each area's mean.

    An area's units share the effect u. Its weight is gamma = sigma2_u / (sigma2_u + sigma2_e / n).
    Survey weights are not used, so put whatever drove the sampling among the covariates.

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
    areas, labels = checks.area_index(population, area), checks.labels(sample, area)
    N = checks.positive(population, size, areas)
    position = locate_units(labels, areas, N)
    parsed = parse_formula(formula, sample)
    y = checks.numbers(sample, parsed.outcome, labels)
    covariates = read_covariates(sample, parsed, labels, np.ones(len(y), bool), 2, "unit")
    X, X_mean = covariates.X, _means(population, covariates.names, areas) @ covariates.to_user

    model = fit_units(y, X, position, len(areas), method)
    warn_about_units(model)
    if mse == "analytic":
        error = analytic_mse(model, X_mean, N)
    else:
        rng, error = np.random.default_rng(seed), np.zeros(len(N))
        for _ in repeat(replicates, "Bootstrap", progress):
            error += _bootstrap_error(model, X, position, X_mean, N, method, rng) ** 2 / replicates

    columns = {
        "direct": np.where(model.n > 0, model.y_mean, np.nan),
        "synthetic": X_mean @ model.beta,
        "gamma": model.gamma,
        "effect": model.effect,
    }
    parameters = X.shape[1] + 2
    return NestedErrorFit(
        table=area_table(areas, predict_means(model, X_mean, N), error, None, **columns, n=model.n),
        description=f"Nested-error model by {method.upper()}: {formula.strip()}",
        sigma2_u=float(model.sigma2_u),
        **covariates.estimates(model.beta, model.Q),
        converged=model.converged,
        sigma2_e=float(model.sigma2_e),
        residuals=pd.Series(y - X @ model.beta - model.effect[position], sample.index),
        loglik=model.loglik,
        aic=2 * parameters - 2 * model.loglik,
        bic=float(np.log(len(y))) * parameters - 2 * model.loglik,
    )


def locate_units(labels: pd.Index, areas: pd.Index, N: FloatArray) -> IntArray:
    """The position among the areas of each sampled unit's area."""
    position = checks.positions(labels, areas, "The population")
    n = np.bincount(position, minlength=len(areas))
    problem = "The sample has more units than the population"
    checks.refuse(
        n > N, areas, problem, "Correct the counts, and check that no unit is listed twice."
    )
    if np.count_nonzero(n) < 2:
        raise ValueError("Too few areas: the area variance needs a sample from two or more.")
    return position


def warn_about_units(model: UnitModel) -> None:
    if not model.converged:
        checks.warn("The search for the variances did not converge: sigma2_e is almost 0.")
    elif model.sigma2_u == 0:
        checks.warn("sigma2_u is estimated at 0, so unsampled units get the regression alone.")


def _means(population: pd.DataFrame, names: list[str], areas: pd.Index) -> FloatArray:
    table = population.assign(Intercept=1)
    if absent := [name for name in names if name not in table]:
        raise ValueError(
            f"population has no column {checks.listing(map(repr, absent))}. It needs each area's "
            "mean of every term in the formula, under that term's name."
        )
    return np.column_stack([checks.numbers(table, name, areas) for name in names])


def _bootstrap_error(
    model: UnitModel, X: FloatArray, position: IntArray, X_mean: FloatArray, N: FloatArray,
    method: str, rng: np.random.Generator,
) -> FloatArray:  # fmt: skip
    """Simulate a population from the model, survey the same units, and predict it."""
    D = len(N)
    u = rng.normal(0, np.sqrt(model.sigma2_u), D)
    e = rng.normal(0, np.sqrt(model.sigma2_e), len(X))
    others = rng.normal(0, np.sqrt(model.sigma2_e * (N - model.n)))  # the sum of their errors
    truth = X_mean @ model.beta + u + (np.bincount(position, e, D) + others) / N
    refit = fit_units(X @ model.beta + u[position] + e, X, position, D, method)
    return np.where(model.n < N, predict_means(refit, X_mean, N) - truth, 0)
