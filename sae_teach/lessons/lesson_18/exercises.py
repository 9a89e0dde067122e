"""Checks for the exercises of lesson 18."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from sae_teach._types import FloatArray
from sae_teach.data import load
from sae_teach.design import pps_sample
from sae_teach.lessons.judges import Choice, Function, Number
from sae_teach.models import empirical_best


def _canton(rng: np.random.Generator, _: int) -> tuple[FloatArray, FloatArray, float, float]:
    return rng.normal(0.2, 0.5, 8), rng.uniform(5, 60, 8), rng.uniform(0.02, 0.1), 0.25


def _effect(mean: float, size: float, sigma2_u: float, sigma2_e: float) -> float:
    return mean * sigma2_u / (sigma2_u + sigma2_e / size)


def _n_eff(w: FloatArray) -> float:
    return w.sum() ** 2 / (w @ w)


def _homes(rng: np.random.Generator, _: int) -> tuple[Any, ...]:
    predicted, persons = rng.uniform(50, 200, 6), rng.integers(1, 8, 6)
    return predicted, persons, rng.normal(0, 0.5, 40), rng.uniform(5, 60, 40), rng.uniform(80, 120)


def _rate(
    predicted: FloatArray, persons: FloatArray, errors: FloatArray, weights: FloatArray, line: float
) -> float:
    chances = (np.outer(predicted, np.exp(errors)) < line) @ weights / weights.sum()
    return float(np.average(chances, weights=persons))


def _schools(rng: np.random.Generator, _: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    return pps_sample(load("schools"), "tested", n=400, seed=rng), load("schools")


def _pupils(
    sample: pd.DataFrame, census: pd.DataFrame, right: str = "meals + tested", **changes: Any
) -> pd.DataFrame:
    options: dict[str, Any] = {"weight": "weight", "persons": "tested", "errors": "residuals"}
    return empirical_best(
        sample, f"score ~ {right}", area="county",
        population=census, poverty_line=600, mse=None, **options | changes,
    ).table  # fmt: skip


EXERCISES = {
    "18.1": Number(
        (20 * 5 + 60 * 1 + 20 * 4) / (20 * 5 + 60 * 1 + 20 * 4 + 60 * 2),
        {
            "That is the share of households. Count people.": 100 / 160,
            "That counts the sample's people. Each household stands for its weight.": 10 / 12,
            "That is the share of the sample's rows. Use the weights and the persons.": 3 / 4,
            "The line is per person, so divide each income by the household's size.": 60 / 360,
            "Give a share from 0 to 1, and not a percentage.": 100 * 240 / 360,
        },
    ),
    "18.2": Function(
        lambda r, w, u, e: _effect(r @ w / w.sum(), _n_eff(w), u, e),
        _canton,
        {
            "Your γ uses the number of households. With weights, use the effective size.": (
                lambda r, w, u, e: _effect(r @ w / w.sum(), len(w), u, e)
            ),
            "Your γ is right, but the mean of the residuals must be weighted too.": (
                lambda r, w, u, e: _effect(r.mean(), _n_eff(w), u, e)
            ),
            "That is lesson 12's effect, with no weights.": (
                lambda r, w, u, e: _effect(r.mean(), len(w), u, e)
            ),
            "That is the canton's mean residual. Shrink it by γ.": (
                lambda r, w, u, e: r @ w / w.sum()
            ),
            "That is γ. Multiply it by the weighted mean of the residuals.": (
                lambda r, w, u, e: _effect(1, _n_eff(w), u, e)
            ),
            "The sum of the weights is the canton's population, and not its sample's size.": (
                lambda r, w, u, e: _effect(r @ w / w.sum(), w.sum(), u, e)
            ),
        },
    ),
    "18.3": Function(
        _rate,
        _homes,
        {
            "That counts households. Weight their chances by persons.": (
                lambda y, n, e, w, line: _rate(y, 0 * n + 1, e, w, line)
            ),
            "Both averages need weights: the survey's, and the persons.": (
                lambda y, n, e, w, line: _rate(y, 0 * n + 1, e, 0 * w + 1, line)
            ),
            "Each residual counts by its survey weight.": (
                lambda y, n, e, w, line: _rate(y, n, e, 0 * w + 1, line)
            ),
            "The residuals have no effect in your answer. They are on the log scale.": (
                lambda y, n, e, w, line: _rate(y, n, 0 * e, w, line)
            ),
        },
    ),
    "18.4": Function(
        _pupils,
        _schools,
        {
            "The question asks for both repairs, so name the weight.": partial(
                _pupils, weight=None
            ),
            "That is the share of schools. Count pupils, with persons=.": (
                partial(_pupils, persons=None)
            ),
            "That assumes normal error terms. Use the residuals.": partial(
                _pupils, errors="normal"
            ),
            "The formula needs both covariates.": partial(_pupils, right="meals"),
        },
    ),
    "18.5": Choice(
        "b",
        {
            "a": "Compare the two fits that have education. Is the unweighted one biased?",
            "c": "Look at the fit with neither education nor weights.",
            "d": "Look again at which unweighted fit is biased.",
        },
    ),
    "18.6": Choice(
        "d",
        {
            "a": "Weights and residuals correct the model. The census is still 12 years old.",
            "b": "That hides the failed check. The census's households are still the old ones.",
            "c": "Benchmarking corrects the national total, and not the districts' differences.",
        },
    ),
}
