"""Lesson 22's assignment: a sample to draw afresh, and two questions about it."""

from sae_teach.lessons.problems import ABOUT_SCHOOLS, Problem, sampled_schools

_CALIBRATED = (
    'schools = sae.load("schools")\n'
    'totals = {"type": schools["type"].value_counts(), "meals": schools["meals"].sum()}\n'
    'calibrated = sae.calibrate(data, totals, method="raking")\n'
)

PROBLEM = Problem(
    ABOUT_SCHOOLS,
    sampled_schools,
    {
        "Rake the weights to the number of schools of each `type`, and to the total of `meals`, "
        'both from `sae.load("schools")`. What is the largest new weight?':
            _CALIBRATED + 'calibrated["weight"].max()',
        "With those weights, what is the standard error of the state's mean `score`? Allow for the "
        "strata, the `fpc` and the calibration.":
            _CALIBRATED
            + 'design = {"stratum": "type", "fpc": "fpc", "calibrated_on": list(totals)}\n'
            'sae.direct(calibrated, "score", **design).table["mse"].iloc[0] ** 0.5',
    },
)  # fmt: skip
