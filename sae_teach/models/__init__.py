"""Model-based estimators."""

from sae_teach.models._fay_herriot import fay_herriot
from sae_teach.models._fit import FayHerriotFit
from sae_teach.models._transformations import Transformation, transformation

__all__ = ["FayHerriotFit", "Transformation", "fay_herriot", "transformation"]
