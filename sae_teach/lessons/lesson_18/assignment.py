"""Lesson 18's assignment: a sample to draw afresh, and two questions about it."""

import numpy as np
import pandas as pd

from sae_teach import data
from sae_teach.lessons.problems import Problem


def _low_earners(rng: np.random.Generator) -> pd.DataFrame:
    people = data.load("incomes")
    chance = np.where(people["income"] < 500, 0.1, 0.04)
    sample = people.assign(weight=1 / chance)[rng.random(len(people)) < chance]
    return sample[["state", "education", "income", "weight"]]


_POVERTY = (
    'fit = sae.empirical_best(data, "income ~ education", area="state", poverty_line=400, '
    'population=sae.load("incomes"), mse=None'
)

PROBLEM = Problem(
    "a sample of the dataset `incomes` that favours low earners, with its `weight`",
    _low_earners,
    {
        "Model log `income` on `education`, with no weights and normal errors. What share of all "
        "the workers does it predict to earn under 400 dollars?":
            f'{_POVERTY})\nfit.overall["estimate"]["headcount"]',
        "Now use the weights, and errors from the residuals. What is Ohio's share?":
            f'{_POVERTY}, weight="weight", errors="residuals")\nfit.table["estimate"]["Ohio"]',
    },
)  # fmt: skip
