"""Calibrated weights, their variances, replicate weights, and GREG."""

import json

import numpy as np
import pandas as pd
import pytest

import sae_teach as sae

DESIGN = {"stratum": "stratum", "psu": "psu"}
REPLICATES = [f"r{r}" for r in range(1, 17)]
pytestmark = pytest.mark.filterwarnings("ignore:The interval for")


@pytest.fixture
def r(root):
    return json.loads((root / "tests/reference/calibration.json").read_text())


@pytest.fixture
def sample(root):
    parts = (
        pd.read_csv(root / f"tests/reference/calibration_{n}.csv") for n in ("input", "replicates")
    )
    return pd.concat(parts, axis=1)


def agrees(result, expected):
    table = result.table.loc[expected["area"]]
    assert table["estimate"].tolist() == pytest.approx(expected["estimate"], rel=1e-8)
    assert np.sqrt(table["mse"]).tolist() == pytest.approx(expected["std_error"], rel=1e-8)


@pytest.mark.parametrize("method", ["linear", "raking"])
def test_the_weights_agree_with_r(sample, r, method):
    before = sample.copy()
    found = sae.calibrate(sample, r["totals"], method=method)
    assert found["weight"].tolist() == pytest.approx(r[f"{method}_weights"], rel=1e-8)
    assert sample.equals(before)


@pytest.mark.parametrize("statistic", ["mean", "total"])
def test_calibrated_variances_agree_with_r(sample, r, statistic):
    raked = sample.assign(weight=r["raking_weights"], code=pd.factorize(sample["age"])[0])
    for age in ("age", "C(code)"):
        options = {"statistic": statistic, "calibrated_on": ["sex", age, "x"]}
        agrees(sae.direct(raked, "y", area="area", **DESIGN, **options), r[f"raked_{statistic}s"])


@pytest.mark.parametrize(
    "name", ["fay_means", "fay_totals", "brr_means", "bootstrap_means", "jk1_means", "sdr_means"]
)
def test_replicate_variances_agree_with_r(sample, r, name):
    scale, statistic = name[:-1].split("_")
    options = {"replicate_weights": REPLICATES, "replicate_scale": scale, "statistic": statistic}
    agrees(sae.direct(sample, "y", area="area", **options), r[name])


def test_greg_agrees_with_r_and_an_unsampled_area_has_no_estimate(sample, r, root):
    areas = pd.read_csv(root / "tests/reference/calibration_areas.csv")
    areas.loc[len(areas)] = ["Z", 12, 100]
    found = sae.greg(sample, "y ~ x", area="area", population=areas, **DESIGN)
    agrees(found, r["greg"])
    assert found.table.loc["Z"].dropna().index.tolist() == ["n", "n_psu", "N_hat", "synthetic"]
    plain = sae.greg(sample, "y ~ 1", area="area", population=areas[:-1], interval="t", **DESIGN)
    own = sae.direct(sample, "y", area="area", interval="t", **DESIGN).table
    pd.testing.assert_frame_equal(plain.table[own.columns], own)
    with pytest.raises(ValueError, match="no row for area A"):
        sae.greg(sample, "y ~ x", area="area", population=areas[1:])


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("method", ["linear", "raking"])
def test_any_reachable_totals_are_met_in_any_unit(sample, seed, method):
    rng = np.random.default_rng(seed)
    rows = sample.assign(x=sample["x"] * 10.0 ** rng.integers(-9, 9))
    rows.loc[:9, ["weight", "x"]] = 0, np.nan
    other = 100 * rows["weight"] * rng.uniform(0.5, 1.5, len(rows))
    totals = {n: other.groupby(rows[n]).sum() for n in ("sex", "age", "area")}
    found = sae.calibrate(rows, totals | {"x": (other * rows["x"]).sum()}, method=method)["weight"]
    assert (found * rows["x"]).sum() == pytest.approx((other * rows["x"]).sum(), rel=1e-9, abs=0)
    assert found.groupby(rows["age"]).sum().tolist() == pytest.approx(totals["age"])
    assert not found[:10].any()


@pytest.mark.filterwarnings("ignore::sae_teach.SmallAreaWarning")
@pytest.mark.parametrize("lonely_psu", ["adjust", "certainty"])
def test_the_variance_is_that_of_each_areas_residuals_with_two_stages_and_gaps(lonely_psu):
    rows = sae.load("schools_two_stage")
    rows["y"] = rows["score"].mask(rows.index % 9 == 0)
    design = {"psu": ["district", "school"], "fpc": ["fpc1", "fpc2"], "lonely_psu": lonely_psu}
    rows = rows.assign(fpc2=rows["fpc2"] + 1, poor=rows["meals"] > 50)
    found = sae.direct(
        rows, "y", area="type", statistic="total", missing="ignore",
        calibrated_on=[["type", "poor"], "tested"], **design,
    ).table  # fmt: skip
    X = pd.get_dummies(rows["type"] + rows["poor"].astype(str), dtype=float).assign(
        t=rows["tested"]
    )
    for area, mse in found["mse"].items():
        z, root = rows["y"].fillna(0) * (rows["type"] == area), np.sqrt(rows["weight"])
        e = z - X @ np.linalg.lstsq(X.mul(root, axis=0), z * root)[0]
        own = sae.direct(rows.assign(e=e), "e", statistic="total", **design).table
        assert mse == pytest.approx(own["mse"].iloc[0])


def test_a_calibrated_total_has_no_error(sample):
    found = sae.direct(sample, "x", statistic="total", calibrated_on="x", **DESIGN)
    assert found.table["mse"].iloc[0] == 0


