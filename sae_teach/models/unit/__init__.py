"""Unit-level models. The functions named here hold their formulas.

They take arrays and check nothing. Read one in a notebook with ``sae.models.unit.fit_units??``.
"""

from sae_teach.models.unit.log_formulas import lognormal
from sae_teach.models.unit.three_variances import two_level_weights
from sae_teach.models.unit.two_variances import (
    analytic_mse,
    effect_given_sample,
    fit_units,
    predict_means,
)

__all__ = [
    "analytic_mse",
    "effect_given_sample",
    "fit_units",
    "lognormal",
    "predict_means",
    "two_level_weights",
]
