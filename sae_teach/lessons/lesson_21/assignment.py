"""Lesson 21's assignment: a sample to draw afresh, and two questions about it."""

import numpy as np
import pandas as pd

from sae_teach import design
from sae_teach.lessons._pupils import cells, pupils
from sae_teach.lessons.problems import Problem


def _cells_and_answers(rng: np.random.Generator) -> pd.DataFrame:
    everybody, keys = pupils(), ["authority", "sex", "band"]
    sample = design.stratified_sample(everybody, "authority", n=15, seed=rng)
    answers = sample.groupby(keys)["high"].agg(n="size", yes="sum")
    return cells(everybody).join(answers, on=keys).fillna(0).astype({"n": int, "yes": int})


_GROUPS = 'groups = data.groupby(["sex", "band"])[["N", "n", "yes"]].sum()\n'
_RATES = _GROUPS + 'groups["rate"] = groups["yes"] / groups["n"]\n'

PROBLEM = Problem(
    "one row for each cell of `authority`, `sex` and `band`, with its census count `N`, its "
    "sampled pupils `n`, and those of them with a high grade, `yes`",
    _cells_and_answers,
    {
        "Put all the authorities together, and post-stratify by sex and band. What share of the "
        "pupils have a high grade?":
            _RATES + '(groups["rate"] * groups["N"]).sum() / groups["N"].sum()',
        "Give every cell the rate of its sex and band in the whole sample, as if σᵤ were 0. What "
        "is then the post-stratified share for the girls of authority 2?":
            _RATES + 'own = data.query("authority == 2 and sex == \'female\'")\n'
            'own = own.join(groups["rate"], on=["sex", "band"])\n'
            '(own["rate"] * own["N"]).sum() / own["N"].sum()',
    },
)  # fmt: skip
