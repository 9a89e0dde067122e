"""Samples, and the estimators that rely on nothing but how the sample was drawn."""

from sae_teach.design._area_frame import lay_grid, split_into_segments, stratify_cells
from sae_teach.design._calibration import calibrate
from sae_teach.design._design_effect import design_effect
from sae_teach.design._direct import direct
from sae_teach.design._dual_frame import dual_frame
from sae_teach.design._effective_sizes import effective_sizes
from sae_teach.design._replicates import (
    allocate_segments,
    expansion_factors,
    rotate,
    select_replicates,
    selection_zones,
)
from sae_teach.design._smoothing import smooth_variances
from sae_teach.design._totals import Estimate, hajek, hansen_hurwitz, horvitz_thompson
from sae_teach.design._weights import adjust_for_nonresponse, scale_weights
from sae_teach.design.adjacency import neighbours, ring_distances
from sae_teach.design.sampling import (
    cluster_sample,
    inclusion_probabilities,
    pps_sample,
    simple_random_sample,
    stratified_sample,
)

__all__ = [
    "Estimate",
    "adjust_for_nonresponse",
    "allocate_segments",
    "calibrate",
    "cluster_sample",
    "design_effect",
    "direct",
    "dual_frame",
    "effective_sizes",
    "expansion_factors",
    "hajek",
    "hansen_hurwitz",
    "horvitz_thompson",
    "inclusion_probabilities",
    "lay_grid",
    "neighbours",
    "pps_sample",
    "ring_distances",
    "rotate",
    "scale_weights",
    "select_replicates",
    "selection_zones",
    "simple_random_sample",
    "smooth_variances",
    "split_into_segments",
    "stratified_sample",
    "stratify_cells",
]
