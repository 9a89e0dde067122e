"""Lesson 03's assignment: a sample to draw afresh, and two questions about it."""

import numpy as np
import pandas as pd

from sae_teach.lessons.problems import Problem


def _segments(rng: np.random.Generator) -> pd.DataFrame:
    pigs = np.rint(rng.gamma(0.6, [30, 200], (20, 2)))
    return pd.DataFrame(pigs, columns=["unlisted", "overlap"]).assign(weight=60)


PROBLEM = Problem(
    "20 segments (simulated data), with their `weight` and their pigs on `unlisted` farms and "
    "on listed ones (`overlap`). The list's own total is 140,000",
    _segments,
    {
        "What is the screening estimate of the total?":
            '(data["weight"] * data["unlisted"]).sum() + 140_000',
        "What is Hartley's estimate with ρ = 0.3?":
            '(data["weight"] * (data["unlisted"] + 0.3 * data["overlap"])).sum() + 0.7 * 140_000',
    },
)  # fmt: skip
