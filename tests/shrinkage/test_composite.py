import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sae_teach as sae


@pytest.fixture
def sample():
    columns = {"town": list("aabb"), "kind": list("pqpq"), "y": [10, 20, 30, 60], "x": [1, 2, 3, 4]}
    return pd.DataFrame(columns).assign(weight=[3, 1, 1, 1])


@pytest.mark.filterwarnings("ignore:The direct estimates are too noisy")
@pytest.mark.filterwarnings("ignore:The interval for")
def test_the_three_synthetic_estimates_by_hand(sample):
    towns = pd.DataFrame({"town": list("cba"), "x": [6, 3, 12]})
    counts = pd.DataFrame({"town": list("aabbc"), "kind": list("pqpqq"), "N": [4, 1, 0, 2, 9]})

    def estimate(**options):
        return sae.synthetic(sample, "y", area="town", **options).table["estimate"].to_dict()

    assert estimate(population=towns) == pytest.approx(dict.fromkeys("abc", 140 / 6))
    assert estimate(population=towns, auxiliary="x") == pytest.approx({"a": 140, "b": 35, "c": 70})
    assert estimate(population=counts, group="kind") == pytest.approx({"a": 20, "b": 40, "c": 40})


def test_synthetic_names_what_does_not_match(sample):
    with pytest.raises(ValueError, match="no row for town b"):
        sae.synthetic(sample, "y", area="town", population=pd.DataFrame({"town": ["a", "B"]}))
    counts = pd.DataFrame({"town": list("abb"), "kind": list("pqr"), "N": 5})
    with pytest.raises(ValueError, match="no units for kind r"):
        sae.synthetic(sample, "y", area="town", population=counts, group="kind")


@given(st.integers(0, 10**6))
def test_the_best_weight_beats_every_other(seed):
    rng = np.random.default_rng(seed)
    a, b = rng.normal(size=(2, 2)) @ rng.normal(size=(2, 50))
    grid = np.linspace(0, 1, 2001)
    brute = grid[np.mean((np.outer(grid, a) + np.outer(1 - grid, b)) ** 2, axis=1).argmin()]
    best = sae.best_weight(np.mean(a * a), np.mean(b * b), np.mean(a * b))
    assert best == pytest.approx(brute, abs=5e-4)


def test_the_variance_ratio_weight_is_the_best_weight():
    assert sae.variance_ratio_weight(5, 30 / 200) == pytest.approx(sae.best_weight(200 / 5, 30))


def test_the_common_weight_and_its_mse_by_hand():
    table = sae.composite(pd.DataFrame({"y": [40, 60, None]}), "y", synthetic=50, variance=25).table
    assert table["gamma"].tolist() == [0.75, 0.75, 0]
    assert table["mse"].tolist() == pytest.approx([18.75, 18.75, 75])


def test_the_common_weight_stops_at_zero_and_says_so():
    with pytest.warns(sae.SmallAreaWarning, match="common weight is 0"):
        result = sae.composite(pd.DataFrame({"y": [49, 51]}), "y", synthetic=50, variance=25)
    assert result.table["estimate"].tolist() == [50, 50]


@pytest.mark.parametrize(
    ("options", "message"),
    [({"variance": 0}, "smooth"), ({"variance": 1, "gamma": 1.2}, "between 0 and 1")],
)
def test_bad_composite(options, message):
    with pytest.raises(ValueError, match=message):
        sae.composite(pd.DataFrame({"y": [40, 60]}), "y", synthetic=50, **options)


def test_the_sample_size_weight_joins_by_area():
    N_hat, N = pd.Series({"a": 30, "b": 500}), pd.Series({"b": 100, "a": 60})
    assert sae.sample_size_weight(N_hat, N).to_dict() == {"a": 0.5, "b": 1}
    with pytest.raises(ValueError, match="match between the areas"):
        sae.sample_size_weight(N_hat, N.rename({"a": "A"}))
