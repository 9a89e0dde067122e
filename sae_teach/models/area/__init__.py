"""Area-level models. The functions named here hold their formulas.

They take arrays and check nothing. Read one in a notebook with ``sae.models.area.eblup??``.
"""

from sae_teach.models.area.area_variance import (
    estimate_area_variance,
    information,
    log_likelihood,
    score,
    weighted_regression,
)
from sae_teach.models.area.bayes import posterior
from sae_teach.models.area.periods import predict_periods
from sae_teach.models.area.prediction import eblup, shrinkage_weight

__all__ = [
    "eblup",
    "estimate_area_variance",
    "information",
    "log_likelihood",
    "posterior",
    "predict_periods",
    "score",
    "shrinkage_weight",
    "weighted_regression",
]
