import numpy as np
import pandas as pd
import pytest

import sae_teach as sae


def test_pooling_gives_the_analysis_of_variance_estimate():
    sample = sae.stratified_sample(sae.load("schools"), "county", fraction=0.1, seed=1)
    table = sae.direct(sample, "score", area="county", stratum="county", fpc="fpc").table
    residuals = sample["score"] - sample.groupby("county")["score"].transform("mean")
    within = (residuals**2).sum() / (len(sample) - len(table))
    expected = within * (1 / table["n"] - 1 / table["N_hat"])
    assert np.allclose(sae.smooth_variances(table, size="N_hat"), expected)


def test_pooled_cv_scales_with_the_squared_estimate_and_skips_unsampled_areas():
    table = pd.DataFrame({"estimate": [10, 20, None], "mse": [1, None, None], "n": [4, 1, 0]})
    smoothed = sae.smooth_variances(table, method="pooled_cv")
    assert smoothed.tolist() == pytest.approx([1, 16, np.nan], nan_ok=True)


def test_nothing_to_pool():
    with pytest.raises(ValueError, match="nothing to pool"):
        sae.smooth_variances(pd.DataFrame({"estimate": [1, 2], "mse": np.nan, "n": 1}))


def test_the_log_linear_fit_recovers_an_exact_power_law():
    table = pd.DataFrame({"estimate": [2.0, 3, 5, 7, 11, 13], "n": [4, 9, 2, 6, 3, 1]})
    exact = 0.3 * table["estimate"] ** 1.5 / table["n"] ** 0.8
    smoothed = sae.smooth_variances(table.assign(mse=exact[:5]), method="log_linear")
    assert smoothed.tolist() == pytest.approx(exact.tolist())


def test_the_papers_rule_replaces_only_the_missing_and_the_wild():
    table = pd.DataFrame({"estimate": [10.0, 20, 10, 30], "n": [4, 16, 4, 1]})
    smoothed = sae.smooth_variances(table.assign(mse=[1, 3, 50, None]), method="root_n")
    assert smoothed.tolist() == pytest.approx([1, 3, 0.4 * 5, 0.4 * 30])  # b = 20 / 50


def function(table, *covariates):
    return sae.smooth_variances(table, size="N", method="regression", covariates=list(covariates))


@pytest.fixture
def sized():
    table = pd.DataFrame({"n": [2, 3, 4, 5, 6, 2, 1, 8], "N": [9, 20, 40, 70, 90, 30, 50, 8]})
    return table.assign(
        estimate=-1.0, log_N=np.log(table["N"]), bracket=1 / table["n"] - 1 / table["N"]
    )


def test_a_variance_function_finds_a_power_law_and_fills_the_gaps(sized):
    exact = 5 * sized["N"] ** 0.7 * sized["bracket"]
    table = sized.assign(mse=[*exact[:5], 0, None, 0])
    assert function(table, "log_N").tolist() == pytest.approx(exact.tolist())


def test_a_factor_gives_each_level_its_geometric_mean_scaled_to_the_mean_ratio(sized):
    spreads = pd.Series([1, 4, 16, 9, 9, 9, None, None])
    table = sized.assign(mse=spreads * sized["bracket"], kind=list("aaabbbaz"))
    scale = np.mean([1 / 4, 1, 4, 1, 1, 1])
    expected = scale * pd.Series([4, 4, 4, 9, 9, 9, 4, 0]) * sized["bracket"]
    assert function(table, "kind").tolist() == pytest.approx(expected.tolist())


@pytest.mark.parametrize(
    ("covariates", "message"),
    [
        ([], "needs covariates"),
        (["estimate"], "own luck"),
        (["log_N", "twice"], "'twice' is constant, or collinear"),
        (["gap"], "'gap' is missing for area 6"),
        (["kind"], "same 'kind' has a variance of its own, for area 6"),
        (["log_N", "n", "N", "bracket"], "Too few areas"),
    ],
)
def test_a_bad_variance_function_is_named(sized, covariates, message):
    table = sized.assign(
        mse=1.0, twice=2 * sized["log_N"], gap=sized["N"].drop(6), kind=list("aaaaaaba")
    )
    with pytest.raises(ValueError, match=message):
        function(table, *covariates)


@pytest.mark.parametrize(("true", "used"), [(0.5, 0.5), (0, 0), (1.5, 0.75), (-1, 0)])
def test_the_power_of_the_size_is_found_and_kept_within_its_limits(true, used):
    N = np.array([10.0, 40, 160, 640, 2560])
    table = pd.DataFrame({"estimate": 1.0, "mse": 3 * N**true / 4, "n": 4, "N": N})
    psi = sae.smooth_variances(table, method="power", covariates=["N"])
    assert np.diff(np.log(psi)) / np.log(4) == pytest.approx([used] * 4)
    assert (table["mse"] / psi).mean() == pytest.approx(1)


def test_a_trusted_variance_is_raised_and_never_lowered():
    table = pd.DataFrame({"estimate": 1.0, "mse": [9, 1, 14, None], "n": [30, 30, 10, 30]})
    pooled = (29 * 270 + 29 * 30 + 9 * 140) / 67
    expected = [9, pooled / 30, pooled / 10, pooled / 30]
    assert sae.smooth_variances(table, trusted_from=30).tolist() == pytest.approx(expected)
