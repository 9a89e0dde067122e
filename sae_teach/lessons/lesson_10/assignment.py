"""Lesson 10's assignment: a sample to draw afresh, and two questions about it."""

from sae_teach.lessons.problems import ABOUT_STATES, INCOME_FIT, Problem, state_estimates

PROBLEM = Problem(
    ABOUT_STATES,
    state_estimates,
    {
        "By the delta method, what is the variance of the square root of Ohio's estimate?":
            '(data["psi"] / (4 * data["y"]))[data["state"] == "Ohio"].item()',
        "Fit `y` on `education` on the log scale, by adjusted REML. What is Ohio's estimate?":
            f'{INCOME_FIT}, method="adjusted", transform="log").table["estimate"]["Ohio"]',
    },
)  # fmt: skip
