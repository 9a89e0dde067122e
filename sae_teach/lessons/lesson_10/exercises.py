"""Checks for the exercises of lesson 10."""

from typing import Any

import numpy as np
import pandas as pd

from sae_teach.data import load
from sae_teach.design import stratified_sample
from sae_teach.lessons._exercise_data import numbered_areas
from sae_teach.lessons.judges import Choice, Finding, Function, Number
from sae_teach.models import fay_herriot


def _shares(rng: np.random.Generator, _: int) -> tuple[pd.DataFrame]:
    schools = load("schools")
    sample = stratified_sample(schools, "county", fraction=0.1, seed=rng)
    low = (sample["score"] < 600).groupby(sample["county"])
    meals = schools.groupby("county")["meals"].mean()
    return (pd.DataFrame({"share": low.mean(), "n": low.size(), "meals": meals}),)


def _arcsine(table: pd.DataFrame, right: str = "meals", **options: Any) -> pd.DataFrame:
    return fay_herriot(table, f"share ~ {right}", transform="arcsine", n_eff="n", **options).table


def _unknown_scale(rng: np.random.Generator) -> pd.DataFrame:
    boats = rng.uniform(1, 100, 80)
    root = 4 + 0.6 * boats + rng.normal(0, 2, 80)
    columns = {"catch": (root + rng.normal(0, 0.7, 80)) ** 2, "boats": boats}
    return pd.DataFrame(columns, numbered_areas(80)).eval("psi = 4 * catch * 0.49").round(1)


EXERCISES = {
    "10.1": Number(
        (120 / 800) ** 2,
        {
            "That is the standard error on the log scale. Square it.": 120 / 800,
            "Square the slope as well.": 120**2 / 800,
            "120 is a standard error. The formula takes the variance.": 120 / 800**2,
            "A variance is not transformed like a value. Multiply it by the squared slope.": (
                np.log(120**2)
            ),
        },
    ),
    "10.2": Function(
        lambda p, psi: psi / (p * (1 - p)) ** 2,
        lambda rng, _: (rng.uniform(0.05, 0.6, 6), rng.uniform(0.001, 0.01, 6)),
        {
            "Square the slope.": lambda p, psi: psi / (p * (1 - p)),
            "You divided by the squared slope. Multiply by it.": (
                lambda p, psi: psi * (p * (1 - p)) ** 2
            ),
            "That is the slope of the log. The logit has 1 - p in it too.": lambda p, psi: (
                psi / p**2
            ),
        },
    ),
    "10.3": Function(
        lambda z, g1: np.exp(z + g1 / 2),
        lambda rng, _: (rng.uniform(5, 8, 6), rng.uniform(0.02, 0.4, 6)),
        {
            "That is the naive back-transformation, which gives the median.": lambda z, g1: np.exp(
                z
            ),
            "Add only half of the variance.": lambda z, g1: np.exp(z + g1),
            "g1 is already a variance. Do not square it.": lambda z, g1: np.exp(z + g1**2 / 2),
            "The correction goes inside the exponential.": lambda z, g1: np.exp(z) + g1 / 2,
            "The mean is above the median, so the correction is added.": (
                lambda z, g1: np.exp(z - g1 / 2)
            ),
            "Add half of the variance, and not half of its root.": (
                lambda z, g1: np.exp(z + g1**0.5 / 2)
            ),
            "Halve only g1, and not z.": lambda z, g1: np.exp((z + g1) / 2),
            "1 + g1/2 is only the start of the exact factor, which is an exponential.": (
                lambda z, g1: np.exp(z) * (1 + g1 / 2)
            ),
            "That is still on the log scale.": lambda z, g1: z + g1 / 2,
        },
    ),
    "10.4": Function(
        lambda loglik, y, lam: loglik + (lam - 1) * np.log(y).sum(),
        lambda rng, _: (rng.uniform(-30, 30), rng.uniform(200, 2000, 8), rng.uniform(-1, 0.8)),
        {
            "Add the log-Jacobian; do not subtract it.": (
                lambda loglik, y, lam: loglik - (lam - 1) * np.log(y).sum()
            ),
            "The slope of Box-Cox is y to the power λ - 1, not λ.": (
                lambda loglik, y, lam: loglik + lam * np.log(y).sum()
            ),
            "Add up the logs of the slopes, not the slopes.": (
                lambda loglik, y, lam: loglik + np.sum(y ** (lam - 1))
            ),
            "That is the log-Jacobian alone. Add it to the log-likelihood.": (
                lambda loglik, y, lam: (lam - 1) * np.log(y).sum()
            ),
        },
    ),
    "10.5": Function(
        _arcsine,
        _shares,
        {
            "The counties with a share of 0 or 1 are missing. They are data too.": (
                lambda table: _arcsine(table.query("0 < share < 1"))
            ),
            "The model needs its covariate, meals.": lambda table: _arcsine(table, "1"),
            "That is the naive back-transformation. Keep the default.": lambda t: _arcsine(
                t, back="naive"
            ),
            "Keep the default method, REML.": lambda table: _arcsine(table, method="ml"),
            "Keep the default method, plain REML.": lambda t: _arcsine(t, method="adjusted"),
            "Those are still on the arcsine scale. Let transform= bring them back.": (
                lambda table: _arcsine(table)["transformed"]
            ),
        },
    ),
    "10.6": Choice(
        "b",
        {
            "a": "A change of unit would lower that AIC too. What makes two AICs comparable?",
            "c": "Both models have as many parameters, and a negative AIC is nothing unusual.",
            "d": "They can be compared once both are likelihoods of the same y.",
        },
    ),
    "10.7": Finding(
        "sqrt",
        {
            "log": "The log bends too much here. Compare the AICs of ML fits, and the residuals.",
            "none": "Untransformed, the residuals follow a curve. Plot them.",
        },
        'Answer "none", "sqrt" or "log".',
    ),
}
DATA = {"10.7": _unknown_scale}
