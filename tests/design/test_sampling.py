import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sae_teach as sae

FARMS = pd.DataFrame({"size": [1.0, 2, 3, 4, 10, 40], "zone": list("aaaabb")})


@given(st.lists(st.floats(0.01, 1e6), min_size=1, max_size=12), st.data())
def test_inclusion_probabilities_add_up_to_n_and_follow_size(sizes, data):
    n = data.draw(st.integers(1, len(sizes)))
    pi = sae.inclusion_probabilities(sizes, n)
    assert pi.sum() == pytest.approx(n)
    assert (pi > 0).all() and (pi <= 1).all()
    ratios = (pi / sizes)[pi < 1]
    assert np.allclose(ratios, ratios[:1])


@pytest.mark.parametrize(
    ("draw", "pi"),
    [
        (lambda rng: sae.simple_random_sample(FARMS, n=2, seed=rng), [1 / 3] * 6),
        (lambda rng: sae.stratified_sample(FARMS, "zone", n=1, seed=rng), [0.25] * 4 + [0.5] * 2),
        (
            lambda rng: sae.cluster_sample(FARMS, "zone", n=1, m=3, seed=rng),
            [3 / 8] * 4 + [0.5] * 2,
        ),
        (lambda rng: sae.pps_sample(FARMS, "size", n=3, seed=rng), [0.1, 0.2, 0.3, 0.4, 1, 1]),
    ],
)
def test_units_are_drawn_as_often_as_their_stated_probability(draw, pi):
    rng = np.random.default_rng(1)
    drawn = pd.concat([draw(rng) for _ in range(600)])
    assert np.allclose(drawn["pi"], np.array(pi)[drawn.index])
    assert np.allclose(drawn["weight"] * drawn["pi"], 1)
    assert np.bincount(drawn.index) / 600 == pytest.approx(pi, abs=4 * np.sqrt(0.25 / 600))


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda: sae.simple_random_sample(FARMS, n=7), "larger than the population"),
        (lambda: sae.simple_random_sample(FARMS, n=1.5), "whole number"),
        (lambda: sae.simple_random_sample(FARMS.assign(weight=1), n=2), "already uses"),
        (lambda: sae.stratified_sample(FARMS, "zone", n=3), "for zone b"),
        (lambda: sae.stratified_sample(FARMS, "zone", n={"a": 1}), "no size for zone b"),
        (lambda: sae.stratified_sample(FARMS, "zone", fraction=5), "5% is 0.05"),
        (lambda: sae.stratified_sample(FARMS, "zone"), "either n or fraction"),
    ],
)
def test_bad_requests(draw, message):
    with pytest.raises(ValueError, match=message):
        draw()
