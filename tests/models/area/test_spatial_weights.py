"""Matrices of weights, and neighbours that do not list each other."""

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array

import sae_teach as sae


@pytest.fixture
def nearest(reference):
    r = reference("nearest_neighbours")
    lists = dict(enumerate(r["input"]["neighbours"]))
    matrix = np.array([[j in each for j in lists] for each in lists.values()], dtype=float)
    return pd.DataFrame(r["input"]["data"]), lists, matrix, r["expected"]


def fit(data, borders):
    return sae.spatial_fay_herriot(data, "y ~ x", variance="psi", borders=borders)


def assert_agrees(found, r):
    assert [found.rho, found.sigma2_u] == pytest.approx([r["rho"], r["sigma2_u"]], rel=1e-5)
    for name in ("estimate", "mse"):
        assert found.table[name].tolist() == pytest.approx(r[name], rel=1e-5)


@pytest.mark.parametrize(
    "form",
    [
        np.asarray,
        csr_array,
        lambda W: W / 3,
        lambda W: pd.DataFrame(W).sample(frac=1, random_state=1),
    ],
    ids=["array", "sparse", "shares", "labelled and shuffled"],
)
def test_a_matrix_of_one_way_weights_agrees_with_r(nearest, form):
    data, _, matrix, r = nearest
    assert_agrees(fit(data, form(matrix)), r)


def test_lists_of_nearest_neighbours_stay_one_way_and_say_so(nearest):
    data, lists, _, r = nearest
    with pytest.warns(sae.SmallAreaWarning, match="kept one-way"):
        assert_agrees(fit(data, lists), r)


def test_borders_listed_once_are_made_mutual_and_say_so(nearest):
    data, half = nearest[0], {d: [d + 1] for d in range(29)} | {29: []}
    with pytest.warns(sae.SmallAreaWarning, match="made mutual"):
        found = sae.morans_i(data["y"], half, seed=1)
    assert found == sae.morans_i(data["y"], np.eye(30, k=1) + np.eye(30, k=-1), seed=1)
    with pytest.warns(sae.SmallAreaWarning, match="made mutual"):
        assert sae.ring_distances(half).loc[29, 0] == 29


def test_morans_i_uses_unequal_weights_and_leaves_out_a_missing_value():
    W = np.array([[0, 3, 5, 1], [1, 0, 5, 0], [5, 5, 0, 5], [1, 1, 5, 0]])
    found = sae.morans_i(pd.Series([1, 2, None, 6]), W, seed=1)
    # The deviations are -2, -1 and 3, and the neighbours' means 0, -2 and -1.5.
    assert found.statistic == pytest.approx((0 + 2 - 4.5) / 14)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda W: W[1:, 1:], r"shape \(29, 29\), and there are 30"),
        (lambda W: -W, "negative or missing for area 0"),
        (lambda W: W * np.nan, "negative or missing for area 0"),
        (lambda W: W + np.eye(30), "not its own neighbour"),
        (lambda W: 0 * W, "No two areas"),
        (lambda W: pd.DataFrame(W).add_prefix("x"), "same area codes"),
        (lambda W: "map.geojson", "must be a GeoDataFrame"),
    ],
)
def test_a_bad_matrix_is_named(nearest, spoil, message):
    with pytest.raises(ValueError, match=message):
        fit(nearest[0], spoil(nearest[2]))
