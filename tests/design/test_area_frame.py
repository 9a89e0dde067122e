from collections import Counter
from itertools import combinations, product

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from scipy import stats

import sae_teach as sae


def test_the_published_frame_and_95_of_its_96_sample_sizes():
    frame = sae.load("espac_frame")
    land = frame["segments"] @ frame["hectares"]
    assert (frame["segments"].sum(), land, frame["sampled"].sum()) == (357_062, 12_111_948, 5_683)
    differing = frame[sae.allocate_segments(frame) != frame["sampled"]]
    assert len(frame) == 96
    assert differing[["province", "stratum"]].to_numpy().tolist() == [["Los Ríos", "3"]]


def test_the_simulated_frame_has_the_published_counts():
    segments, _ = sae.espac_simulated()
    frame = sae.load("espac_frame").query("segments > 0").set_index(["province", "stratum"])
    counts = segments.groupby(["province", "stratum"], observed=True).size()
    assert counts.to_dict() == frame["segments"].to_dict()
    sample = sae.rotate(
        sae.select_replicates(sae.selection_zones(segments, ["province", "stratum"])), 2018
    )
    assert len(sample) == 5_683 - 1


def test_segments_tile_their_cells_with_the_published_sizes():
    land = geopandas.GeoDataFrame(
        geometry=[shapely.box(500_000, 10_000, 507_200, 14_800)], crs=32617
    )
    cells = sae.lay_grid(land).assign(
        farmed=[0.6, 0.9, 0.2, 0.59, 0.19, 1], high=[1, 0, 1, 0, 0, 1], out=[0] * 5 + [1]
    )
    assert cells["column"].tolist() == [0, 1, 2, 2, 1, 0]
    kept = sae.stratify_cells(cells, "farmed", highlands="high", excluded="out")
    segments = sae.split_into_segments(kept)
    sizes = Counter(zip(segments["stratum"], segments["hectares"].round(6), strict=True))
    assert sizes == {("1a", 9): 64, ("1b", 36): 16, ("2", 144): 8, ("3", 576): 1}
    assert segments.union_all().symmetric_difference(kept.union_all()).area < 1e-3
    with pytest.raises(ValueError, match="Divide percentages by 100"):
        sae.stratify_cells(cells.assign(farmed=60), "farmed", highlands="high")


@pytest.mark.parametrize("year", [2014, 2018])
def test_every_years_sample_is_a_simple_random_sample_of_its_zone(year):
    zones, size = 4200, 7
    segments = pd.DataFrame({"zone": np.repeat(range(zones), size)})
    sample = sae.rotate(sae.select_replicates(segments, seed=1), year)
    sets = Counter(map(frozenset, (sample.index.to_numpy() % size).reshape(zones, 5)))
    assert {len(each) for each in sets} == {5} and len(sets) == 21
    assert stats.chisquare(list(sets.values())).pvalue > 0.001


def test_rotation_keeps_four_of_five_and_small_zones_are_taken_whole():
    selected = sae.select_replicates(pd.DataFrame({"zone": [0] * 50 + [1] * 2}), seed=1)
    a, b, last = (set(sae.rotate(selected, year).index) for year in (2014, 2015, 2018))
    assert (len(a), len(a & b), len(a & last)) == (5 + 2, 4 + 2, 1 + 2)
    with pytest.raises(ValueError, match="2019 needs replicates up to 10"):
        sae.rotate(selected, 2019)


def test_all_five_adjustments_and_an_empty_zone():
    sample = pd.DataFrame(
        {"zone": "z", "zone_size": 200, "no": [0, 0, 0, 0, 1], "part": [0.5, 1, 1, 1, 0]}
    )
    options = {"surveyed": "part", "subdivisions": 2, "province_ratio": 0.9, "field_ratio": 1.1}
    weights = sae.expansion_factors(sample, refused="no", **options)["weight"]
    assert weights.iloc[0] == pytest.approx(40 * 1.25 * 2 * 16 * 0.9 * 1.1) and len(weights) == 4
    with pytest.raises(ValueError, match="No segment responded for zone z"):
        sae.expansion_factors(sample.assign(no=True), refused="no")


SEGMENTS = pd.DataFrame({"zone": [0] * 4 + [1] * 3, "zone_size": [4] * 4 + [3] * 3})
FARMS = pd.DataFrame({"segment": [0, 0, 1, 3, 3, 4, 5, 5], "y": [1, 500, 7, 2, 90, 4, 300, 6]})
LISTED = FARMS.query("y > 50")


def hartley(rows, rho):
    sample = sae.expansion_factors(SEGMENTS.loc[list(rows)])
    found = FARMS[FARMS["segment"].isin(rows)]
    return sae.dual_frame(sample, "y", found=found, listed=LISTED, rho=rho).table.loc["all"]


@pytest.mark.filterwarnings("ignore:The interval for")
@pytest.mark.parametrize("rho", [0, 0.3, 1])
def test_hartleys_total_and_variance_are_unbiased_over_every_sample(rho):
    samples = product(combinations(range(4), 2), combinations(range(4, 7), 2))
    results = pd.DataFrame([hartley(first + second, rho) for first, second in samples])
    assert results["estimate"].mean() == pytest.approx(FARMS["y"].sum())
    assert results["mse"].mean() == pytest.approx(results["estimate"].var(ddof=0))


@pytest.mark.parametrize("rho", [0, 0.3, 1, "best"])
def test_in_a_census_a_farm_on_both_frames_counts_once(rho):
    assert hartley(range(7), rho)[["estimate", "mse"]].tolist() == pytest.approx([910, 0])


def test_the_best_rho_has_the_least_estimated_variance():
    rows = (0, 1, 3, 4, 5)
    best = hartley(rows, "best")
    assert best["rho"] > 0
    assert best["mse"] <= min(hartley(rows, rho)["mse"] for rho in np.linspace(0, 0.05, 21))


def test_the_expansion_factor_undoes_the_simulated_mishaps():
    farms = pd.DataFrame({"segment": np.repeat(range(300), np.arange(300) % 9), "pigs": 2})
    segments = sae.selection_zones(pd.DataFrame({"stratum": ["3"] * 300}))
    mishaps = {name: name for name in ["refused", "surveyed", "subdivisions", "field_ratio"]}
    rng, totals = np.random.default_rng(1), []
    for _ in range(300):
        sample = sae.rotate(sae.select_replicates(segments, seed=rng), 2014)
        visited, found = sae.fieldwork_simulated(sample, farms, refusal=0.1, seed=rng)
        weights = sae.expansion_factors(visited, **mishaps)["weight"]
        totals.append(found["pigs"] @ found["segment"].map(weights))
    assert np.mean(totals) == pytest.approx(farms["pigs"].sum(), abs=3.5 * stats.sem(totals))


def test_farms_that_cannot_be_matched_are_named():
    sample = sae.expansion_factors(SEGMENTS.loc[[0, 1, 4, 5]])
    with pytest.raises(ValueError, match="segments has no row for segment 3"):
        sae.dual_frame(sample, "y", found=FARMS, listed=LISTED)
    with pytest.raises(ValueError, match="text in one table and numbers in the other"):
        sae.dual_frame(sample, "y", found=FARMS.head(3), listed=LISTED.rename(index=str))
