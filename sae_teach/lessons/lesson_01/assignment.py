"""Lesson 01's assignment: a sample to draw afresh, and two questions about it."""

from sae_teach.lessons.problems import ABOUT_SCHOOLS, Problem, sampled_schools

PROBLEM = Problem(
    ABOUT_SCHOOLS,
    sampled_schools,
    {
        "What is the Horvitz-Thompson estimate of the total of `tested`?":
            '(data["weight"] * data["tested"]).sum()',
        "What is the Hájek estimate of the mean `score` of schools with `meals` over 50?":
            'poor = data.query("meals > 50")\nnp.average(poor["score"], weights=poor["weight"])',
    },
)  # fmt: skip
