"""Checks for the exercises of lesson 14."""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from sae_teach._types import FloatArray
from sae_teach.data import load
from sae_teach.evaluate import rank_intervals
from sae_teach.lessons.judges import Choice, Finding, Function, Number
from sae_teach.models import fay_herriot


def _areas(rng: np.random.Generator, _: int) -> tuple[Any, ...]:
    estimate, N = rng.uniform(10, 30, 6), rng.uniform(100, 900, 6)
    return estimate, rng.uniform(1, 9, 6), N, 1.1 * N @ estimate


def _shared(estimate: FloatArray, share: FloatArray, N: FloatArray, total: float) -> FloatArray:
    return estimate + share / (N @ share) * (total - N @ estimate)


@cache
def _milk_ranks() -> pd.DataFrame:
    milk = load("milk").eval("psi = std_error ** 2")
    return rank_intervals(fay_herriot(milk, "spending ~ C(major_area)", variance="psi"), seed=1)


def _count_up_to_rank(column: str = "lower", rank: int = 5) -> int:
    return int((_milk_ranks()[column] <= rank).sum())


EXERCISES = {
    "14.1": Number(
        27,
        {
            "The factor is the reliable total over the model's.": 30 / 0.9,
            "Give it in percent.": 0.27,
            "That takes the same amount from both. Multiply instead.": 28.5,
        },
    ),
    "14.2": Function(
        lambda estimate, mse, N, total: _shared(estimate, N * mse, N, total),
        _areas,
        {
            "That is the ratio method.": lambda e, mse, N, total: _shared(e, e, N, total),
            "It adds up, but each share needs the area's size too.": _shared,
            "Those are the changes in the areas' totals. Divide by N to move their means.": (
                lambda e, mse, N, total: e + N**2 * mse / (N**2 @ mse) * (total - N @ e)
            ),
            "That does not add up to the total. The denominator has N squared.": (
                lambda e, mse, N, total: e + N * mse / (N @ mse) * (total - N @ e)
            ),
            "The gap is the total minus the sum of N × estimate.": (
                lambda e, mse, N, total: e + N * mse / (N**2 @ mse) * (total - e.sum())
            ),
        },
    ),
    "14.3": Function(
        lambda estimate, mse, limit: ndtr((limit - estimate) / np.sqrt(mse)).sum(),
        lambda rng, _: (rng.normal(680, 40, 20), rng.uniform(200, 900, 20), rng.uniform(620, 650)),
        {
            "That counts the estimates. Add probabilities.": lambda e, mse, limit: np.sum(
                e < limit
            ),
            "Divide by the root of the MSE.": lambda e, mse, limit: ndtr((limit - e) / mse).sum(),
            "That is a share. Give the number of areas.": (
                lambda e, mse, limit: ndtr((limit - e) / np.sqrt(mse)).mean()
            ),
        },
    ),
    "14.4": Number(
        _count_up_to_rank(),
        {
            "That counts the estimated ranks. Use the intervals.": 5,
            "An interval that ends at rank 5 counts too.": _count_up_to_rank(rank=4),
            "Those are surely among the five. Which end shows who could be?": _count_up_to_rank(
                "upper"
            ),
        },
    ),
    "14.5": Number(
        0.98 / (0.02 * 0.04),
        {
            "Keep the factor 1 - p in the variance.": 1250,
            "Square the CV.": 0.98 / (0.02 * 0.2),
            "The limit is on the standard error divided by p.": 0.02 * 0.98 / 0.04,
        },
    ),
    "14.6": Choice(
        "b",
        {
            "a": "More accurate for each area. Is the spread of the whole set more accurate?",
            "c": "Shrinkage would narrow the spread whichever way the truth had moved.",
            "d": "Benchmarking corrects the level, and not the spread.",
        },
    ),
    "14.7": Finding(
        "direct",
        dict.fromkeys(
            ["overall", "composite"],
            "Another has a larger RMSE. The order differs from the schools'.",
        ),
        'Answer "direct", "overall" or "composite".',
    ),
}
