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
from sae_teach.data import (
    catalogue,
    costa_rica_simulated,
    cundinamarca_simulated,
    ecuador_case,
    espac_simulated,
    example_file,
    fieldwork_simulated,
    land_use_simulated,
    load,
    mexico_simulated,
    mexico_survey_simulated,
)
from sae_teach.design import (
    Estimate,
    adjust_for_nonresponse,
    allocate_segments,
    cluster_sample,
    design_effect,
    direct,
    dual_frame,
    expansion_factors,
    hajek,
    hansen_hurwitz,
    horvitz_thompson,
    inclusion_probabilities,
    lay_grid,
    neighbours,
    pps_sample,
    ring_distances,
    rotate,
    scale_weights,
    select_replicates,
    selection_zones,
    simple_random_sample,
    smooth_variances,
    split_into_segments,
    stratified_sample,
    stratify_cells,
)
from sae_teach.evaluate import (
    Study,
    benchmark,
    cv_classes,
    rank_intervals,
    ring_experiment,
    simulate,
)
from sae_teach.files import Matching, join_areas, match_areas, read_boundaries, read_table
from sae_teach.models import (
    Comparison,
    Diagnostics,
    EmpiricalBestFit,
    FayHerriotFit,
    ModelFit,
    Moran,
    NestedErrorFit,
    Selection,
    SpatialFit,
    Transformation,
    compare_transformations,
    diagnose,
    empirical_best,
    fay_herriot,
    morans_i,
    nested_error,
    select_covariates,
    spatial_fay_herriot,
    transformation,
    ybarra_lohr,
)
from sae_teach.report import export
from sae_teach.shrinkage import (
    CensusUpdate,
    SpatialComposite,
    best_weight,
    composite,
    james_stein,
    sample_size_weight,
    spatial_composite,
    synthetic,
    update_census,
    variance_ratio_weight,
)

__all__ = [
    "AreaEstimates",
    "CensusUpdate",
    "Comparison",
    "Diagnostics",
    "EmpiricalBestFit",
    "Estimate",
    "FayHerriotFit",
    "Matching",
    "ModelFit",
    "Moran",
    "NestedErrorFit",
    "Selection",
    "SmallAreaWarning",
    "SpatialComposite",
    "SpatialFit",
    "Study",
    "Transformation",
    "adjust_for_nonresponse",
    "allocate_segments",
    "benchmark",
    "best_weight",
    "catalogue",
    "cluster_sample",
    "compare_transformations",
    "composite",
    "costa_rica_simulated",
    "cundinamarca_simulated",
    "cv_classes",
    "design_effect",
    "diagnose",
    "direct",
    "dual_frame",
    "ecuador_case",
    "empirical_best",
    "espac_simulated",
    "example_file",
    "expansion_factors",
    "export",
    "fay_herriot",
    "fieldwork_simulated",
    "hajek",
    "hansen_hurwitz",
    "horvitz_thompson",
    "inclusion_probabilities",
    "james_stein",
    "join_areas",
    "land_use_simulated",
    "lay_grid",
    "load",
    "match_areas",
    "mexico_simulated",
    "mexico_survey_simulated",
    "morans_i",
    "neighbours",
    "nested_error",
    "pps_sample",
    "rank_intervals",
    "read_boundaries",
    "read_table",
    "ring_distances",
    "ring_experiment",
    "rotate",
    "sample_size_weight",
    "scale_weights",
    "select_covariates",
    "select_replicates",
    "selection_zones",
    "simple_random_sample",
    "simulate",
    "smooth_variances",
    "spatial_composite",
    "spatial_fay_herriot",
    "split_into_segments",
    "stratified_sample",
    "stratify_cells",
    "synthetic",
    "transformation",
    "update_census",
    "variance_ratio_weight",
    "ybarra_lohr",
]


def __getattr__(name: str) -> _ModuleType:
    """Load the plotting, widget and exercise code only when it is first used."""
    if name in ("plots", "explore", "course"):
        return _import_module(f"sae_teach.{name}")
    raise AttributeError(f"module 'sae_teach' has no attribute {name!r}")
