"""Checks for the exercises of lesson 13."""

from typing import Any

import numpy as np
import pandas as pd

from sae_teach._types import FloatArray
from sae_teach.data import ecuador_case, load
from sae_teach.design import neighbours
from sae_teach.lessons._exercise_data import patterned_counties
from sae_teach.lessons.judges import Choice, Finding, Function, Number
from sae_teach.models import fay_herriot, spatial_fay_herriot


def _map(rng: np.random.Generator, _: int) -> tuple[Any, ...]:
    touching = np.triu(rng.random((9, 9)) < 0.3, 1) | np.eye(9, k=1, dtype=bool)
    return rng.normal(50, 10, 9), (touching | touching.T).astype(float)


def _slope(z: FloatArray, W: FloatArray) -> float:
    return float(z @ W @ z / (z @ z))


def _shares(touching: FloatArray) -> FloatArray:
    return touching / touching.sum(axis=1, keepdims=True)


def _noisy(rng: np.random.Generator, _: int) -> tuple[Any, ...]:
    return rng.uniform(1, 3), rng.uniform(1.5, 3), rng.uniform(0, 2, 6), rng.uniform(1, 9, 6)


def _gamma(model_variance: Any, psi: FloatArray) -> FloatArray:
    return model_variance / (model_variance + psi)


def _provinces(rng: np.random.Generator, _: int) -> tuple[pd.DataFrame, Any]:
    truth = 100 * ecuador_case("provinces")["census"]
    table = pd.DataFrame({"y": truth + rng.normal(0, 8, len(truth)), "psi": 64.0})
    return table, neighbours(load("ecuador_provinces"), "province")


def _pattern_left_over(rng: np.random.Generator) -> pd.DataFrame:
    counties, pattern = patterned_counties(rng)
    x, noise = pattern(), rng.standard_normal((5, len(counties)))
    effects = {"asthma": 8 * x + 2 * noise[0], "diabetes": 4 * noise[1], "obesity": 4 * pattern()}
    seen = {n: 30 + effects[n] + 2 * e for n, e in zip(effects, noise[2:], strict=True)}
    return pd.DataFrame(seen, counties).assign(pollution=50 + 10 * x, psi=4.0).round(1)


EXERCISES = {
    "13.1": Number(
        (-3 * -1 + -1 * -1 + 1 * 1 + 3 * 1) / 20,
        {
            "Subtract the mean first.": (1 * 3 + 3 * 3 + 5 * 5 + 7 * 5) / 84,
            "Average over each town's neighbours; do not add them up.": 10 / 20,
            "An end town's one neighbour is the whole of its neighbours' mean.": 5 / 20,
            "That is the correlation. Moran's I is a slope.": 8 / 80**0.5,
            "That is the slope the other way round. Divide by the squares of z.": 8 / 4,
        },
    ),
    "13.2": Function(
        lambda values, touching: _slope(values - values.mean(), _shares(touching)),
        _map,
        {
            "Subtract the mean first.": lambda values, t: _slope(values, _shares(t)),
            "Make each row add up to 1.": lambda values, t: _slope(values - values.mean(), t),
        },
    ),
    "13.3": Function(
        lambda sigma2_u, slope, C, psi: _gamma(sigma2_u + slope**2 * C, psi),
        _noisy,
        {
            "Square the slope.": lambda sigma2_u, slope, C, psi: _gamma(sigma2_u + slope * C, psi),
            "The covariate's error reaches the estimate through the slope.": (
                lambda sigma2_u, slope, C, psi: _gamma(sigma2_u + C, psi)
            ),
            "The noise adds to the synthetic estimate's MSE, so it is in the numerator too.": (
                lambda sigma2_u, slope, C, psi: _gamma(sigma2_u, psi + slope**2 * C)
            ),
        },
    ),
    "13.4": Function(
        lambda table, borders: spatial_fay_herriot(table, "y ~ 1", variance="psi", borders=borders),
        _provinces,
        {"That is the ordinary model.": lambda t, _: fay_herriot(t, "y ~ 1", variance="psi")},
    ),
    "13.5": Number(
        0.2**2 * 400 + 0.8**2 * (100 + 2500),
        {
            "That is what the model claims. Add the measurement error to the synthetic MSE.": 80,
            "That is Ybarra-Lohr's MSE. Use Fay-Herriot's weight.": 400 * 2600 / 3000,
            "Square the weights.": 0.2 * 400 + 0.8 * 2600,
            "The synthetic estimate's MSE includes sigma2_u too.": 0.2**2 * 400 + 0.8**2 * 2500,
            "The weight of 0.2 is on the direct estimate.": 0.8**2 * 400 + 0.2**2 * 2600,
            "That is the RMSE. Give its square.": 1680**0.5,
        },
    ),
    "13.6": Choice(
        "d",
        {
            "a": "The random effects are what the covariates leave, not the outcome itself.",
            "b": "Covariates that remove a pattern are useful: they explain it.",
            "c": "Moran's I can be computed on any values. Which ones does the model correlate?",
        },
    ),
    "13.7": Finding(
        "obesity",
        {
            "asthma": "Its map is patterned, but the covariate explains that. Test the residuals.",
            "diabetes": "Any pattern in its residuals is too weak to use.",
        },
        "Give the name of one of the three outcomes, in quotes.",
    ),
}
DATA = {"13.7": _pattern_left_over}
