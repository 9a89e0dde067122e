"""Lesson 13's assignment: a sample to draw afresh, and two questions about it."""

from sae_teach.lessons.problems import ABOUT_COUNTIES, BORDERS, Problem, county_estimates

PROBLEM = Problem(
    ABOUT_COUNTIES,
    county_estimates,
    {
        "What is Moran's I of `y`? The boundaries are the dataset `california_counties`.":
            f'{BORDERS}sae.morans_i(data.set_index("county")["y"], borders).statistic',
        "Suppose that `meals` has a sampling variance of 9 everywhere. What is its slope in the "
        "Ybarra-Lohr model of `y`?":
            'fit = sae.ybarra_lohr(data, "y ~ meals", variance="psi", '
            'covariate_variances={"meals": 9})\nfit.coefficients["meals"]',
    },
)  # fmt: skip
