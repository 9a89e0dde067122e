"""Checks for the exercises of lesson 22."""

import numpy as np
import pandas as pd

from sae_teach._types import FloatArray
from sae_teach.data import load
from sae_teach.design import calibrate, direct, simple_random_sample
from sae_teach.lessons.judges import Choice, Finding, Function, Number


def _table(rng: np.random.Generator, case: int) -> tuple[FloatArray, FloatArray, FloatArray]:
    shape = (2 + case % 2, 3)
    census = rng.uniform(50, 400, shape)
    return rng.uniform(50, 400, shape), census.sum(axis=1), census.sum(axis=0)


def _raked(
    table: FloatArray, rows: FloatArray, columns: FloatArray, rounds: int = 200
) -> FloatArray:
    for _ in range(rounds):
        table = table * (rows / table.sum(axis=1))[:, None]
        table = table * columns / table.sum(axis=0)
    return table


def _replicates(
    rng: np.random.Generator, case: int
) -> tuple[FloatArray, FloatArray, FloatArray, float]:
    w = rng.uniform(5, 50, 12)
    return rng.normal(50, 10, 12), w, w[:, None] * rng.uniform(0.3, 1.7, (12, 4 + case)), 0.3


def _replicate_error(y: FloatArray, w: FloatArray, replicates: FloatArray, scale: float) -> float:
    again = y @ replicates / replicates.sum(axis=0)
    return float(np.sqrt(scale * np.sum((again - np.average(y, weights=w)) ** 2)))


def _schools(rng: np.random.Generator, _: int) -> tuple[pd.DataFrame, dict]:
    schools = load("schools")
    totals = {"type": schools["type"].value_counts(), "score_1999": schools["score_1999"].sum()}
    return simple_random_sample(schools, n=200, seed=rng), totals


def _state_error(
    sample: pd.DataFrame, totals: dict, weights: bool = True, credit: bool = True
) -> float:
    rows = calibrate(sample, totals, method="raking") if weights else sample
    found = direct(rows, "score", fpc="fpc", calibrated_on=list(totals) if credit else None)
    return float(np.sqrt(found.table["mse"].iloc[0]))


def _undocumented(_: np.random.Generator) -> pd.DataFrame:
    """Weights that were raked to the total of one column, which the learner must find."""
    schools = load("schools")
    sample = simple_random_sample(schools, n=300, seed=22)
    totals = {
        "type": schools["type"].value_counts(),
        "english_learners": schools["english_learners"].sum(),
    }
    columns = ["type", "meals", "english_learners", "graduate_parents", "tested", "weight"]
    return calibrate(sample, totals, method="raking")[columns].reset_index(drop=True)


EXERCISES = {
    "22.1": Number(
        700 - 3 * 40 + (12 - 4 + 22) / 3,
        {
            "That is the regression's prediction alone. Add the sample's correction.": 580,
            "That is the direct estimate. The sampled schools are richer than the county.": 620,
            "A residual is the score minus the prediction, and its mean is added.": 570,
        },
    ),
    "22.2": Function(
        _raked,
        _table,
        {
            "That is one round. Matching the columns spoils the rows, so repeat both steps.": (
                lambda table, rows, columns: _raked(table, rows, columns, 1)
            ),
            "That ignores the sample's own table. Start from it.": (
                lambda table, rows, columns: np.outer(rows, columns) / rows.sum()
            ),
        },
        noise=0.01,
    ),
    "22.3": Function(
        _replicate_error,
        _replicates,
        {
            "That is the variance. Take its root.": (
                lambda y, w, again, scale: _replicate_error(y, w, again, scale) ** 2
            ),
            "You left out the scale.": lambda y, w, again, scale: _replicate_error(y, w, again, 1),
            "The scale multiplies the sum of the squares, and not their mean.": (
                lambda y, w, again, scale: _replicate_error(y, w, again, scale / again.shape[1])
            ),
            "Divide each replicate's sum by that replicate's own weights.": (
                lambda y, w, again, scale: (
                    np.sqrt(scale * np.sum((y @ again - y @ w) ** 2)) / w.sum()
                )
            ),
            "Measure each replicate from the full sample's estimate, and not from their mean.": (
                lambda y, w, again, scale: np.sqrt(
                    scale * again.shape[1] * np.var(y @ again / again.sum(axis=0))
                )
            ),
        },
    ),
    "22.4": Function(
        _state_error,
        _schools,
        {
            "That treats the new weights as fixed. Give calibrated_on.": (
                lambda sample, totals: _state_error(sample, totals, credit=False)
            ),
            "calibrated_on does not change the weights. Calibrate them first.": (
                lambda sample, totals: _state_error(sample, totals, weights=False)
            ),
            "That is the variance. Take its root.": (
                lambda sample, totals: _state_error(sample, totals) ** 2
            ),
        },
    ),
    "22.5": Number(
        2 * 1.96 * 0.4,
        {
            "The variance is 4 times too small. What does that do to the standard error?": 4
            * 1.96
            * 0.4,
            "That is the analyst's own margin.": 1.96 * 0.4,
            "Fay's scale is the larger one, so the margin must grow.": 1.96 * 0.4 / 2,
            "That is the standard error. The question asks for the margin.": 0.8,
        },
    ),
    "22.6": Choice(
        "a",
        {
            "b": "National totals hardly change the weights within a municipality.",
            "c": "The weights themselves are right. It is the precision that has not changed.",
            "d": "Replicate weights measure a variance. They do not make it smaller.",
        },
    ),
    "22.7": Finding(
        "english_learners",
        {"meals": "Its weighted total is near the true one. Look for one that is exact."},
        "Give the name of a column. Compare each weighted total with the population's.",
    ),
}
DATA = {"22.7": _undocumented}
