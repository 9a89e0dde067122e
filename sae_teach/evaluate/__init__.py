"""Score estimators against a known truth."""

from sae_teach.evaluate._publishing import benchmark, cv_classes, rank_intervals
from sae_teach.evaluate._ring_experiment import ring_experiment
from sae_teach.evaluate._simulation import Study, simulate

__all__ = ["Study", "benchmark", "cv_classes", "rank_intervals", "ring_experiment", "simulate"]
