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


def test_a_truth_and_groups_that_change_with_the_sample():
    worlds = iter([pd.Series({"b": 3.0, "a": 1.0}), pd.Series({"a": 5.0, "b": -1.0})])
    study = sae.simulate(
        lambda rng: next(worlds), {"two": lambda world: 0 * world + 2},
        truth=lambda world: world, group=lambda world: world > 2, replicates=2,
    )  # fmt: skip
    assert study.truth.to_dict() == {"a": 3, "b": 1}
    assert study.score("mse")["two"].to_dict() == {"a": 5, "b": 5}
    assert study.by_group["bias"].to_dict() == {(False, "two"): 2, (True, "two"): -2}


def test_several_indicators_are_scored_apart():
    truth = pd.DataFrame({"mean": TRUTH, "gap": TRUTH / 10})
    estimators = {"high": lambda s: truth[::-1] + [3, 0.5], "exact": lambda s: dict(truth.items())}
    options = {"truth": truth, "replicates": 2, "group": pd.Series({"a": "x", "b": "y"})}
    study = sae.simulate(lambda rng: 0, estimators, **options)
    assert list(study.summary["rmse"].items()) == [
        (("mean", "high"), 3), (("mean", "exact"), 0),
        (("gap", "high"), 0.5), (("gap", "exact"), 0),
    ]  # fmt: skip
    assert study.by_group["relative_bias"]["gap", "y", "high"] == 0.25
    assert study.pairwise()["gain"]["gap", "exact", "high"] == 1
    assert repr(study).startswith("2 samples, 2 areas")
    with pytest.raises(ValueError, match="'one' gave no 'mean', 'gap'"):
        sae.simulate(lambda rng: 0, {"one": lambda s: TRUTH}, **options)


def test_a_group_or_a_truth_that_lacks_an_area_is_refused():
    with pytest.raises(ValueError, match="group has no row for area b"):
        sae.simulate(lambda rng: TRUTH, {"y": lambda y: y}, truth=TRUTH, group=TRUTH[:1])
    with pytest.raises(ValueError, match="truth must be a Series"):
        sae.simulate(lambda rng: TRUTH, {"y": lambda y: y}, truth=lambda y: y.to_numpy())
