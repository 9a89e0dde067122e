"""Figures with sliders. Each function builds an `Explorer`; the last line of a cell shows it."""

from collections.abc import Callable as _Callable

from sae_teach.explore._explorer import Explorer
from sae_teach.explore._lesson00 import shrinking_sample
from sae_teach.explore._lesson01 import sample_size, size_measure
from sae_teach.explore._lesson02 import cluster_size, publishable_counties
from sae_teach.explore._lesson03 import hartley_rho, list_cutoff, refusals
from sae_teach.explore._lesson04 import composite_weight, sample_size_rule
from sae_teach.explore._lesson05 import neighbour_likeness, ring_errors, ring_weights
from sae_teach.explore._lesson06 import shrinkage_factor, stein_risk
from sae_teach.explore._lesson07 import census_drift, census_weight, poverty_by_year
from sae_teach.explore._lesson08 import area_variance, mse_parts
from sae_teach.explore._lesson09 import covariate_choice, national_map, smoothed_variances
from sae_teach.explore._lesson10 import back_transformation, box_cox_lambda
from sae_teach.explore._lesson11 import lambda_and_error, sample_size_gain
from sae_teach.explore._lesson12 import poverty_line, two_variances
from sae_teach.explore._lesson13 import covariate_noise, spatial_correlation
from sae_teach.explore._lesson14 import map_classes, poverty_fund
from sae_teach.explore._lesson16 import interval_repairs, prior_and_posterior
from sae_teach.explore._lesson17 import one_rate, rarer_rates
from sae_teach.explore._lesson18 import error_shape, favouring_the_poor

__all__ = [
    "ALL",
    "Explorer",
    "area_variance",
    "back_transformation",
    "box_cox_lambda",
    "census_drift",
    "census_weight",
    "cluster_size",
    "composite_weight",
    "covariate_choice",
    "covariate_noise",
    "error_shape",
    "favouring_the_poor",
    "hartley_rho",
    "interval_repairs",
    "lambda_and_error",
    "list_cutoff",
    "map_classes",
    "mse_parts",
    "national_map",
    "neighbour_likeness",
    "one_rate",
    "poverty_by_year",
    "poverty_fund",
    "poverty_line",
    "prior_and_posterior",
    "publishable_counties",
    "rarer_rates",
    "refusals",
    "ring_errors",
    "ring_weights",
    "sample_size",
    "sample_size_gain",
    "sample_size_rule",
    "shrinkage_factor",
    "shrinking_sample",
    "size_measure",
    "smoothed_variances",
    "spatial_correlation",
    "stein_risk",
    "two_variances",
]

ALL: dict[str, _Callable[[], Explorer]] = {
    name: globals()[name] for name in __all__ if name.islower()
}
