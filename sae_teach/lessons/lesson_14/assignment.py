"""Lesson 14's assignment: a sample to draw afresh, and two questions about it."""

from sae_teach.lessons.problems import ABOUT_COUNTIES, COUNTY_FIT, Problem, county_estimates

PROBLEM = Problem(
    ABOUT_COUNTIES,
    county_estimates,
    {
        "Fit `y` on `meals` by adjusted REML, and benchmark by ratio so that the mean over all "
        "schools is 665. What is Yolo's estimate?":
            'N = data.set_index("county")["N"]\n'
            f'sae.benchmark({COUNTY_FIT}, 665 * N.sum(), size=N).table["estimate"]["Yolo"]',
        "Before benchmarking, what is the expected number of counties with a true mean under 620?":
            f"from scipy.special import ndtr\ntable = {COUNTY_FIT}.table\n"
            'ndtr((620 - table["estimate"]) / np.sqrt(table["mse"])).sum()',
    },
)  # fmt: skip
