"""Lesson 23's assignment: a sample to draw afresh, and two questions about it."""

from sae_teach.lessons.lesson_23.surveys import states, surveyed
from sae_teach.lessons.problems import Problem

_FIT = 'fit = sae.rao_yu(data, "y ~ C(year)", variance="psi", area="state", period="year")\n'

PROBLEM = Problem(
    "independent simulated surveys of the states' unemployment in 1980 to 1988: the direct "
    "estimate `y` in percent, and its variance `psi`",
    lambda rng: surveyed(states(1980, 1988), rng)[["state", "year", "y", "psi"]],
    {
        "Fit the Rao-Yu model, with a mean for each year. What is its estimate for Texas in 1986?":
            _FIT + 'fit.table["estimate"]["Texas", 1986]',
        "What is the root of the MSE of Texas's change from 1985 to 1986?":
            _FIT + 'fit.change(1985, 1986).table["mse"]["Texas"] ** 0.5',
    },
)  # fmt: skip
