"""Checks for the exercises of lesson 16."""

import numpy as np
import pandas as pd

from sae_teach._types import FloatArray
from sae_teach.lessons._exercise_data import numbered_areas
from sae_teach.lessons.judges import Choice, Finding, Function, Number
from sae_teach.models import fay_herriot


def _mixture(rng: np.random.Generator, _: int) -> tuple[FloatArray, FloatArray, FloatArray]:
    return rng.dirichlet(np.ones(5)), rng.normal(650, 15, 5), rng.uniform(100, 900, 5)


def _between(chance: FloatArray, means: FloatArray) -> float:
    return float(chance @ (means - chance @ means) ** 2)


def _draws(rng: np.random.Generator, _: int) -> tuple[pd.DataFrame]:
    return (pd.DataFrame(rng.normal(np.linspace(600, 660, 14), 20, (200, 14))).add_prefix("area "),)


def _share_of(draws: pd.DataFrame, extreme: pd.Series) -> pd.Series:
    return draws.eq(extreme, axis=0).mean()


def _surveys(rng: np.random.Generator, case: int) -> tuple[list[pd.DataFrame], pd.Series, str]:
    x = pd.Series(rng.normal(13, 0.4, 14))
    truth = 1000 + 150 * (x - 13) + rng.normal(0, 130, 14)
    surveys = [
        pd.DataFrame({"estimate": truth + rng.normal(0, 80, 14), "psi": 150.0**2, "education": x})
        for _ in range(5)
    ]
    return surveys, truth, ["reml", "bayes"][case % 2]


def _held(surveys: list[pd.DataFrame], truth: pd.Series, method: str) -> FloatArray:
    """For each survey, the share of its intervals that hold the truth."""
    fits = [fay_herriot(s, "estimate ~ education", variance="psi", method=method) for s in surveys]
    return np.array([truth.between(f.table["lower"], f.table["upper"]).mean() for f in fits])


def _posterior(rng: np.random.Generator, _: int) -> tuple[pd.Series, float]:
    sigma_u = np.sort(rng.uniform(0, 60, 12))
    return pd.Series(rng.dirichlet(np.ones(12)), sigma_u), rng.uniform(10, 30)


def _reweighted(posterior: pd.Series, scale: float) -> pd.Series:
    return posterior * np.exp(-0.5 * (posterior.index.to_numpy() / scale) ** 2)


def _mean(chances: pd.Series, power: int = 1) -> float:
    return float(np.average(chances.index**power, weights=chances))


def _uneven_spread(rng: np.random.Generator) -> pd.DataFrame:
    names = ["density", "owners", "students"]
    x, n = (
        pd.DataFrame(rng.uniform(0, 100, (150, 3)), numbered_areas(150), names),
        rng.integers(3, 30, 150),
    )
    S2 = 100**2 * np.exp(0.03 * x["students"]) * rng.chisquare(n - 1) / (n - 1)
    return x.assign(n=n, mse=S2 / n).round(1)


_FLAT = "The variance of one rent does not follow that column."

EXERCISES = {
    "16.1": Number(
        660 + 100 * (0.2 * 0 + 0.5 * 0.2 + 0.3 * 0.5),
        {
            "That uses only the most likely σᵤ, as REML does. Average over all three.": 680,
            "You averaged σᵤ first. Find each value's estimate, and then average those.": (
                660 + 100 * 22**2 / (22**2 + 1600)
            ),
            "That is the random effect. Add the regression's 660.": 25,
            "The likelihoods must be scaled to add up to 1.": 2 * 660 + 5 * 680 + 3 * 710,
            "Your weight is on the synthetic estimate. γ goes on the direct one.": 735,
        },
        tolerance=0.0005,
    ),
    "16.2": Function(
        lambda chance, means, variances: chance @ variances + _between(chance, means),
        _mixture,
        {
            "That is the variance within each value of σᵤ. Add that between their means.": (
                lambda chance, means, variances: chance @ variances
            ),
            "That is the variance between the means. Add the mean of the variances.": (
                lambda chance, means, variances: _between(chance, means)
            ),
            "Weight every average by the chances, that of the means too.": (
                lambda chance, means, variances: chance @ variances + means.var()
            ),
            "That is the standard deviation. Return the variance.": (
                lambda chance, means, variances: (
                    (chance @ variances + _between(chance, means)) ** 0.5
                )
            ),
        },
    ),
    "16.3": Function(
        lambda draws: _share_of(draws, draws.min(axis=1)),
        _draws,
        {
            "That is the chance of being the highest.": lambda d: _share_of(d, d.max(axis=1)),
            "Those are counts of draws. Divide by their number.": (
                lambda d: len(d) * _share_of(d, d.min(axis=1))
            ),
            "That is the chance of being among the ten lowest. Ask for rank 1.": (
                lambda d: (d.rank(axis=1) <= 10).mean()
            ),
            "You ranked down each column. Rank across each row, with axis=1.": (
                lambda d: (d.rank() == 1).mean()
            ),
        },
    ),
    "16.4": Function(
        lambda surveys, truth, method: _held(surveys, truth, method).mean(),
        _surveys,
        {
            "Pass the argument method on to fay_herriot.": (
                lambda surveys, truth, method: _held(surveys, truth, "reml").mean()
            ),
            "Use the argument method, whichever it is.": (
                lambda surveys, truth, method: _held(surveys, truth, "bayes").mean()
            ),
            "That is the first survey alone. Average over all of them.": (
                lambda surveys, truth, method: _held(surveys, truth, method)[0]
            ),
            "Return a share from 0 to 1, and not a percentage.": (
                lambda surveys, truth, method: 100 * _held(surveys, truth, method).mean()
            ),
            "That is the last survey alone. Average over all of them.": (
                lambda surveys, truth, method: _held(surveys, truth, method)[-1]
            ),
            "That is the share that miss.": lambda surveys, truth, method: (
                1 - _held(surveys, truth, method).mean()
            ),
        },
    ),
    "16.5": Function(
        lambda posterior, scale: _mean(_reweighted(posterior, scale)),
        _posterior,
        {
            "That is the mean under the flat prior. Multiply by the new prior first.": (
                lambda posterior, scale: _mean(posterior)
            ),
            "After multiplying, scale the chances so that they add up to 1.": (
                lambda posterior, scale: _reweighted(posterior, scale) @ posterior.index.to_numpy()
            ),
            "That is the mean of σ²ᵤ. The question asks for that of σᵤ.": (
                lambda posterior, scale: _mean(_reweighted(posterior, scale), 2)
            ),
        },
    ),
    "16.6": Choice(
        "b",
        {
            "a": "The 95% is an average over counties. Look at the first figure of section 8.",
            "c": "Bayes averages over σᵤ. It still pulls an unusual county toward the regression.",
            "d": "A simulation can say. And most counties' intervals do hold the truth.",
        },
    ),
    "16.7": Finding(
        "students",
        {"density": _FLAT, "owners": _FLAT, "n": "Take the sample size out first: S² is n × mse."},
        "Give the name of one of the three columns, in quotes.",
    ),
}
DATA = {"16.7": _uneven_spread}
