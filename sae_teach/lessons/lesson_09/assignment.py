"""Lesson 09's assignment: a sample to draw afresh, and two questions about it."""

from sae_teach.lessons.problems import ABOUT_COUNTIES, COUNTY_FIT, Problem, county_estimates

PROBLEM = Problem(
    ABOUT_COUNTIES,
    county_estimates,
    {
        "By how much does the AIC fall when `meals` is added to a model with only a constant?":
            'a, b = (sae.fay_herriot(data, f, variance="psi", method="ml") for f in '
            '("y ~ 1", "y ~ meals"))\na.aic - b.aic',
        "Fit `y` on `meals` by adjusted REML. What is the Breusch-Pagan test's p-value?":
            f'sae.diagnose({COUNTY_FIT}).table["p_value"]["Even spread"]',
    },
)  # fmt: skip