def jackknife(rows):
    """The stratified jackknife: its columns, and their scales."""
    psus = rows[["stratum", "psu"]].drop_duplicates()
    n, columns, scales = psus["stratum"].value_counts(), {}, []
    for h, c in psus.to_numpy():
        factor = np.where(rows["stratum"] == h, (rows["psu"] != c) * n[h] / (n[h] - 1), 1)
        columns[f"j{h}_{c}"] = rows["weight"] * factor
        scales.append((n[h] - 1) / n[h])
    return pd.DataFrame(columns), scales


def test_a_jackknife_gives_a_totals_design_variance_and_finds_the_psus(sample):
    rows = sample.assign(y=sample["y"].mask(sample.index % 7 == 0))
    columns, scales = jackknife(rows)
    columns = columns.mask(rows["y"].isna())  # a row that does not count needs none
    options = {"area": "area", "statistic": "total", "missing": "ignore"}
    found = sae.direct(
        rows.join(columns),
        "y",
        replicate_weights=columns.columns,
        replicate_scale=scales,
        **options,
    )
    pd.testing.assert_frame_equal(found.table, sae.direct(rows, "y", **DESIGN, **options).table)


@pytest.mark.parametrize("kind", ["fay", "calibrated", "paired"])
def test_an_area_with_one_psu_has_no_variance(sample, r, kind):
    rows = sample.assign(area=sample["area"].mask(sample.eval("stratum == 0 and psu == 0"), "Z"))
    columns = rows[REPLICATES]
    if kind == "calibrated":
        columns = columns.apply(
            lambda w: sae.calibrate(rows.assign(weight=w), r["totals"])["weight"]
        )
        rows["weight"] = r["linear_weights"]
    if kind == "paired":  # one replicate for each stratum, which never leaves out its second PSU
        columns = jackknife(rows)[0].iloc[:, ::2]
    rows = rows.drop(columns=REPLICATES).join(columns)
    with pytest.warns(sae.SmallAreaWarning, match="one unit or PSU for area Z"):
        found = sae.direct(
            rows, "y", area="area", replicate_weights=columns, replicate_scale=1, interval="t"
        ).table
        own = sae.direct(rows, "y", area="area", **DESIGN).table
    assert found["n_psu"].equals(own["n_psu"]) and np.isnan(found["mse"]["Z"])
    assert found["df"].max() < columns.shape[1]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"sex": {"f": 5676, "m": 5300}}, "margins disagree.*'sex' to 10,976, 'age' to 10,916"),
        ({"sex": {"f": 5676, "M": 5240}}, "no count for sex m"),
        ({"sex": {"f": 5676, "m": 5200, "x": 40}}, "Nobody is sampled for sex x"),
        ({"sex": {"f": 10916, "m": 0}}, "zero or negative for sex m"),
        ({"sex": 5676}, "'sex' holds text"),
        ({"x": "many"}, "must be a number"),
        ({"x": 5}, "No positive weights"),
    ],
)
def test_bad_totals_are_named(sample, r, change, message):
    with pytest.raises(ValueError, match=message):
        sae.calibrate(sample, r["totals"] | change, method="raking")


def test_negative_and_extreme_weights_are_named(sample, r):
    with pytest.warns(sae.SmallAreaWarning, match="negative for row"):
        sae.calibrate(sample, r["totals"] | {"x": 170_000})
    with pytest.warns(sae.SmallAreaWarning, match="is extreme for row"):
        sae.calibrate(sample, r["totals"] | {"x": 170_000}, method="raking")


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda s: s.assign(r3=s["r3"].mask(s.index == 5)), {}, "'r3' is missing for row 5"),
        (lambda s: s.drop(columns="r3"), {}, "no column 'r3'"),
        (lambda s: s.assign(**s[REPLICATES].div(s["weight"], axis=0)), {}, "If they are factors"),
        (lambda s: s, {"replicate_scale": None}, "replicate_scale must be"),
        (lambda s: s, {"replicate_scale": [1, 2]}, "list of 16"),
        (lambda s: s, {"replicate_weights": "r1"}, "two or more"),
        (lambda s: s, {"replicate_weights": None}, "needs replicate_weights"),
        (lambda s: s, {"psu": "psu"}, "the whole design"),
    ],
)
def test_bad_replicates_are_named(sample, change, options, message):
    options = {"replicate_weights": REPLICATES, "replicate_scale": "fay"} | options
    with pytest.raises(ValueError, match=message):
        sae.direct(change(sample), "y", **options)


def test_codes_amounts_stray_columns_and_impossible_rates_are_pointed_out(sample):
    with pytest.warns(sae.SmallAreaWarning, match=r'write "C\(code\)"'):
        sae.direct(sample.assign(code=sample.index % 5), "y", calibrated_on=["code"])
    amounts = (sae.direct(s, "y", calibrated_on="x").table for s in (sample, sample.astype(object)))
    pd.testing.assert_frame_equal(*amounts)
    with pytest.raises(ValueError, match="far from the weight's for column code"):
        columns = [*REPLICATES, "code"]
        sae.direct(sample.assign(code=6001), "y", replicate_weights=columns, replicate_scale=1)
    areas = pd.DataFrame({"area": list("ABCDE"), "x": [-20, 12, 12, 12, 12]})
    with pytest.warns(sae.SmallAreaWarning, match="outside 0 to 1 for area A"):
        sae.greg(sample.eval("y = y > 50"), "y ~ x", area="area", population=areas)


def test_psus_are_found_in_a_stratum_whose_weights_move_less(sample):
    rows = sample.copy()
    gentle = rows[REPLICATES].add(19 * rows["weight"], axis=0) / 20
    rows[REPLICATES] = rows[REPLICATES].mask(rows["stratum"] == 0, gentle)
    found = sae.direct(rows, "y", area="stratum", replicate_weights=REPLICATES, replicate_scale=1)
    assert (found.table["n_psu"] == 2).all()
