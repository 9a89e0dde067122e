import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

import sae_teach as sae


@pytest.fixture(scope="module")
def provinces():
    table = sae.ecuador_case("provinces")
    return table.assign(psi=0.1 / np.rint(table["N"] / 10_000), old=table["composite"])


@pytest.fixture(scope="module")
def borders(provinces):
    return sae.neighbours(provinces)


def test_real_borders(borders):
    assert sum(map(len, borders.values())) == 2 * 54
    assert set(borders["Tungurahua"]) >= {"Cotopaxi", "Chimborazo", "Napo", "Pastaza"}
    assert "Orellana" in borders["Napo"] and "Orellana" not in borders["Tungurahua"]
    assert set(sae.neighbours(sae.ecuador_case("Pichincha"))["Rumiñahui"]) == {"Quito", "Mejia"}


def test_rings_on_a_grid_are_city_block_distances():
    places = [(x, y) for x in range(4) for y in range(3)]
    grid = geopandas.GeoDataFrame(geometry=[shapely.box(x, y, x + 1, y + 1) for x, y in places])
    blocks = np.abs(np.array(places)[:, None] - places).sum(axis=2)
    assert np.array_equal(sae.ring_distances(grid), blocks)
    assert np.array_equal(sae.ring_distances(grid, H=2), np.minimum(blocks, 2))


@pytest.mark.parametrize(
    ("case", "distance"), [("provinces", 24.343), ("Pichincha", 48.195), ("Guayas", 21.712)]
)
def test_the_annex_gives_the_papers_distances(case, distance):
    table = sae.ecuador_case(case)
    found = 100 * np.linalg.norm(table["direct"] - table["census"])
    assert found == pytest.approx(distance, abs=5e-4)
    assert found == pytest.approx(
        sae.load("ecuador_distances").set_index("case").loc[case, "direct"], abs=0.01
    )


def model_covariance(values, noise, ring):
    """The truths' covariance, built pair by pair."""

    def block(k, m):
        products = np.subtract.outer(values[k], values[k]) * np.subtract.outer(values[m], values[m])
        half = (products - (k == m == 0) * np.add.outer(noise, noise)) / 2
        spread = [0] + [half[ring == h].mean() for h in range(1, ring.max() + 1)]
        return half[ring > 0].mean() - np.array(spread)[ring]

    K = range(len(values))
    roots, vectors = np.linalg.eigh(np.block([[block(k, m) for m in K] for k in K]))
    return vectors @ np.diag(roots.clip(0)) @ vectors.T


@pytest.mark.parametrize(("K", "H"), [(1, 1), (1, 3), (2, 1), (2, 2)])
@pytest.mark.parametrize("area", ["Pastaza", "Loja"])
def test_the_weights_minimise_the_mse(provinces, borders, area, K, H):
    table = provinces.assign(
        old=provinces["old"] * provinces["direct"].std() / provinces["old"].std()
    )
    values, psi = table[["direct", "old"]].to_numpy().T[:K], table["psi"].to_numpy()
    ring, own = sae.ring_distances(borders, H=H).to_numpy(), 1.0 * (table.index == area)
    covariance = model_covariance(values, psi, ring)
    people = np.array([table["N"] * (ring[own.argmax()] == h) for h in range(1, H + 1)])
    contrasts = people / people.sum(axis=1, keepdims=True) - own

    def mse(b):
        on_truths = b.reshape(K, H) @ contrasts
        return on_truths.ravel() @ covariance @ on_truths.ravel() + (own + on_truths[0]) ** 2 @ psi

    best = minimize(lambda b: 1e3 * mse(b), np.zeros(K * H), method="Powell", tol=1e-14)
    options = {"H": H, "size": "N", "auxiliary": "old" if K == 2 else None}
    fit = sae.spatial_composite(table, "direct", variance="psi", borders=borders, **options)
    assert fit.weights.loc[area].filter(like="ring").tolist() == pytest.approx(best.x, abs=1e-5)
    assert fit.table.loc[area, "mse"] == pytest.approx(mse(best.x))
    estimate = own @ values[0] + np.sum(best.x.reshape(K, H) @ contrasts * values)
    assert fit.table.loc[area, "estimate"] == pytest.approx(estimate, abs=1e-5)


def test_one_ring_and_many_equal_areas_give_the_basic_composite():
    table = pd.DataFrame({"y": np.random.default_rng(1).normal(50, 3, 400)})
    rings = sae.spatial_composite(
        table, "y", variance=4, borders=dict.fromkeys(range(400), []), H=1
    )
    basic = sae.composite(table, "y", synthetic=table["y"].mean(), variance=4)
    assert np.allclose(rings.table["estimate"], basic.table["estimate"], atol=0.02)


@given(seed=st.integers(0, 10**6), unit=st.sampled_from([1e-3, 1, 1e6]))
def test_order_and_units_change_nothing(provinces, borders, seed, unit):
    other = provinces.sample(frac=1, random_state=seed)
    other = other.assign(
        direct=other["direct"] * unit, psi=other["psi"] * unit**2, old=7 * other["old"] + 1
    )
    options = {"variance": "psi", "borders": borders, "auxiliary": "old", "size": "N"}
    a, b = (sae.spatial_composite(t, "direct", **options).table for t in (provinces, other))
    assert np.allclose(b.loc[a.index, "estimate"] / unit, a["estimate"])


def test_islands_empty_rings_and_strangers():
    borders = {"a": ["b"], "b": ["a", "c"], "c": ["b"], "island": []}
    table = pd.DataFrame({"y": [1, 2, 6, 9]}, index=list(borders))
    with pytest.warns(sae.SmallAreaWarning, match="island: no neighbours"):
        weights = sae.spatial_composite(table, "y", variance=1, borders=borders, H=4).weights
    assert np.allclose(weights.loc["island", ["ring 1", "ring 2"]], 0)
    assert np.allclose(weights["ring 3"], 0) and np.allclose(weights.sum(axis=1), 1)
    with pytest.raises(ValueError, match="map has no row for area B"):
        sae.spatial_composite(table.rename({"b": "B"}), "y", variance=1, borders=borders)
    with pytest.raises(ValueError, match="neighbours has no row for area z"):
        sae.ring_distances(borders | {"c": ["z"]})


def test_the_experiment_scores_the_same_estimator(provinces, borders):
    options = {"size": "N", "borders": borders}
    study = sae.ring_experiment(
        provinces, "census", fraction=1e-3, replicates=300, seed=1, **options
    )
    n, p = np.rint(provinces["N"] / 1000), provinces["census"]
    assert study.summary.loc["direct", "mse"] == pytest.approx((p * (1 - p) / n).mean(), rel=0.1)
    y = study.estimates["direct"].iloc[7]
    table = provinces.assign(y=y, psi=y.mean() * (1 - y.mean()) / n)
    fit = sae.spatial_composite(table, "y", variance="psi", H=3, proportion=True, **options)
    assert np.allclose(fit.table["estimate"], study.estimates["1-Comp-3"].iloc[7])
    pairs = study.pairwise()
    assert pairs.loc[
        [("direct", "2-Comp-1"), ("2-Comp-1", "direct")]
    ].sum().tolist() == pytest.approx([0, 23])


def test_the_doubtful_cantons_of_guayas_can_be_left_out():
    left_out = sae.ecuador_case("Guayas").drop(sae.ecuador_case("Guayas", doubtful=False).index)
    assert len(left_out) == 9 and left_out.index[0] == "Samborondon" and "Playas" in left_out.index
