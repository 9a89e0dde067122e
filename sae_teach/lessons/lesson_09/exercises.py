"""Checks for the exercises of lesson 09."""

from typing import Any

import numpy as np
import pandas as pd

from sae_teach._types import FloatArray
from sae_teach.data import load
from sae_teach.design import direct, smooth_variances, stratified_sample
from sae_teach.lessons._exercise_data import numbered_areas
from sae_teach.lessons.judges import Choice, Finding, Function, Number
from sae_teach.models import fay_herriot, select_covariates
from sae_teach.models.column_names import formula_of

_CANDIDATES = ["education", "experience", "N"]


def _pooled(y: FloatArray, psi: FloatArray, psus: FloatArray) -> float:
    known = psus > 1
    return float(np.average((psi / y**2 * psus)[known], weights=psus[known] - 1))


def _municipalities(rng: np.random.Generator, _: int) -> tuple[FloatArray, ...]:
    y, psus = rng.uniform(2000, 9000, 8), np.array([1.0, 2, 7, 3, 1, 12, 2, 4])
    return y, np.where(psus > 1, (y * rng.uniform(0.1, 0.4, 8)) ** 2, np.nan), psus


def _r2(x: FloatArray, others: FloatArray, constant: bool = True) -> float:
    X = np.column_stack([np.ones(len(x)), others]) if constant else others
    return float(1 - np.var(x - X @ np.linalg.lstsq(X, x)[0]) / np.var(x))


def _covariates(rng: np.random.Generator, _: int) -> tuple[FloatArray, ...]:
    others = rng.normal(5, 2, (20, 3))
    return 30 + others @ [1, 0.5, 0] + rng.normal(0, 1, 20), others


def _states(rng: np.random.Generator, _: int) -> tuple[pd.DataFrame, list[str]]:
    people = load("incomes")
    sample = stratified_sample(people, "state", fraction=0.2, minimum=5, seed=rng)
    table = direct(sample, "income", area="state", stratum="state", fpc="fpc").table
    by_state = people.groupby("state")
    table = table.join(by_state[_CANDIDATES[:2]].mean().assign(N=by_state.size()))
    noise = {f"noise_{i}": rng.normal(size=len(table)) for i in range(12)}
    return table.assign(psi=smooth_variances(table, size="N"), **noise), [*_CANDIDATES, *noise]


def _build(table: pd.DataFrame, names: list[str], criterion: str = "bic", **options: Any) -> Any:
    found = select_covariates(table, "estimate", names, variance="psi", criterion=criterion)
    return fay_herriot(table, found.formula, variance="psi", **options)


def _hidden_curve(rng: np.random.Generator) -> pd.DataFrame:
    names = ["altitude", "irrigation", "rainfall", "roads", "tractors"]
    x = pd.DataFrame(rng.uniform(0, 100, (120, 5)), numbered_areas(120), names)
    theta = 40 + 0.2 * x["irrigation"] + 0.1 * x["tractors"] - 0.005 * (x["rainfall"] - 50) ** 2
    return x.assign(crop=theta + rng.normal(0, 10**0.5, 120), psi=6.0).round(1)


EXERCISES = {
    "09.1": Number(
        2 * 310.2 + 4 * np.log(57),
        {
            "Count sigma2_u as a parameter too.": 2 * 310.2 + 3 * np.log(57),
            "That is the AIC. BIC's penalty is log D for each parameter.": 2 * 310.2 + 8,
            "Double the log-likelihood.": 310.2 + 4 * np.log(57),
            "Check the sign: the formula has minus twice a negative number.": (
                -2 * 310.2 + 4 * np.log(57)
            ),
        },
    ),
    "09.2": Function(
        lambda y, psi, psus: _pooled(y, psi, psus) * y**2 / psus,
        _municipalities,
        {
            "Every result is missing. Leave the one-PSU areas out of the average.": (
                lambda y, psi, psus: y * np.nan
            ),
            "Those are squared CVs. Turn them back into variances.": (
                lambda y, psi, psus: _pooled(y, psi, psus) / psus
            ),
            "Weight the average by the number of PSUs minus one.": (
                lambda y, psi, psus: np.nanmean(psi / y**2 * psus) * y**2 / psus
            ),
        },
    ),
    "09.3": Function(
        lambda x, others: 1 / (1 - _r2(x, others)),
        _covariates,
        {
            "That is R². The VIF is one step further.": _r2,
            "The regression needs a constant.": lambda x, others: 1 / (1 - _r2(x, others, False)),
            "Take the reciprocal.": lambda x, others: 1 - _r2(x, others),
        },
    ),
    "09.4": Function(
        _build,
        _states,
        {
            "That is selection by AIC, the default.": lambda t, names: _build(t, names, "aic"),
            "Select by ML, but make the final fit by REML.": (
                lambda table, names: _build(table, names, method="ml")
            ),
            "That model has every candidate in it.": (
                lambda t, names: fay_herriot(t, formula_of("estimate", names), variance="psi")
            ),
        },
    ),
    "09.5": Number(
        1 - 0.95**20,
        {
            "That is the chance that none passes.": 0.95**20,
            "That is the number expected to pass, not the chance of at least one.": 1.0,
            "That is the chance for a single covariate.": 0.05,
            "Give a fraction, not a percentage.": 100 * (1 - 0.95**20),
        },
    ),
    "09.6": Choice(
        "c",
        {
            "a": "Which areas' residuals went into those checks?",
            "b": "A VIF is about the coefficients, and says nothing of unsampled areas.",
            "d": "A synthetic estimate can be good. The question is what supports it.",
        },
    ),
    "09.7": Finding(
        "rainfall",
        dict.fromkeys(["irrigation", "tractors", "roads"], "That one is in the model already."),
        "That is not the one. Plot the residuals against each of the five candidates.",
    ),
}
DATA = {"09.7": _hidden_curve}
