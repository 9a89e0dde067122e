"""Lesson 08's assignment: a sample to draw afresh, and two questions about it."""

from sae_teach.lessons.problems import ABOUT_COUNTIES, COUNTY_FIT, Problem, county_estimates

PROBLEM = Problem(
    ABOUT_COUNTIES,
    county_estimates,
    {
        "Fit a Fay-Herriot model of `y` on `meals`, by adjusted REML. What is σ²ᵤ?":
            f"{COUNTY_FIT}.sigma2_u",
        "In that model, what is the root of Yolo's estimated MSE?":
            f'{COUNTY_FIT}.table["mse"]["Yolo"] ** 0.5',
    },
)  # fmt: skip
