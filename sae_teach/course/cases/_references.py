"""Steps that the reference analyses share."""

from typing import Any

import pandas as pd

from sae_teach.design import direct, effective_sizes, smooth_variances
from sae_teach.models import fay_herriot, logit_normal, select_covariates


def survey_alone(estimates: pd.DataFrame, areas: pd.Index) -> pd.DataFrame:
    """Direct estimates. An area with no interval gets one as wide as 95% of the estimates."""
    table, found = estimates.reindex(areas), estimates["estimate"]
    gaps = {
        "estimate": found.mean(),
        "lower": found.quantile(0.025),
        "upper": found.quantile(0.975),
    }
    table = table[list(gaps)].fillna(gaps)
    return table.assign(lower=table.min(axis=1), upper=table.max(axis=1))


def amount_by_default(
    survey: pd.DataFrame, y: str, candidates: pd.DataFrame, **design: Any
) -> pd.DataFrame:
    """Lesson 15's template with the log and a pooled CV. Another recipe would change every job."""
    own = direct(survey, y, missing="ignore", **design).table
    psi = smooth_variances(own, n="n_psu", method="pooled_cv")
    table = candidates.assign(y=own["estimate"], psi=psi)
    options: dict[str, Any] = {"method": "bayes", "transform": "log", "variance": "psi"}
    formula = select_covariates(table, "y", list(candidates), criterion="bic", **options).formula
    return fay_herriot(table, formula, **options).table


def rate_by_default(
    survey: pd.DataFrame, y: str, candidates: pd.DataFrame, **design: Any
) -> pd.DataFrame:
    """What lesson 15's template does with a rate."""
    rate = direct(survey, y, missing="ignore", **design).table["estimate"]
    n_eff = effective_sizes(survey, y, missing="ignore", **design)["n_eff"]
    return binomial_model(rate, n_eff, candidates)


def binomial_model(rate: pd.Series, n_eff: pd.Series, candidates: pd.DataFrame) -> pd.DataFrame:
    table = candidates.assign(y=rate, n_eff=n_eff)
    options: dict[str, Any] = {"method": "bayes", "transform": "arcsine", "n_eff": "n_eff"}
    formula = select_covariates(table, "y", list(candidates), criterion="bic", **options).formula
    return logit_normal(table, formula, n_eff="n_eff").table
