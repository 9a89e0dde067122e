"""Score estimators against a known truth, check them without one, and prepare to publish."""

from sae_teach.evaluate._against_areas import check_areas, check_slope
from sae_teach.evaluate._against_groups import check_covariates, check_totals
from sae_teach.evaluate._left_out import check_left_out
from sae_teach.evaluate._publishing import benchmark, cv_classes, rank_intervals
from sae_teach.evaluate._ring_experiment import ring_experiment
from sae_teach.evaluate._simulation import simulate
from sae_teach.evaluate._study import Study
from sae_teach.evaluate._verdict import Check

__all__ = [
    "Check",
    "Study",
    "benchmark",
    "check_areas",
    "check_covariates",
    "check_left_out",
    "check_slope",
    "check_totals",
    "cv_classes",
    "rank_intervals",
    "ring_experiment",
    "simulate",
]
