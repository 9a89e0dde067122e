"""Keep a census's rates up to date with a yearly survey."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from sae_teach import _checks as checks
from sae_teach._language import tr
from sae_teach._results import Z95, AreaEstimates, area_table
from sae_teach._types import FloatArray
from sae_teach.shrinkage.census_filter import (
    ANCHORS,
    adjusted_proportions,
    most_likely_variance,
    shrink_by_year,
)


@dataclass(frozen=True, repr=False, eq=False)
class CensusUpdate(AreaEstimates):
    """Updated rates.

    Attributes
    ----------
    table : DataFrame
        The last year, with the extra columns ``direct``, ``n``, ``prior``, ``gamma`` and
        ``residual`` (the logit's distance from its prior, in standard deviations).
    years : DataFrame
        The same for every year, indexed by year and area.
    sigma2_u, loglik : float
        On the logit scale.
    """

    years: pd.DataFrame
    sigma2_u: float
    loglik: float


def update_census(
    surveys: pd.DataFrame,
    rate: str,
    *,
    census: pd.DataFrame,
    area: str,
    year: str = "year",
    n: str = "n",
    size: str | None = None,
    anchor: str = "census",
    sigma2_u: float | None = None,
    census_variance: float = 0.0,
    interval: str = "delta",
) -> CensusUpdate:
    """Shrink each year's survey rates toward a prior, on the logit scale.

    The logit of a rate p has variance psi = 1 / (n p (1 - p)). A rate of exactly 0 or 1 becomes
    (n p + 0.5) / (n + 1). An area with no sample in a year keeps its prior, as do all areas in a
    year with no survey.

    Parameters
    ----------
    surveys : DataFrame
        A row for each area and year. Where there is no sample, omit the row or the rate.
    rate : str
        A proportion, in both `surveys` and `census`.
    census : DataFrame
        One row for every area to estimate.
    area, year, n : str
        n is the effective sample size.
    size : str, optional
        The census's count of units, needed only where its rate is 0 or 1.
    anchor : {"census", "previous", "kalman"}
        The prior: the census; last year's estimate, taken as exact; or last year's estimate
        with its variance carried forward. The first year's is always the census.
    sigma2_u : float, optional
        The variance of the true logits around the prior. By default, by maximum likelihood.
    census_variance : float
        Added to sigma2_u wherever the prior is the census, for a census that measures something
        a little different. With "kalman", sigma2_u is then just one year's change.
    interval : {"delta", "logit"}
        The estimate ± 1.96 standard errors; or the logit's interval, transformed back, which
        stays between 0 and 1.

    Examples
    --------
    >>> census = pd.DataFrame({"town": ["a", "b"], "p": [0.2, 0.3]})
    >>> surveys = pd.DataFrame({"town": ["a"], "year": 2001, "p": 0.5, "n": 40})
    >>> result = update_census(surveys, "p", census=census, area="town", sigma2_u=0.1)
    >>> result.table["estimate"].round(3).tolist()
    [0.333, 0.3]
    """
    checks.one_of("anchor", anchor, ANCHORS)
    checks.one_of("interval", interval, ["delta", "logit"])
    for name, value in {"sigma2_u": sigma2_u or 0, "census_variance": census_variance}.items():
        if not (checks.is_number(value) and value >= 0):
            raise ValueError(f"{name} must be a variance, 0 or more; got {value!r}.")
    areas = checks.area_index(census, area)
    base = checks.proportions(census, rate, areas)
    if size is not None:
        base = adjusted_proportions(base, checks.positive(census, size, areas))
    checks.refuse(
        (base == 0) | (base == 1),
        areas,
        "The census rate is exactly 0 or 1 for {where}. It has no logit. Pass size=, the column "
        "of census counts, and it will be corrected.",
    )
    years, p, counts = _by_year_and_area(surveys, rate, area, year, n, areas)

    inside = adjusted_proportions(p, counts)
    known = (
        logit(inside),
        1 / (counts * inside * (1 - inside)),
        logit(base),
        anchor,
        census_variance,
    )
    if sigma2_u is None:
        sigma2_u = most_likely_variance(*known)
        if sigma2_u == 0 and census_variance == 0:
            checks.warn(
                tr(
                    "sigma2_u is estimated at 0: the surveys differ from the census no more than "
                    "chance explains. Every estimate is the census's, and its mse of 0 is too "
                    "small."
                )
            )
    fit = shrink_by_year(sigma2_u, *known)

    z, margin = fit.estimate.ravel(), Z95 * np.sqrt(fit.variance.ravel())
    estimate = expit(z)
    table = area_table(
        pd.MultiIndex.from_product([years, areas]),
        estimate,
        fit.variance.ravel() * (estimate * (1 - estimate)) ** 2,
        (expit(z - margin), expit(z + margin)) if interval == "logit" else None,
        direct=p.ravel(),
        n=np.nan_to_num(counts.ravel()),
        prior=expit(fit.prior.ravel()),
        gamma=fit.gamma.ravel(),
        residual=fit.residual.ravel(),
    )
    description = tr(
        "Census rates updated to {year} (sigma2_u = {sigma2_u:.3g})",
        year=years[-1],
        sigma2_u=sigma2_u,
    )
    return CensusUpdate(table.loc[years[-1]], description, table, float(sigma2_u), fit.loglik)


def _by_year_and_area(
    surveys: pd.DataFrame, rate: str, area: str, year: str, n: str, areas: pd.Index
) -> tuple[pd.Index, FloatArray, FloatArray]:
    """Every year from the first to the last, with the rates and the sample sizes."""
    checks.table(surveys, "surveys")
    where = checks.labels(surveys, area)
    d, when = checks.positions(where, areas, tr("The census")), checks.numbers(surveys, year, where)
    if (when % 1 != 0).any() or np.ptp(when) > 200:
        raise ValueError(
            tr("Column {year!r} must hold years or periods, numbered one by one.", year=year)
        )
    t = (when - when.min()).astype(int)
    repeated = pd.MultiIndex.from_arrays([t, d]).duplicated()
    checks.refuse(
        repeated, where, "The surveys repeat a year for {where}. Keep one row for each year."
    )
    values = checks.proportions(surveys, rate, where, missing=True)
    s = ~np.isnan(values)
    if not s.any():
        raise ValueError(tr("Column {rate!r} is missing in every row of the surveys.", rate=rate))
    p, counts = np.full((2, t.max() + 1, len(areas)), np.nan)
    p[t[s], d[s]], counts[t[s], d[s]] = values[s], checks.positive(surveys[s], n, where[s])
    return pd.Index(int(when.min()) + np.arange(len(p)), name=year), p, counts
