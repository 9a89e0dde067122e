"""Checks for the exercises of lesson 23."""

import numpy as np
import pandas as pd

from sae_teach._types import FloatArray
from sae_teach.lessons._exercise_data import numbered_areas
from sae_teach.lessons.judges import Choice, Finding, Function, Number
from sae_teach.lessons.lesson_23.surveys import states, surveyed
from sae_teach.models import rao_yu
from sae_teach.models.area.periods import effect_covariance


def _series(rng: np.random.Generator, case: int) -> tuple[FloatArray, FloatArray, float, float]:
    return (
        rng.normal(0, 2, 3 + case),
        rng.uniform(0.5, 3, 3 + case),
        rng.uniform(1, 3),
        rng.uniform(0.4, 0.9),
    )


def _effects(residuals: FloatArray, psi: FloatArray, sigma2: float, rho: float) -> FloatArray:
    G = effect_covariance(0, sigma2, rho, len(psi))
    return G @ np.linalg.solve(G + np.diag(psi), residuals)


def _errors(rng: np.random.Generator, case: int) -> tuple[FloatArray, int, int]:
    root = rng.uniform(0.1, 1, (5, 5))
    return root @ root.T, case % 3, 3 + case % 2


def _survey(rng: np.random.Generator, _: int) -> tuple[pd.DataFrame]:
    return (surveyed(states(1997, 2004), rng)[["state", "year", "y", "psi"]],)


def _change(
    data: pd.DataFrame, formula: str = "y ~ C(year)", years: tuple = (2000, 2003)
) -> pd.DataFrame:
    return rao_yu(data, formula, variance="psi", area="state", period="year").change(*years).table


def _one_real_rise(rng: np.random.Generator) -> pd.DataFrame:
    """Area 31 really rises in 2025. Area 8's direct estimate rises further, by chance."""
    n = np.rint(rng.lognormal(5.6, 0.6, 50)).clip(60)
    n[[7, 30]] = 40, 1500
    truth = 20 + rng.normal(0, 2, (50, 1)) + rng.normal(0, 0.9, (50, 6)).cumsum(axis=1)
    truth[30, -1] = truth[30, -2] + 7
    se = np.sqrt(20 * 80 / n)
    y = truth + se[:, None] * rng.standard_normal(truth.shape)
    y[7, -2:] = truth[7, -2:] + np.array([-1.3, 1.5]) * se[7]
    y[30, -2:] = truth[30, -2:]
    rows = pd.MultiIndex.from_product(
        [numbered_areas(50), range(2020, 2026)], names=["area", "year"]
    )
    return pd.DataFrame({"y": y.ravel(), "psi": np.repeat(se**2, 6)}, rows).round(2).reset_index()


EXERCISES = {
    "23.1": Number(
        (9 + 16 - 2 * 0.5 * 3 * 4) ** 0.5,
        {
            "That is for independent samples.": 5,
            "That is the variance. Take its root.": 13,
            "A shared error cancels in a difference, so the covariance is subtracted.": 37**0.5,
            "The covariance is subtracted twice.": 19**0.5,
        },
    ),
    "23.2": Function(
        _effects,
        _series,
        {
            "That shrinks each period alone. G needs its entries off the diagonal.": (
                lambda residuals, psi, sigma2, rho: _effects(residuals, psi, sigma2, 0)
            ),
            "Multiply by G as well.": (
                lambda residuals, psi, sigma2, rho: np.linalg.solve(
                    effect_covariance(0, sigma2, rho, len(psi)) + np.diag(psi), residuals
                )
            ),
            "G + psi adds psi to every row. Use np.diag(psi).": (
                lambda residuals, psi, sigma2, rho: (
                    (G := effect_covariance(0, sigma2, rho, len(psi)))
                    @ np.linalg.solve(G + psi, residuals)
                )
            ),
        },
    ),
    "23.3": Function(
        lambda M, s, t: M[s, s] + M[t, t] - 2 * M[s, t],
        _errors,
        {
            "That takes the two errors to be independent.": lambda M, s, t: M[s, s] + M[t, t],
            "The covariance is subtracted twice.": lambda M, s, t: M[s, s] + M[t, t] - M[s, t],
            "The question asks for the MSE, and not its root.": (
                lambda M, s, t: np.sqrt(M[s, s] + M[t, t] - 2 * M[s, t])
            ),
        },
    ),
    "23.4": Function(
        _change,
        _survey,
        {
            "Give each year a mean of its own, with C(year).": lambda data: _change(data, "y ~ 1"),
            "That fits one straight line through the years. Write C(year).": (
                lambda data: _change(data, "y ~ year")
            ),
            "The earlier year comes first.": lambda data: _change(data, years=(2003, 2000)),
            "Fit all the years, and not only those from 2000 to 2003.": (
                lambda data: _change(data[data["year"].between(2000, 2003)])
            ),
        },
    ),
    "23.5": Number(
        1 - 0.95**48,
        {
            "That is the chance that none looks real.": 0.95**48,
            "That is the expected number. The question asks for a probability.": 2.4,
            "That is for one state.": 0.05,
        },
    ),
    "23.6": Choice(
        "c",
        {
            "a": "They come from different fits, so their difference includes a revision.",
            "b": "That is unbiased, but far noisier than the model's change.",
            "d": "The revision is no mistake. The new year holds information about the old one.",
        },
    ),
    "23.7": Finding(
        "area 31",
        {"area 8": "That has the largest direct rise. Look at its sampling variance."},
        'Give a label such as "area 5". Look for the highest lower limit of the change.',
    ),
}
DATA = {"23.7": _one_real_rise}
