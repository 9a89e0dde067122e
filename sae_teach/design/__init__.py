"""Samples, and the estimators that rely on nothing but how the sample was drawn."""

from sae_teach.design._direct import direct
from sae_teach.design._sampling import (
    inclusion_probabilities,
    pps_sample,
    simple_random_sample,
    stratified_sample,
)
from sae_teach.design._smoothing import smooth_variances
from sae_teach.design._totals import Estimate, hajek, hansen_hurwitz, horvitz_thompson

__all__ = [
    "Estimate",
    "direct",
    "hajek",
    "hansen_hurwitz",
    "horvitz_thompson",
    "inclusion_probabilities",
    "pps_sample",
    "simple_random_sample",
    "smooth_variances",
    "stratified_sample",
]
