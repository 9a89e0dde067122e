"""Model-based estimators."""

from sae_teach.models._comparison import Comparison, compare_transformations
from sae_teach.models._diagnostics import Diagnostics, diagnose
from sae_teach.models._fay_herriot import fay_herriot
from sae_teach.models._fit import FayHerriotFit
from sae_teach.models._selection import Selection, select_covariates
from sae_teach.models._transformations import Transformation, transformation

__all__ = [
    "Comparison",
    "Diagnostics",
    "FayHerriotFit",
    "Selection",
    "Transformation",
    "compare_transformations",
    "diagnose",
    "fay_herriot",
    "select_covariates",
    "transformation",
]
