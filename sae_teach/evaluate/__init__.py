"""Score estimators against a known truth."""

from sae_teach.evaluate._ring_experiment import ring_experiment
from sae_teach.evaluate._simulation import Study, simulate

__all__ = ["Study", "ring_experiment", "simulate"]
