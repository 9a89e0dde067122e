import numpy as np
import pandas as pd
import pytest

import sae_teach as sae

TRUTH = pd.Series({"a": 10.0, "b": 20.0})


def test_scores_by_hand_with_areas_matched_by_code():
    errors = iter([1, -3])

    def table(error):
        estimate = (TRUTH + error)[::-1]
        return pd.DataFrame(
            {"estimate": estimate, "mse": 4, "lower": estimate - 2, "upper": estimate + 2}
        )

    estimators = {"both": table, "only a": lambda error: TRUTH[["a"]]}
    study = sae.simulate(lambda rng: next(errors), estimators, truth=TRUTH, replicates=2)
    expected = {"bias": -1, "relative_bias": -0.075, "mse": 5, "claimed_rmse": 2, "coverage": 0.5}
    assert study.summary.loc["both", list(expected)].to_dict() == pytest.approx(expected)
    assert study.score("available")["only a"].to_dict() == {"a": 1, "b": 0}


def test_estimators_see_the_same_samples_and_cannot_change_them():
    def vandal(sample):
        sample[:] = 0
        return sample

    estimators = {"first": lambda s: s, "vandal": vandal, "last": lambda s: s}
    study = sae.simulate(lambda rng: TRUTH + rng.normal(size=2), estimators, truth=TRUTH, seed=1)
    assert np.array_equal(study.estimates["first"], study.estimates["last"])


def test_a_failure_names_the_estimator_and_the_sample():
    with pytest.raises(ZeroDivisionError) as caught:
        sae.simulate(lambda rng: 0, {"broken": lambda s: 1 / s}, truth=TRUTH)
    assert "'broken' on sample 1" in caught.value.__notes__[0]
    with pytest.raises(ValueError, match="no truth for area c"):
        sae.simulate(lambda rng: pd.Series({"c": 1}), {"stray": lambda s: s}, truth=TRUTH)
