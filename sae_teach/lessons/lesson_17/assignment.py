"""Lesson 17's assignment: a sample to draw afresh, and two questions about it."""

import numpy as np
import pandas as pd

from sae_teach import data, design
from sae_teach.lessons.problems import Problem


def _rates(rng: np.random.Generator) -> pd.DataFrame:
    people = data.load("incomes").eval("low = income < 250")
    sample = design.stratified_sample(people, "state", fraction=0.04, minimum=5, seed=rng)
    table = sample.groupby("state")["low"].agg(rate="mean", n="size")
    return table.join(people.groupby("state")["education"].mean()).reset_index()


_RATES = 'data, "rate ~ education", n_eff="n", area="state"'

PROBLEM = Problem(
    "the US states' direct rates of low pay `rate`, their sample sizes `n`, and `education`",
    _rates,
    {
        "Fit the binomial logit-normal model of `rate` on `education`. What is Ohio's estimate?":
            f'sae.logit_normal({_RATES}).table["estimate"]["Ohio"]',
        "Fit the arcsine Fay-Herriot model by hierarchical Bayes. What is the mean of its "
        "estimates over the states?":
            f'fit = sae.fay_herriot({_RATES}, transform="arcsine", method="bayes")\n'
            'fit.table["estimate"].mean()',
    },
)  # fmt: skip
