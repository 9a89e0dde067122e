"""Empirical best prediction of poverty, from a survey and a census of the same units."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._progress import repeat
from sae_teach._results import area_table, clipped_to_proportions
from sae_teach._types import IntArray, Seed
from sae_teach.models._formula import Covariates, ParsedFormula, parse_formula, read_covariates
from sae_teach.models._model_fit import ModelFit
from sae_teach.models._scale import check_domain, usual_box_cox
from sae_teach.models._transformations import check_options
from sae_teach.models.unit._nested_error import locate_units, warn_about_units
from sae_teach.models.unit._poverty import INDICATORS, LAMBDAS, PovertyProblem, indicators


@dataclass(frozen=True, repr=False, eq=False)
class EmpiricalBestFit(ModelFit):
    """The outcome of `empirical_best`. Its parameters are on the transformed scale.

    Attributes
    ----------
    tables : dict of DataFrame
        For "mean", "headcount" and "gap": the standard columns, then ``direct`` (unweighted),
        ``gamma`` and ``n``. ``table`` is the one for the chosen indicator.
    sigma2_u, sigma2_e : float
    lam : float or None
    residuals : Series
    """

    tables: dict[str, pd.DataFrame]
    sigma2_e: float
    lam: float | None
    residuals: pd.Series

    def _parameters(self) -> list[str]:
        lam = "" if self.lam is None else f", lambda = {self.lam:.3g}"
        return [f"{super()._parameters()[0]}, sigma2_e = {self.sigma2_e:.4g}{lam}"]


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
    draws: int = 50,
    mse: str | None = "parametric",
    replicates: int = 50,
    seed: Seed = None,
    progress: bool = True,
) -> EmpiricalBestFit:
    """Predict each area's mean, poverty headcount and poverty gap (Molina and Rao's method).

    A nested-error model is fitted to the transformed outcome. Everybody's outcome is then
    simulated from it, given the sample, and the indicators are averaged over the simulations.
    Survey weights are not used.

    Parameters
    ----------
    sample, population : DataFrame
        One row per unit. Both need the area and the covariates; only `sample` needs the outcome.
    formula, area : str
    poverty_line : float
        A unit is poor if its outcome is below this.
    unit : str, optional
        An identifier in both tables. With it the sampled units keep their own outcomes. Without
        it they are simulated too, which matters little when the sample is a small fraction.
    indicator : {"headcount", "gap", "mean"}
        Which one is the result's ``table``. All three are in its ``tables``.
    transform : {"log", "box_cox", None}
    lam, shift : float
        As for `fay_herriot`. An estimated lambda is estimated again in each bootstrap replicate.
    draws : int
        The number of simulated censuses.
    mse : {"parametric", "wild", None}
        Bootstrap with normal errors, or with the sample's own residuals; or leave it missing.
    replicates, seed, progress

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
    checks.one_of("indicator", indicator, INDICATORS)
    if transform is not None:
        checks.one_of("transform", transform, ["log", "box_cox"])
    if mse is not None:
        checks.one_of("mse", mse, ["parametric", "wild"])
    check_options(transform, lam, shift)
    if not (checks.is_number(poverty_line) and poverty_line > 0):
        raise ValueError(f"poverty_line must be a number above 0; got {poverty_line!r}.")
    draws, replicates = (
        checks.whole_number("draws", draws),
        checks.whole_number("replicates", replicates),
    )
    checks.table(sample, "sample")
    checks.table(population, "population")
    census_area, areas = checks.groups(population, area)
    labels, D = checks.labels(sample, area), len(areas)
    position = locate_units(labels, areas, np.bincount(census_area).astype(float))
    parsed = parse_formula(formula, sample)
    y = checks.numbers(sample, parsed.outcome, labels)
    check_domain(y, parsed.outcome, labels, transform, lam, shift, ends_allowed=False)
    covariates = _both(sample, population, parsed, labels.append(areas[census_area]))
    if transform == "box_cox" and covariates.constant is None:
        raise ValueError(
            "A Box-Cox model needs its intercept. Remove the 0 or -1 from the formula."
        )
    seen = None if unit is None else _link(sample, population, unit, position, census_area)
    typical = 1.0 if transform is None else float(np.exp(np.log(y + shift).mean()))
    X, census_X = covariates.X[: len(y)], covariates.X[len(y) :]
    problem = PovertyProblem(
        X, position, census_X, census_area, D, seen,
        poverty_line, transform, lam, shift, typical, draws,
    )  # fmt: skip

    rng = np.random.default_rng(seed)
    T, model = problem.fit(y)
    warn_about_units(model)
    if lam is None and T.lam in LAMBDAS[[0, -1]]:
        checks.warn(
            f"lambda = {T.lam:g} is at the edge of the range searched. Consider fixing lam."
        )
    estimates = problem.predict(y, T, model, rng)
    errors = np.full_like(estimates, np.nan if mse is None else 0)
    for _ in repeat(replicates if mse else 0, "Bootstrap", progress):
        errors += problem.bootstrap_error(y, T, model, mse == "wild", rng) ** 2 / replicates

    direct, tables = indicators(y, position, D, poverty_line), {}
    for i, name in enumerate(INDICATORS):
        table = area_table(
            areas, estimates[i], errors[i], direct=direct[i], gamma=model.gamma, n=model.n
        )
        share = name == "headcount" or (name == "gap" and table["estimate"].max() <= 1)
        tables[name] = clipped_to_proportions(table) if share else table
    stretch, _, beta = usual_box_cox(T, model.beta, covariates.constant)
    residuals = T.forward(y) - X @ model.beta - model.effect[position]
    return EmpiricalBestFit(
        table=tables[indicator],
        description=f"Empirical best {indicator} ({transform or 'plain'}): {formula.strip()}",
        sigma2_u=float(stretch**2 * model.sigma2_u),
        **covariates.estimates(beta, stretch**2 * model.Q),
        converged=model.converged,
        tables=tables,
        sigma2_e=float(stretch**2 * model.sigma2_e),
        lam=T.lam if transform == "box_cox" else None,
        residuals=pd.Series(stretch * residuals, sample.index),
    )


def _both(
    sample: pd.DataFrame, population: pd.DataFrame, formula: ParsedFormula, labels: pd.Index
) -> Covariates:
    """One matrix for the sample and then the population, so that factors are coded alike."""
    used: list = [name for word, name in formula.names.items() if word in formula.right]
    if absent := [
        name for name in used if name not in [*population.columns, *population.index.names]
    ]:
        raise ValueError(f"population has no column {checks.listing(map(repr, absent))}.")
    columns = {
        name: pd.concat(
            [checks.column(each, name) for each in (sample, population)], ignore_index=True
        )
        for name in used
    }
    stacked = pd.DataFrame(columns, pd.RangeIndex(len(labels)))
    return read_covariates(
        stacked, formula, labels, np.arange(len(labels)) < len(sample), 2, "unit"
    )


def _link(
    sample: pd.DataFrame, population: pd.DataFrame, unit: str, area: IntArray, census_area: IntArray
) -> IntArray:
    own, everybody = checks.labels(sample, unit), checks.labels(population, unit)
    for each in (own, everybody):
        checks.refuse(each.duplicated(), each, "There are duplicate rows", "Keep one for each.")
    seen = checks.positions(own, everybody, "The population")
    problem = "The sample and the population give different areas"
    checks.refuse(census_area[seen] != area, own, problem, "Correct one of them.")
    return seen
