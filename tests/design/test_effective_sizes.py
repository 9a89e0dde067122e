import numpy as np
import pandas as pd
import pytest

import sae_teach as sae


def test_equal_clusters_follow_the_rule_of_thumb():
    sample = pd.DataFrame({"psu": np.repeat(range(4), 5), "y": 0, "weight": 7})
    found = sae.effective_sizes(sample, "y", psu="psu", icc=0.25)
    assert found.loc["all"].tolist() == pytest.approx([20, 4, 0.25, 20 / (1 + 4 * 0.25)])


def test_the_icc_by_counting_pairs():
    """Within PSUs 2 of the 6 pairs disagree, and between them 6 of the 9."""
    sample = pd.DataFrame({"psu": list("aaabbbc"), "y": [1, 1, 0, 0, 0, 0, None], "weight": 1})
    with pytest.warns(sae.SmallAreaWarning, match="only 2 PSUs"):
        found = sae.effective_sizes(sample, "y", psu="psu", missing="ignore").loc["all"]
    assert found[["n", "n_psu", "icc"]].tolist() == pytest.approx([6, 2, 1 - (2 / 6) / (6 / 9)])


def test_the_size_gives_the_real_variance_of_a_clustered_weighted_rate():
    rng, areas = np.random.default_rng(1), 4000
    sample = pd.DataFrame({"area": np.repeat(range(areas), 12)})
    psu = np.tile([0] * 6 + [1] * 4 + [2] * 2, areas)
    chance = rng.beta(1, 3, (areas, 3))[sample["area"], psu]  # an ICC of 1 / (1 + 3 + 1)
    sample = sample.assign(
        psu=psu, y=rng.random(len(psu)) < chance, weight=np.tile([1, 3], 6 * areas)
    )
    sizes = sae.effective_sizes(sample, "y", area="area", stratum="area", psu="psu")
    rates = (sample["y"] * sample["weight"]).groupby(sample["area"]).sum() / 24
    assert sizes["icc"].iloc[0] == pytest.approx(0.2, abs=0.02)
    assert 0.25 * 0.75 / sizes["n_eff"].iloc[0] == pytest.approx(rates.var(), rel=0.06)


def test_bad_input_is_named():
    sample = pd.DataFrame({"area": list("aabb"), "y": [0, 1, 0, 1], "weight": 1})
    with pytest.raises(ValueError, match="No area has two PSUs.*Give icc"):
        sae.effective_sizes(sample, "y", area="area", psu="area")
    with pytest.raises(ValueError, match="from 0 to 1; got 20"):
        sae.effective_sizes(sample, "y", icc=20)
