import pandas as pd
import pytest

import sae_teach as sae

SAMPLE = pd.DataFrame({"g": list("aaabb"), "weight": [1, 3, 4, 5, 5], "y": [2, 4, 6, 8, 9]})


def test_respondents_take_over_their_groups_weight():
    adjusted = sae.adjust_for_nonresponse(SAMPLE.assign(r=[1, 1, 0, 0, 1]), "r", group="g")
    assert adjusted["weight"].to_dict() == {0: 2, 1: 6, 4: 10}


def test_scaling_changes_totals_and_not_means():
    census = pd.DataFrame({"g": list("cba"), "N": [0, 5, 16]})
    scaled = sae.scale_weights(SAMPLE, "g", population=census)
    before, after = (sae.direct(s, "y", area="g").table for s in (SAMPLE, scaled))
    assert after["N_hat"].tolist() == [16, 5]
    assert after["estimate"].tolist() == pytest.approx(before["estimate"].tolist())


def test_bad_input():
    with pytest.raises(ValueError, match="Nobody responded for g b"):
        sae.adjust_for_nonresponse(SAMPLE.assign(r=[1, 1, 0, 0, 0]), "r", group="g")
    with pytest.raises(ValueError, match="neither True nor False for row 1"):
        sae.adjust_for_nonresponse(SAMPLE.assign(r=[1, 2, 1, 1, 1]), "r")
    with pytest.raises(ValueError, match="population has no row for g b"):
        sae.scale_weights(SAMPLE, "g", population=pd.DataFrame({"g": ["a"], "N": [9]}))
