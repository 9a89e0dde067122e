"""Lesson 11's assignment: a sample to draw afresh, and two questions about it."""

from sae_teach.lessons.problems import ABOUT_STATES, INCOME_FIT, Problem, state_estimates

PROBLEM = Problem(
    ABOUT_STATES,
    state_estimates,
    {
        "Fit `y` on `education` by ML. What is the log model's AIC minus the untransformed one's?":
            f'a, b = ({INCOME_FIT}, method="ml", transform=t) for t in ("log", None))\n'
            "a.aic - b.aic",
        "What is the mean estimated CV of that log model, as a fraction?":
            f'{INCOME_FIT}, method="ml", transform="log").table["cv"].mean()',
    },
)  # fmt: skip
