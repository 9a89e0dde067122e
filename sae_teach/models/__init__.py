"""Model-based estimators."""

from sae_teach.models._diagnose import diagnose
from sae_teach.models._model_fit import ModelFit
from sae_teach.models.area._comparison import Comparison, compare_transformations
from sae_teach.models.area._fay_herriot import fay_herriot
from sae_teach.models.area._logit_normal import LogitNormalFit, logit_normal
from sae_teach.models.area._moran import Moran, morans_i
from sae_teach.models.area._rao_yu import RaoYuFit, rao_yu
from sae_teach.models.area._selection import Selection, select_covariates
from sae_teach.models.area._spatial import SpatialFit, spatial_fay_herriot
from sae_teach.models.area.fit import BayesFit, FayHerriotFit
from sae_teach.models.area.noisy_covariates import ybarra_lohr
from sae_teach.models.diagnostics import Diagnostics
from sae_teach.models.transformations import Transformation, transformation
from sae_teach.models.unit._empirical_best import empirical_best
from sae_teach.models.unit._greg import greg
from sae_teach.models.unit._mrp import MrpFit, mrp
from sae_teach.models.unit._nested_error import nested_error
from sae_teach.models.unit.fits import EmpiricalBestFit, NestedErrorFit

__all__ = [
    "BayesFit",
    "Comparison",
    "Diagnostics",
    "EmpiricalBestFit",
    "FayHerriotFit",
    "LogitNormalFit",
    "ModelFit",
    "Moran",
    "MrpFit",
    "NestedErrorFit",
    "RaoYuFit",
    "Selection",
    "SpatialFit",
    "Transformation",
    "compare_transformations",
    "diagnose",
    "empirical_best",
    "fay_herriot",
    "greg",
    "logit_normal",
    "morans_i",
    "mrp",
    "nested_error",
    "rao_yu",
    "select_covariates",
    "spatial_fay_herriot",
    "transformation",
    "ybarra_lohr",
]
