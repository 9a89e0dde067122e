"""Checks for the exercises of lesson 04."""

import numpy as np
import pandas as pd

from sae_teach.data import load
from sae_teach.design import stratified_sample
from sae_teach.lessons.judges import Choice, Finding, Function, Number
from sae_teach.shrinkage import synthetic


def _people(rng: np.random.Generator, _: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    people = load("incomes")
    counts = people.groupby(["state", "education"]).size().reset_index(name="N")
    return stratified_sample(people, "state", n=12, seed=rng), counts


def _by_education(sample: pd.DataFrame, counts: pd.DataFrame) -> pd.Series:
    result = synthetic(sample, "income", area="state", population=counts, group="education")
    return result.table["estimate"]


_SWAPPED = "Your weight is on the synthetic estimate. γ goes on the direct one."


EXERCISES = {
    "04.1": Number(
        0.25 * 720 + 0.75 * 660,
        {
            _SWAPPED: 0.75 * 720 + 0.25 * 660,
            "That is the plain average of the two. Use the weight.": 690,
            "The weights must add up to 1: the synthetic estimate gets 1 - γ.": 0.25 * 720 + 660,
        },
        tolerance=0.0005,
    ),
    "04.2": Function(
        lambda gamma, psi, bias: gamma**2 * psi + (1 - gamma) ** 2 * bias**2,
        lambda rng, _: (rng.uniform(0.1, 0.9), rng.uniform(500, 3000), rng.uniform(-60, 60)),
        {
            _SWAPPED: lambda g, psi, bias: (1 - g) ** 2 * psi + g**2 * bias**2,
            "Square the weights: half of an error has a quarter of its square.": (
                lambda g, psi, bias: g * psi + (1 - g) * bias**2
            ),
            "Square the bias too.": lambda g, psi, bias: g**2 * psi + (1 - g) ** 2 * bias,
            "psi is already a variance. Do not square it.": (
                lambda g, psi, bias: g**2 * psi**2 + (1 - g) ** 2 * bias**2
            ),
        },
    ),
    "04.3": Function(
        lambda y, steady, psi: max(0, 1 - psi.sum() / np.sum((steady - y) ** 2)),
        lambda rng, case: (
            rng.normal(650, 70 if case else 10, 12),
            rng.normal(650, 10, 12),
            rng.uniform(500, 2000, 12),
        ),
        {
            "When noise explains the whole gap your weight is negative. Return 0 then.": (
                lambda y, steady, psi: 1 - psi.sum() / np.sum((steady - y) ** 2)
            ),
            "Your weight is on the synthetic estimate. Return the one on the direct estimate.": (
                lambda y, steady, psi: min(1, psi.sum() / np.sum((steady - y) ** 2))
            ),
            "That ratio is the weight on the synthetic estimate. Subtract it from 1.": (
                lambda y, steady, psi: psi.sum() / np.sum((steady - y) ** 2)
            ),
            "Add up over the areas first and divide afterwards.": (
                lambda y, steady, psi: max(0, 1 - np.mean(psi / (steady - y) ** 2))
            ),
        },
    ),
    "04.4": Function(
        _by_education,
        _people,
        {
            "The group means ignore the survey weights, so small states count too much.": (
                lambda sample, counts: _by_education(sample.assign(weight=1), counts)
            ),
            "Those are the direct estimates. A synthetic one uses the whole sample.": (
                lambda sample, counts: sample.groupby("state")["income"].mean()
            ),
            "Those are totals. Divide by the number of people in each state.": (
                lambda sample, counts: (
                    _by_education(sample, counts) * counts.groupby("state")["N"].sum()
                )
            ),
        },
    ),
    "04.5": Number(
        np.sqrt(900 * (1 - 0.6**2)) / 0.4,
        {
            "That is the squared bias. Take its root.": 3600,
            "That is the limit for the synthetic estimate alone. The composite's is larger.": 30,
            _SWAPPED: np.sqrt(900 * (1 - 0.4**2)) / 0.6,
            "The composite keeps some variance too: include γ²ψ.": 30 / 0.4,
        },
    ),
    "04.6": Choice(
        "b",
        {
            "a": "The lower MSE is an average over counties. Did every county gain in the lesson?",
            "c": "A direct estimate from two schools is unbiased, but it is seldom close.",
            "d": "The synthetic estimate has a small variance. Its MSE is mostly squared bias.",
        },
    ),
    "04.7": Finding(
        "education",
        {
            "experience": "The states hardly differ in their mix of those bands.",
            "everybody": "One of the groupings does better than none.",
        },
        'Answer "education", "experience" or "everybody".',
    ),
}
