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
