"""Checks for the exercises of lesson 11."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from sae_teach._types import FloatArray
from sae_teach.data import cundinamarca_simulated, load
from sae_teach.lessons.judges import Choice, Finding, Function, Number
from sae_teach.models import fay_herriot

_GAMMA = 0.06**2 / (0.06**2 + 0.08**2)


def _results(rng: np.random.Generator, _: int) -> tuple[FloatArray, ...]:
    truth = rng.uniform(1, 4, 40)
    estimate = truth * rng.lognormal(0, 0.12, 40)
    return estimate, (estimate * rng.uniform(0.05, 0.12, 40)) ** 2, truth


def _milk(rng: np.random.Generator, _: int) -> tuple[pd.DataFrame]:
    milk = load("milk").astype({"major_area": str}).eval("psi = std_error ** 2")
    return (milk.sample(36, random_state=rng),)


def _gap(milk: pd.DataFrame, method: str = "ml") -> float:
    log, plain = (
        fay_herriot(milk, "spending ~ major_area", variance="psi", method=method, transform=name)
        for name in ("log", None)
    )
    return log.aic - plain.aic


def _three_analysts(rng: np.random.Generator) -> pd.DataFrame:
    table, candidates = cundinamarca_simulated(seed=rng)
    options: dict[str, Any] = {"variance": "income_psi", "transform": "log"}
    offices = {"north": candidates, "south": candidates[:3], "west": ["1"]}
    columns = {"new_survey": table["income_truth"] * rng.normal(1, 0.013, len(table))}
    for name, used in offices.items():
        formula = f"income ~ {' + '.join(used)}"
        fit = fay_herriot(table, formula, method="ml" if name == "north" else "reml", **options)
        columns |= {name: fit.table["estimate"], f"{name}_cv": fit.table["cv"]}
    return pd.DataFrame(columns)[table["income"].isna()].round(3)


EXERCISES = {
    "11.1": Number(
        8 * np.sqrt(_GAMMA),
        {
            "The MSE shrinks by γ, so the CV shrinks by its square root.": 8 * _GAMMA,
            "That uses the weight on the regression.": 8 * np.sqrt(1 - _GAMMA),
            "Give it in percent.": 0.08 * np.sqrt(_GAMMA),
            "γ is a ratio of variances: square the 6 and the 8 first.": 8 * np.sqrt(6 / 14),
        },
    ),
    "11.2": Function(
        lambda direct_cv, model_cv: (model_cv / direct_cv) ** 2,
        lambda rng, _: (rng.uniform(1.2, 1.6, 5), rng.uniform(0.3, 1.2, 5)),
        {
            "That is the square root of γ.": lambda direct_cv, model_cv: model_cv / direct_cv,
            "The ratio is upside down.": lambda direct_cv, model_cv: (direct_cv / model_cv) ** 2,
        },
    ),
    "11.3": Function(
        lambda estimate, mse, truth: np.sqrt(np.mean((estimate - truth) ** 2) / mse.mean()),
        _results,
        {
            "That is a ratio of MSEs. Take its square root.": (
                lambda estimate, mse, truth: np.mean((estimate - truth) ** 2) / mse.mean()
            ),
            "Put the true RMSE in the numerator.": (
                lambda estimate, mse, truth: np.sqrt(mse.mean() / np.mean((estimate - truth) ** 2))
            ),
            "Average the MSEs first, and then take the root.": (
                lambda e, mse, truth: np.sqrt(np.mean((e - truth) ** 2)) / np.sqrt(mse).mean()
            ),
        },
    ),
    "11.4": Function(
        _gap,
        _milk,
        {
            "Fit both by ML. The default is REML.": partial(_gap, method="reml"),
            "Subtract in the opposite order.": lambda milk: -_gap(milk),
            "That AIC of the log lacks the Jacobian.": (
                lambda milk: _gap(milk) - 2 * np.log(milk["spending"]).sum()
            ),
        },
    ),
    "11.5": Choice(
        "d",
        {
            "a": "Noise cannot improve a prediction, whatever it does to the fit.",
            "b": "The unsampled areas depend entirely on the coefficients that the search chose.",
            "c": "The selected noise makes the residuals smaller. What happens to sigma2_u?",
        },
    ),
    "11.6": Choice(
        "b",
        {
            "a": "An estimated CV is a claim. Could a model with γ = 0.97 really reach it?",
            "c": "A larger sample would move γ nearer to 1, and would not explain the CV.",
            "d": "Normal residuals cannot make a CV a third of what g1 allows.",
        },
    ),
    "11.7": Finding(
        "south",
        {
            "north": "That office claims the smallest CV. Compare it with the new survey.",
            "west": "That office's errors are the largest. Square them before you average.",
        },
        'Answer "north", "south" or "west".',
    ),
}
DATA = {"11.7": _three_analysts}
