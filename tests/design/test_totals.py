"""Unbiasedness, by listing every possible sample."""

from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sae_teach as sae

seeds = st.integers(0, 10**6)


@pytest.mark.filterwarnings("ignore:The .* variance estimate is negative")
@pytest.mark.parametrize("variance", ["sen_yates_grundy", "horvitz_thompson"])
@given(seed=seeds)
def test_horvitz_thompson_and_its_variance_are_unbiased_under_any_design(variance, seed):
    rng = np.random.default_rng(seed)
    y, samples = rng.uniform(-10, 100, 5), [list(s) for s in combinations(range(5), 3)]
    chance = rng.dirichlet(np.full(len(samples), 3))
    member = np.array([np.isin(range(5), s) for s in samples], dtype=float)
    joint = pd.DataFrame((member.T * chance) @ member)
    units = pd.DataFrame({"y": y, "pi": np.diag(joint)})
    results = [
        sae.horvitz_thompson(units.loc[s], "y", joint=joint, variance=variance) for s in samples
    ]
    totals = np.array([r.estimate for r in results])
    assert chance @ totals == pytest.approx(y.sum())
    assert chance @ [r.variance for r in results] == pytest.approx(chance @ (totals - y.sum()) ** 2)


def test_hansen_hurwitz_and_its_variance_are_unbiased():
    units = pd.DataFrame({"y": [3.0, 10, 40], "p": [0.2, 0.3, 0.5]})
    draws = [units.loc[list(rows)] for rows in product(range(3), repeat=3)]
    chance = np.array([d["p"].prod() for d in draws])
    results = [sae.hansen_hurwitz(d, "y") for d in draws]
    totals = np.array([r.estimate for r in results])
    assert chance @ totals == pytest.approx(53)
    assert chance @ [r.variance for r in results] == pytest.approx(chance @ (totals - 53) ** 2)


def test_hajek_with_equal_weights_is_the_sample_mean():
    sample = pd.DataFrame({"y": [1.0, 4, 9, 16], "weight": 7})
    result = sae.hajek(sample, "y")
    assert (result.estimate, result.std_error) == pytest.approx((7.5, sample["y"].sem()))


@pytest.mark.parametrize(
    ("pi", "joint", "message"),
    [
        ([0.5, 20], None, "above 1.*not weights"),
        ([0.5, 0], None, "zero or negative for row 1"),
        ([0.5, 0.5], [[0.5]], "2 by 2"),
        ([0.5, 0.5], [[0.5, 0.6], [0.6, 0.5]], "not a table of joint probabilities"),
    ],
)
def test_bad_probabilities(pi, joint, message):
    with pytest.raises(ValueError, match=message):
        sae.horvitz_thompson(pd.DataFrame({"y": [1, 2], "pi": pi}), "y", joint=joint)
