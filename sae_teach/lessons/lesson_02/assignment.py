"""Lesson 02's assignment: a sample to draw afresh, and two questions about it."""

import numpy as np
import pandas as pd

from sae_teach import data, design
from sae_teach.lessons.problems import Problem


def _districts(rng: np.random.Generator) -> pd.DataFrame:
    sample = design.cluster_sample(data.load("schools"), "district", n=40, m=4, seed=rng)
    return sample[["district", "school", "score", "weight", "fpc1", "fpc2"]]


_CLUSTERS = 'psu=["district", "school"], fpc=["fpc1", "fpc2"]'

PROBLEM = Problem(
    "a sample of districts and then schools, with `weight`, `fpc1` and `fpc2`",
    _districts,
    {
        "What is the standard error of the mean `score`, allowing for both stages?":
            f'sae.direct(data, "score", {_CLUSTERS}).table["mse"].item() ** 0.5',
        "What is the design effect of that mean?":
            f'sae.design_effect(data, "score", {_CLUSTERS})["deff"].item()',
    },
)  # fmt: skip
