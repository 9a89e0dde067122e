import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sae_teach as sae


def test_efron_and_morris_batters():
    batters = sae.load("batters")
    y, truth = (
        np.sqrt(45) * np.arcsin(2 * p - 1)
        for p in (batters["hits"] / 45, batters["remaining_average"])
    )
    table = sae.james_stein(y.to_frame("y"), "y", variance=1).table
    before, after = (y - truth) ** 2, (table["estimate"] - truth) ** 2
    assert table["gamma"].iloc[0] == pytest.approx(0.21, abs=0.005)
    assert (before.sum(), after.sum()) == pytest.approx((17.5, 5.0), abs=0.06)
    assert (after < before).sum() == 15


@pytest.mark.filterwarnings("ignore:The estimates vary no more")
def test_the_risk_on_the_target_is_two():
    rng = np.random.default_rng(1961)
    options = {"variance": 1, "target": 0, "positive_part": False}
    losses = pd.Series(
        (sae.james_stein(pd.DataFrame({"y": y}), "y", **options).table["estimate"] ** 2).sum()
        for y in rng.normal(size=(600, 10))
    )
    assert losses.mean() == pytest.approx(2, abs=4 * losses.sem())


@pytest.mark.filterwarnings("ignore:The estimates vary no more")
@given(st.lists(st.floats(-50, 50), min_size=4, max_size=20), st.floats(0, 3))
def test_estimates_keep_their_order_and_respect_the_limit(y, limit):
    table = sae.james_stein(pd.DataFrame({"y": sorted(y)}), "y", variance=4, limit=limit).table
    assert (np.diff(table["estimate"]) >= -1e-9).all()
    assert ((table["estimate"] - table["direct"]).abs() <= 2 * limit + 1e-9).all()


def test_bad_input():
    with pytest.raises(ValueError, match="Too few areas"):
        sae.james_stein(pd.DataFrame({"y": [1, 2, 3]}), "y", variance=1)
    with pytest.raises(ValueError, match="equal variances"):
        sae.james_stein(pd.DataFrame({"y": [1, 2, 3, 4], "v": [1, 1, 1, 2]}), "y", variance="v")
