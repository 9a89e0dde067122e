"""Lesson 12's assignment: a sample to draw afresh, and two questions about it."""

from sae_teach.lessons.problems import ABOUT_SCHOOLS, Problem, sampled_schools

_UNITS = (
    'by_county = sae.load("schools").groupby("county")\n'
    'means = by_county[["meals"]].mean().assign(N=by_county.size())\n'
    'fit = sae.nested_error(data, "score ~ meals", area="county", population=means)\n'
)

PROBLEM = Problem(
    ABOUT_SCHOOLS,
    sampled_schools,
    {
        "Fit the nested-error model of `score` on `meals` by REML, with the counties' means and "
        "sizes from the dataset `schools`. What is σ²ₑ?":
            f"{_UNITS}fit.sigma2_e",
        "What is its estimate for Fresno?":
            f'{_UNITS}fit.table["estimate"]["Fresno"]',
    },
)  # fmt: skip
