"""Lesson 16's assignment: a sample to draw afresh, and two questions about it."""

from sae_teach.lessons.problems import ABOUT_COUNTIES, COUNTY_FIT, Problem, county_estimates

_BAYES = COUNTY_FIT.replace("adjusted", "bayes")

PROBLEM = Problem(
    ABOUT_COUNTIES,
    county_estimates,
    {
        "Fit `y` on `meals` by hierarchical Bayes. What is the upper limit of Yolo's interval?":
            f'{_BAYES}.table["upper"]["Yolo"]',
        "What is the posterior mean of σᵤ, and not of its square?":
            f"chances = {_BAYES}.posterior\n(chances * chances.index).sum()",
    },
)  # fmt: skip
