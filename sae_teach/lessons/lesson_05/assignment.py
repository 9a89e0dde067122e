"""Lesson 05's assignment: a sample to draw afresh, and two questions about it."""

from sae_teach.lessons.problems import ABOUT_COUNTIES, BORDERS, Problem, county_estimates

PROBLEM = Problem(
    ABOUT_COUNTIES,
    county_estimates,
    {
        "What is the mean of `y` over Yolo's first ring, weighted by `N`? The boundaries are the "
        "dataset `california_counties`.":
            f'{BORDERS}ring = data[data["county"].isin(borders["Yolo"])]\n'
            'np.average(ring["y"], weights=ring["N"])',
        "What is Yolo's 1-Comp-2 estimate, with ring means weighted by `N`?":
            f'{BORDERS}options = {{"borders": borders, "size": "N", "area": "county"}}\n'
            'sae.spatial_composite(data, "y", variance="psi", **options).table["estimate"]["Yolo"]',
    },
)  # fmt: skip
