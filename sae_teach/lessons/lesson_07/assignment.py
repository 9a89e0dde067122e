"""Lesson 07's assignment: a sample to draw afresh, and two questions about it."""

import numpy as np
import pandas as pd

from sae_teach import data
from sae_teach.lessons.problems import Problem


def _cantons(rng: np.random.Generator) -> pd.DataFrame:
    table = data.load("costa_rica_poverty").query("year in (2000, 2004)")
    rates, n = table.pivot(index="canton", columns="year", values="poverty") / 100, 120
    poor = rng.binomial(n, rates[2004]).clip(1, n - 1)
    return pd.DataFrame({"census": rates[2000], "rate": poor / n, "n": n}).reset_index()


PROBLEM = Problem(
    "Costa Rican cantons (simulated data): the `census` rate, and a survey's `rate` from `n` "
    "households",
    _cantons,
    {
        "What is the largest sampling variance on the logit scale?":
            '(1 / (data["n"] * data["rate"] * (1 - data["rate"]))).max()',
        "With σ²ᵤ = 0.05 and the census as the prior, what is the first row's updated rate?":
            'p, census, n = data.loc[0, ["rate", "census", "n"]]\n'
            "gamma = 0.05 / (0.05 + 1 / (n * p * (1 - p)))\n"
            "z = gamma * np.log(p / (1 - p)) + (1 - gamma) * np.log(census / (1 - census))\n"
            "1 / (1 + np.exp(-z))",
    },
)  # fmt: skip
