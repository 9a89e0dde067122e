import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize
from scipy.special import ndtr

import sae_teach as sae
from sae_teach._checks import quiet


def areas(seed):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(rng.uniform(1, 9, (6, 3)), list("uvwxyz"), ["estimate", "mse", "N"])
    return table.assign(group=list("aabbba"))


@given(st.integers(0, 10**6), st.sampled_from(["ratio", "difference"]))
def test_each_group_adds_up_whatever_the_order(seed, method):
    table, totals = areas(seed), pd.Series({"b": 70.0, "a": 50.0})
    with quiet():  # the totals can be far from the sums
        found = sae.benchmark(
            table, totals, size=table["N"][::-1], group=table["group"], method=method
        )
    sums = (found.table["estimate"] * table["N"]).groupby(table["group"]).sum()
    assert sums.tolist() == pytest.approx([50, 70])
    assert (found.table["mse"] >= table["mse"]).all()


def test_the_difference_method_moves_the_estimates_least():
    table = areas(1)
    estimate, mse, N = table.iloc[:, :3].to_numpy().T
    adds_up = {"type": "eq", "fun": lambda new: N @ new - 200}
    best = minimize(
        lambda new: np.sum((new - estimate) ** 2 / mse), estimate, constraints=adds_up, tol=1e-12
    )
    found = sae.benchmark(table, 200, size=table["N"], method="difference")
    assert np.allclose(found.table["estimate"], best.x, atol=1e-5)


def test_an_area_that_the_total_covers_needs_an_estimate():
    table = areas(1)
    with pytest.raises(ValueError, match="no estimate for area z"):
        sae.benchmark(table[:-1], 200, size=table["N"])


def test_a_rank_is_in_doubt_just_when_the_chance_of_a_swap_passes_the_tail():
    for gap in (1.5, 1.8):  # in standard errors of the difference
        table = pd.DataFrame({"estimate": [0, gap], "mse": 0.5})
        found = sae.rank_intervals(table, level=0.9, draws=5000, seed=1)
        assert found["upper"][0] == (2 if ndtr(-gap) > 0.05 else 1)
    assert sae.rank_intervals(table, highest_first=True, seed=1)["rank"].tolist() == [2, 1]


def test_cv_limits_in_percent_are_refused():
    with pytest.raises(ValueError, match="fractions"):
        sae.cv_classes(pd.DataFrame({"cv": [0.1]}), [15, 25])


def test_benchmarked_intervals_agree_with_their_mse_and_still_cover():
    rng, covered, group = np.random.default_rng(0), [], pd.Series(np.arange(100) % 20)
    for _ in range(30):
        x = rng.normal(size=100)
        truth = 10 + x + 0.3 * rng.normal(size=100)
        data = pd.DataFrame({"x": x, "y": truth + rng.normal(size=100)})
        fit = sae.fay_herriot(data, "y ~ x", variance=1.0, method="bayes")
        table = sae.benchmark(fit, data["y"].groupby(group).sum(), group=group).table
        assert np.allclose(
            table["upper"] - table["lower"], 2 * 1.96 * table["mse"] ** 0.5, rtol=0.1
        )
        covered.append(((table["lower"] <= truth) & (truth <= table["upper"])).mean())
    assert np.mean(covered) > 0.93


def test_benchmarking_warns_of_a_rate_above_one_and_of_a_total_in_other_units():
    table = pd.DataFrame({"estimate": [0.55, 0.7, 0.82, 0.96], "mse": 0.002}, list("ABCD"))
    size = pd.Series([400, 300, 200, 100], list("ABCD"))
    assert sae.benchmark(table, 700, size=size).table["estimate"].max() < 1
    with pytest.warns(sae.SmallAreaWarning, match="outside that range for area D"):
        moved = sae.benchmark(table, 740, size=size).table
    assert moved["estimate"]["D"] == pytest.approx(0.96 * 740 / 690)
    with pytest.warns(sae.SmallAreaWarning, match="0.74 against 690"):
        sae.benchmark(table, 0.74, size=size)
