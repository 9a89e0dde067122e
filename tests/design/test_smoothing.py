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
