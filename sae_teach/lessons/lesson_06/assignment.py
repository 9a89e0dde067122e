"""Lesson 06's assignment: a sample to draw afresh, and two questions about it."""

import numpy as np
import pandas as pd

from sae_teach import data, design
from sae_teach.lessons.problems import Problem


def _equal_samples(rng: np.random.Generator) -> pd.DataFrame:
    large = data.load("schools").groupby("county").filter(lambda county: len(county) >= 50)
    sample = design.stratified_sample(large, "county", n=8, seed=rng).groupby("county")["score"]
    return sample.mean().rename("y").reset_index().assign(psi=sample.var().mean() / 8)


PROBLEM = Problem(
    "counties' mean scores `y`, all with the variance `psi`",
    _equal_samples,
    {
        "What is the James-Stein factor for shrinking toward the mean of `y`, positive part?":
            'sae.james_stein(data, "y", variance="psi").table["gamma"].iloc[0]',
        "What is the highest of the shrunken estimates?":
            'sae.james_stein(data, "y", variance="psi").table["estimate"].max()',
    },
)  # fmt: skip
