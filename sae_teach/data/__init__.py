"""The course's datasets."""

from sae_teach.data._catalogue import catalogue, load
from sae_teach.data._espac import espac_simulated, fieldwork_simulated, land_use_simulated

__all__ = ["catalogue", "espac_simulated", "fieldwork_simulated", "land_use_simulated", "load"]
