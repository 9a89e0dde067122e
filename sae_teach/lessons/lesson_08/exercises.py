"""Checks for the exercises of lesson 08."""

from typing import Any

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._language import tr
from sae_teach._types import FloatArray
from sae_teach.data import load
from sae_teach.design import direct, simple_random_sample, smooth_variances, stratified_sample
from sae_teach.lessons.judges import Choice, Finding, Function, Number, as_number
from sae_teach.models import fay_herriot
from sae_teach.models.area.area_variance import information, score, weighted_regression


def _areas(rng: np.random.Generator, case: int) -> tuple[FloatArray, FloatArray, FloatArray, float]:
    X = np.column_stack([np.ones(12), rng.normal(size=12)])
    # In case 0 the data lie almost on the line, so a scoring step overshoots below zero.
    y = X @ [20, 3] + rng.normal(0, 3 if case else 0.1, 12)
    return y, X, rng.uniform(0.5, 6, 12), rng.uniform(1, 3)


def _mix(y: FloatArray, X: FloatArray, w: FloatArray, gamma: FloatArray | float) -> FloatArray:
    return gamma * y + (1 - gamma) * (X @ weighted_regression(y, X, w)[0])


def _step(y: FloatArray, X: FloatArray, psi: FloatArray, start: float, method: str = "ml") -> float:
    return score(start, y, X, psi, method) / information(start, X, psi, method)


def _states(rng: np.random.Generator, _: int) -> tuple[pd.DataFrame]:
    people = load("incomes")
    states = people.groupby("state")[["education", "experience"]].mean()
    sample = simple_random_sample(people, n=400, seed=rng)
    sample["log_income"] = np.log(sample["income"])
    table = direct(sample, "log_income", area="state", fpc="fpc", areas=states.index).table
    return (states.assign(y=table["estimate"], se=np.sqrt(smooth_variances(table))),)


def _fit(table: pd.DataFrame, method: str = "adjusted", power: int = 2) -> pd.DataFrame:
    data = table.assign(psi=table["se"] ** power)
    return fay_herriot(data, "y ~ education", variance="psi", method=method).table


def _vanishing_point(answer: Any) -> str | None:
    def vanishes(factor: float) -> bool:
        data = load("milk").assign(psi=lambda milk: factor * milk["std_error"] ** 2)
        return fay_herriot(data, "spending ~ C(major_area)", variance="psi").sigma2_u == 0

    factor = as_number(answer)
    if factor is None or factor <= 0:
        return tr("The answer should be a single number above 0.")
    if vanishes(factor + 0.1):
        already = factor > 0.1 and vanishes(factor - 0.1)
        return tr("A smaller factor already gives 0. Find the smallest.") if already else None
    if vanishes((factor + 0.1) ** 2):
        return tr("σ²ᵤ is still positive there. Did you multiply the standard errors, not ψ?")
    return tr("σ²ᵤ is still positive there. Go further.")


_SWAPPED = "Your weight is on the synthetic estimate. γ goes on the direct one."


def _wrong_record(rng: np.random.Generator) -> pd.DataFrame:
    schools = load("schools")
    sample = stratified_sample(schools, "county", fraction=0.15, minimum=2, seed=rng)
    with checks.quiet():
        table = direct(sample, "score", area="county", stratum="county", fpc="fpc").table
    meals = schools.groupby("county")["meals"].mean()
    meals["Kern"] = 100 - meals["Kern"] - 20
    columns = {"score": table["estimate"], "psi": smooth_variances(table), "meals": meals}
    return pd.DataFrame(columns).round(1)


EXERCISES = {
    "08.1": Number(
        0.2 * 800 + 0.8 * (810 - 3 * 50),
        {
            _SWAPPED: 0.8 * 800 + 0.2 * 660,
            "ψ is the square of the standard error.": 660 + 140 * 400 / 440,
            "γ compares variances, not standard deviations.": 660 + 140 * 20 / 60,
            "That is the synthetic estimate alone. Mix it with the direct one.": 660,
            "That is γ. Now use it to mix the two estimates.": 0.2,
        },
    ),
    "08.2": Function(
        lambda y, X, psi, s2: _mix(y, X, 1 / (s2 + psi), s2 / (s2 + psi)),
        _areas,
        {
            _SWAPPED: lambda y, X, psi, s2: _mix(y, X, 1 / (s2 + psi), psi / (s2 + psi)),
            "Your regression is unweighted. Precise areas should count for more.": (
                lambda y, X, psi, s2: _mix(y, X, np.ones(len(y)), s2 / (s2 + psi))
            ),
            "The regression's weights need both variances, not ψ alone.": (
                lambda y, X, psi, s2: _mix(y, X, 1 / psi, s2 / (s2 + psi))
            ),
            "Those are the synthetic estimates. Mix them with the direct ones.": (
                lambda y, X, psi, s2: _mix(y, X, 1 / (s2 + psi), 0)
            ),
        },
    ),
    "08.3": Function(
        lambda y, X, psi, s2: max(0, s2 + _step(y, X, psi, s2)),
        _areas,
        {
            "A variance cannot be negative: stop the step at 0.": (
                lambda y, X, psi, s2: s2 + _step(y, X, psi, s2)
            ),
            "That is the step. Add it to the current value.": _step,
            "That moves away from the peak. Add the step.": (
                lambda y, X, psi, s2: max(0, s2 - _step(y, X, psi, s2))
            ),
            "That is a REML step. The exercise asks for ML.": (
                lambda y, X, psi, s2: max(0, s2 + _step(y, X, psi, s2, "reml"))
            ),
        },
    ),
    "08.4": Function(
        _fit,
        _states,
        {
            "The states with no sample are missing. Keep their rows: the model predicts them.": (
                lambda table: _fit(table.dropna())
            ),
            "You passed standard errors as variances. Square them.": lambda t: _fit(t, power=1),
            "That is plain REML, which can give 0. Ask for the adjusted method.": (
                lambda table: _fit(table, "reml")
            ),
        },
    ),
    "08.5": _vanishing_point,
    "08.6": Choice(
        "a",
        {
            "b": "A 0 says that the sample cannot detect random effects, not that none exist.",
            "c": "A peak at 0 is a proper maximum, and .converged is True.",
            "d": "It is the other way round: put σ²ᵤ = 0 into the formula for γ.",
        },
    ),
    "08.7": Finding(
        "Kern",
        {},
        "That is not the county, as the table spells it. Look for the largest gap from the "
        "regression, in standard deviations.",
    ),
}
DATA = {"08.7": _wrong_record}
