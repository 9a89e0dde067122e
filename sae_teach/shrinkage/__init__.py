"""Estimators that pull a noisy direct estimate toward something steadier."""

from sae_teach.shrinkage._census import CensusUpdate, update_census
from sae_teach.shrinkage._composite import (
    best_weight,
    composite,
    sample_size_weight,
    variance_ratio_weight,
)
from sae_teach.shrinkage._james_stein import james_stein
from sae_teach.shrinkage._spatial import SpatialComposite, spatial_composite
from sae_teach.shrinkage._synthetic import synthetic

__all__ = [
    "CensusUpdate",
    "SpatialComposite",
    "best_weight",
    "composite",
    "james_stein",
    "sample_size_weight",
    "spatial_composite",
    "synthetic",
    "update_census",
    "variance_ratio_weight",
]
