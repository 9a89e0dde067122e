"""Lesson 20's assignment: a sample to draw afresh, and two questions about it."""

import numpy as np
import pandas as pd

from sae_teach import design
from sae_teach.lessons._pupils import pupils
from sae_teach.lessons.problems import Problem


def _three_schools(rng: np.random.Generator) -> pd.DataFrame:
    sample = design.cluster_sample(pupils(), "school", stratum="authority", n=3, seed=rng)
    return sample[["authority", "school", "gcse", "points"]]


_FIT = (
    'authorities = sae.load("pupils").groupby("authority")\n'
    'records = authorities.agg(gcse=("gcse", "mean"), N=("gcse", "size"))\n'
    'fit = sae.nested_error(data, "points ~ gcse", area="authority", population=records, '
    'psu="school")\n'
)

PROBLEM = Problem(
    "all the pupils of three schools in each of 77 authorities, with their `gcse` and `points`",
    _three_schools,
    {
        "Fit the two-fold nested-error model of `points` on `gcse`, by REML, with the school as "
        "the PSU. Take each authority's size and mean `gcse` from `sae.load(\"pupils\")`, and give "
        "no `psu_size`. What is the intraclass correlation, σ²ᵥ / (σ²ᵥ + σ²ₑ)?":
            _FIT + "fit.sigma2_psu / (fit.sigma2_psu + fit.sigma2_e)",
        "In that fit, what is the root of the estimated MSE for authority 2?":
            _FIT + 'fit.table["mse"][2] ** 0.5',
    },
)  # fmt: skip
