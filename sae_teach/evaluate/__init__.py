"""Score estimators against a known truth."""

from sae_teach.evaluate._simulation import Study, simulate

__all__ = ["Study", "simulate"]
