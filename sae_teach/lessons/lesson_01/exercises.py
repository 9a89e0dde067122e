"""Checks for the exercises of lesson 01."""

import numpy as np
import pandas as pd

from sae_teach.data import load
from sae_teach.design import direct, simple_random_sample
from sae_teach.lessons.judges import Choice, Finding, Function, Number


def _cv(sample: pd.DataFrame, fpc: str | None = "fpc") -> pd.Series:
    return direct(sample, "income", area="state", fpc=fpc).table["cv"]


def _cv_within(sample: pd.DataFrame) -> pd.Series:
    incomes = sample.groupby("state")["income"]
    return np.sqrt(1 - sample["pi"].iloc[0]) * incomes.sem() / incomes.mean()


def _people(rng: np.random.Generator, case: int) -> tuple[pd.DataFrame, float]:
    n, limit = [(300, 0.2), (1000, 0.15), (9000, 0.06), (15000, 0.04)][case]
    return simple_random_sample(load("incomes"), n=n, seed=rng), limit


EXERCISES = {
    "01.1": Number(
        12 / 0.1 + 30 / 0.25 + 80 / 0.8,
        {
            "You multiplied by the probabilities. A unit represents 1/π units: divide.": 72.7,
            "That is the sample's own total. Each farm also represents unsampled ones.": 122,
            "You divided by the number of farms. That step belongs to Hansen-Hurwitz.": 340 / 3,
            "That is the Hájek mean per farm. The question asks for the total.": 340 / 15.25,
        },
    ),
    "01.2": Function(
        lambda y, pi: np.average(y, weights=1 / pi),
        lambda rng, case: (rng.uniform(1, 90, 4 + case), rng.uniform(0.05, 0.9, 4 + case)),
        {
            "That is the total. Divide it by the estimated number of units.": (
                lambda y, pi: np.sum(y / pi)
            ),
            "That is the plain mean, which ignores the weights.": lambda y, pi: y.mean(),
            "You weighted by π. The weight is its inverse.": lambda y, pi: np.average(
                y, weights=pi
            ),
            "The denominator is the sum of the weights, not of the probabilities.": (
                lambda y, pi: np.sum(y / pi) / pi.sum()
            ),
            "The denominator is the sum of the weights, not the sample size.": (
                lambda y, pi: np.mean(y / pi)
            ),
        },
    ),
    "01.3": Function(
        lambda y, N: N * (N - len(y)) * y.var(ddof=1) / len(y),
        lambda rng, case: (rng.uniform(1, 90, 4 + case), 12 + 9 * case),
        {
            "The finite population correction, 1 - n/N, is missing.": (
                lambda y, N: N**2 * y.var(ddof=1) / len(y)
            ),
            "NumPy's var divides by n unless you pass ddof=1.": (
                lambda y, N: N * (N - len(y)) * y.var() / len(y)
            ),
            "That is the variance of the mean. The total is N times the mean.": (
                lambda y, N: (1 - len(y) / N) * y.var(ddof=1) / len(y)
            ),
            "Multiplying an estimate by N multiplies its variance by N squared.": (
                lambda y, N: (N - len(y)) * y.var(ddof=1) / len(y)
            ),
            "That is the standard error. Return the variance.": (
                lambda y, N: np.sqrt(N * (N - len(y)) * y.var(ddof=1) / len(y))
            ),
        },
    ),
    "01.4": Function(
        lambda sample, limit: (_cv(sample) < limit).sum(),
        _people,
        {
            "Pass fpc: in a large sample the finite population correction matters.": (
                lambda sample, limit: (_cv(sample, None) < limit).sum()
            ),
            "You used s²/n within each state. An area's variance differs: call sae.direct.": (
                lambda sample, limit: (_cv_within(sample) < limit).sum()
            ),
            "You counted the unreliable states. A small CV is a good one.": (
                lambda sample, limit: (_cv(sample) >= limit).sum()
            ),
            "A state with one sampled person has no CV, and cannot count as reliable.": (
                lambda sample, limit: (~(_cv(sample) >= limit)).sum()
            ),
        },
    ),
    "01.5": Number(
        -15,
        {
            "Check the sign: bias is the average estimate minus the truth.": 15,
            "That is the average estimate. Subtract the true total.": 100,
            "That is the bias against the listed farms only. The truth has four farms.": 0,
            "The samples are not equally likely. Weight each by its probability.": (
                (2 * (10 / 0.5 + 30 / 0.7 + 60 / 0.8)) / 3 - 115
            ),
        },
    ),
    "01.6": Choice(
        "c",
        {
            "a": "The CV is itself an estimate. How many schools is this one computed from?",
            "b": "The estimator has no such bias. Its problem is its variance.",
            "d": "A weight does not make two schools into more. What does the variance rest on?",
        },
    ),
    "01.7": Finding(
        "1600",
        {
            "800": "At that size Fresno's RMSE is still over 23. Are you reading Fresno's row?",
            "400": "At that size Fresno's RMSE is far over the limit.",
            "3200": "That is enough, but a smaller one would do.",
            "200": "That is enough for the state. Read Fresno's row of study.score('rmse').",
        },
        "Give one of the five sizes. Read Fresno's row of study.score('rmse') for each.",
    ),
}
