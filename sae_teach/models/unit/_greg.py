"""The survey regression estimator: a prediction, plus the sample's own correction."""

from typing import Any

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._language import tr
from sae_teach._results import AreaEstimates
from sae_teach.design import direct
from sae_teach.design.outcome import read_answers
from sae_teach.models._formula import parse_formula, read_covariates
from sae_teach.models.unit._census import read_means


def greg(
    sample: pd.DataFrame,
    formula: str,
    *,
    area: str,
    population: pd.DataFrame,
    weight: str = "weight",
    missing: str = "fail",
    **design: Any,
) -> AreaEstimates:
    """Estimate each area's mean by generalised regression (GREG).

    The estimate is X̄'B plus the direct estimate of the area's mean residual. X̄ holds the area's
    population means, and B comes from one weighted regression on the whole sample. The variance
    is that of the mean residual. It is almost unbiased in every area, even if the regression is
    wrong, so it can take the place of a direct estimate in `fay_herriot`.

    Parameters
    ----------
    sample, formula, area, population
        As for `nested_error`. The population needs no sizes.
    weight, missing, **design
        As for `direct`: `stratum`, `psu`, `fpc`, `replicate_weights` and the like.

    Returns
    -------
    AreaEstimates
        With the extra columns of `direct`, and ``synthetic``, which is X̄'B. An area with no sample
        has only the last.

    Examples
    --------
    >>> import sae_teach as sae
    >>> means = sae.load("schools").groupby("type")[["meals"]].mean()
    >>> sample = sae.load("schools_stratified")
    >>> result = greg(sample, "score ~ meals", area="type", population=means, stratum="type")
    >>> list(result.table.index)
    ['elementary', 'high', 'middle']
    """
    checks.table(sample, "sample")
    checks.table(population, "population")
    if {"statistic", "areas"} & set(design) or design.get("interval") in ("logit", "beta"):
        raise ValueError('greg gives the mean of every area, with the interval "normal" or "t".')
    areas, parsed = checks.area_index(population, area), parse_formula(formula, sample)
    answers = read_answers(sample, parsed.outcome, area, weight, missing)
    checks.positions(answers.areas, areas, tr("The population"))
    counted = answers.counted
    y, w, where = answers.y[counted], answers.w[counted], answers.areas[answers.d[counted]]
    covariates = read_covariates(sample[counted], parsed, where, np.ones(len(y), bool), 1, "unit")
    X = covariates.X
    B = np.linalg.solve((X.T * w) @ X, (X.T * w) @ y)
    synthetic = read_means(population, covariates.names, areas) @ covariates.to_user @ B

    residuals = np.full(len(sample), np.nan)
    residuals[counted] = y - X @ B
    rows = sample.copy(deep=False)
    rows[parsed.outcome] = residuals
    with checks.quiet() as remarks:
        options = {"area": area, "weight": weight, "areas": areas, "missing": "ignore"} | design
        table = direct(rows, parsed.outcome, **options).table
    for remark in remarks:
        if not isinstance(remark, checks.IntervalWarning):  # those are about the residuals
            checks.warn(str(remark))
    for name in ("estimate", "lower", "upper"):
        table[name] += synthetic
    table = table.assign(cv=np.sqrt(table["mse"]) / table["estimate"].abs(), synthetic=synthetic)
    outside = ((table["estimate"] < 0) | (table["estimate"] > 1)).to_numpy()
    if answers.is_yes_or_no and outside.any():
        checks.warn(
            tr(
                "The estimated rate is outside 0 to 1 for {where}. To publish a rate from so "
                "small a sample, use mrp or logit_normal.",
                where=checks.naming(areas, outside),
            )
        )
    return AreaEstimates(
        table, tr("GREG estimates: {formula}", formula=formula.strip()), _statistic="mean"
    )
