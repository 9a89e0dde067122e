"""Small area estimation, written to be read.

>>> import sae_teach as sae
>>> milk = sae.load("milk").assign(psi=lambda table: table["std_error"] ** 2)
>>> fit = sae.fay_herriot(milk, "spending ~ C(major_area)", variance="psi", area="area")
>>> round(fit.sigma2_u, 5)
0.01855

The public names are those in ``__all__``, here and in each subpackage.
"""

from importlib import import_module as _import_module
from types import ModuleType as _ModuleType

from sae_teach._checks import SmallAreaWarning
from sae_teach._results import AreaEstimates
from sae_teach.data import catalogue, load
from sae_teach.design import (
    Estimate,
    direct,
    hajek,
    hansen_hurwitz,
    horvitz_thompson,
    inclusion_probabilities,
    pps_sample,
    simple_random_sample,
    smooth_variances,
    stratified_sample,
)
from sae_teach.evaluate import Study, simulate
from sae_teach.models import FayHerriotFit, Transformation, fay_herriot, transformation
from sae_teach.shrinkage import (
    best_weight,
    composite,
    james_stein,
    sample_size_weight,
    synthetic,
    variance_ratio_weight,
)

__all__ = [
    "AreaEstimates",
    "Estimate",
    "FayHerriotFit",
    "SmallAreaWarning",
    "Study",
    "Transformation",
    "best_weight",
    "catalogue",
    "composite",
    "direct",
    "fay_herriot",
    "hajek",
    "hansen_hurwitz",
    "horvitz_thompson",
    "inclusion_probabilities",
    "james_stein",
    "load",
    "pps_sample",
    "sample_size_weight",
    "simple_random_sample",
    "simulate",
    "smooth_variances",
    "stratified_sample",
    "synthetic",
    "transformation",
    "variance_ratio_weight",
]


def __getattr__(name: str) -> _ModuleType:
    """Load the plotting, widget and exercise code only when it is first used."""
    if name in ("plots", "explore", "course"):
        return _import_module(f"sae_teach.{name}")
    raise AttributeError(f"module 'sae_teach' has no attribute {name!r}")
